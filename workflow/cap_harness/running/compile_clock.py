"""How long a timed process has spent in numba's compiler."""

import json
from pathlib import Path
from time import monotonic

from numba.core import event

from cap.output.files import write_text


class CompileClock(event.Listener):  # type: ignore[misc]
    """The time that numba has spent compiling in this process, which is no part of a method's."""

    def __init__(self, kind: str, file: Path | None = None) -> None:
        """Time one kind of numba's events. `file` shows the time to a supervisor while they last."""
        self.seconds = 0.0
        self._file, self._started = file, list[float]()
        event.register(kind, self)

    def on_start(self, _: object) -> None:
        self._started.append(monotonic())
        if self._file and len(self._started) == 1:  # the others are its callees
            write_text(self._file, json.dumps([self.seconds, self._started[0]]))

    def on_end(self, _: object) -> None:
        started = self._started.pop()
        if not self._started:
            self.seconds += monotonic() - started
            if self._file:
                write_text(self._file, json.dumps([self.seconds, None]))
