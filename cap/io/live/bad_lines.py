"""What becomes of a line of live input that cannot be read."""

from cap.errors import InputError
from cap.io.base.messages import log

_MOST_REPORTS = 100


class BadLines:
    """Reports each line that cannot be read, and after a hundred only every thousandth."""

    def __init__(self, stop: bool) -> None:
        self.count, self._stop = 0, stop

    def report(self, error: InputError) -> None:
        if self._stop:
            raise error
        self.count += 1
        if self.count <= _MOST_REPORTS or self.count % 1000 == 0:
            tally = f" ({self.count:,} so far; not all are shown)" if self.count >= _MOST_REPORTS else ""
            log.warning("%s", f"{error}; left out{tally}", extra={"always": True})
