"""The rows that cannot be read, and what becomes of them."""

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, first_true
from cap.io.base.events import Cause, Origin
from cap.io.base.messages import log
from cap.io.base.options import Options, flag


class UnclearError(InputError):
    """Rows that are well formed can be read in two ways. An option must settle it; skipping them does not."""


class BadRowError(InputError):
    """A row that cannot be read, with advice on skipping it where that would help."""

    def __init__(self, fault: InputError, advice: str | None) -> None:
        super().__init__(f"{fault}; {advice}" if advice else str(fault))
        self.fault = fault
        """The place and the cause, without the advice."""

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)  # so that it can pass between processes


class BadRows:
    """Stops at the first row that cannot be read or, if asked to, collects such rows to leave them out."""

    def __init__(self, origin: Origin, rows: int, options: Options) -> None:
        self.origin, self._skip = origin, options.bad_rows == "skip"
        self.mask = np.zeros(rows, bool)
        self._first: tuple[int, str] | None = None

    def reject(self, mask: Array, cause: Cause, *, advise_skipping: bool = True) -> None:
        if (row := first_true(mask & ~self.mask)) is None:
            return
        if not self._skip:
            are_few = 2 * int(mask.sum()) <= len(mask)
            advice = f"{flag('bad_rows', 'skip')} leaves out such rows"
            raise BadRowError(
                self.origin.error(row, cause(row)), advice if are_few and advise_skipping else None
            )
        self.mask |= mask
        if self._first is None or row < self._first[0]:
            self._first = row, cause(row)

    def kept(self) -> Array | None:
        """The good rows, or None if all are. Says what is left out."""
        if self._first is None:
            return None
        count, (row, cause) = np.count_nonzero(self.mask), self._first
        summary = f"{count:,} of {len(self.mask):,} rows"
        first = f"the first is {self.origin.place(row)}: {cause}"
        if 2 * count > len(self.mask):
            raise InputError(f"{self.origin.source}: {summary} cannot be read, too many to skip; {first}")
        log.warning("%s: left out %s; %s", self.origin.source, summary, first)
        return np.flatnonzero(~self.mask)


class CollectedBadRows(BadRows):
    """Keeps an error for each bad row, however many there are, as live input reports each."""

    def __init__(self, origin: Origin, rows: int, options: Options) -> None:
        super().__init__(origin, rows, options)
        self._errors: dict[int, InputError] = {}

    def reject(self, mask: Array, cause: Cause, *, advise_skipping: bool = True) -> None:
        for row in np.flatnonzero(mask & ~self.mask).tolist():
            self._errors[row] = self.origin.error(row, cause(row))
        self.mask |= mask

    def kept(self) -> Array | None:
        return np.flatnonzero(~self.mask) if self._errors else None

    @property
    def errors(self) -> list[InputError]:
        return [self._errors[row] for row in sorted(self._errors)]
