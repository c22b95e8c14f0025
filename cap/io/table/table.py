"""Rows and columns, wherever they came from, and the rows that cannot be read."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import Cells, picked
from cap.io.base.events import Origin
from cap.io.base.options import Options
from cap.io.text.decoding import quoted


@dataclass(frozen=True, kw_only=True)
class Table:
    origin: Origin
    rows: int
    names: Sequence[object]
    """The header. Without one, a blank for each column."""
    column: Callable[[int], Cells]
    """Makes the column at a position, so that unused columns cost nothing."""
    shape: str
    """What kind of table this is, for the line that says how it was read."""
    untyped: bool = False
    """Whether all cells are text, so that a number must be told by its looks."""

    dirty: bool = False
    """Whether any cell may hold a stray quote or a byte that is not text."""
    of_rows: Callable[[Array], Callable[[int], Cells]] | None = None
    """Makes `column` for some rows in ascending order, where that is cheaper than picking them from all."""

    def take(self, rows: Array) -> "Table":
        return replace(
            self,
            origin=self.origin.take(rows),
            rows=len(rows),
            column=self.of_rows(rows) if self.of_rows else lambda place: picked(self.column(place), rows),
            of_rows=None,
        )

    def title(self, column: int) -> str:
        name = self.names[column] if column < len(self.names) else ""
        return f"column {column + 1}" if name == "" else quoted(name)


class BadRows:
    """Stops at the first row that cannot be read or, if asked to, collects such rows to leave them out."""

    def __init__(self, origin: Origin, rows: int, options: Options) -> None:
        self.origin, self._skip = origin, options.bad_rows == "skip"
        self.mask = np.zeros(rows, bool)
        self._first: tuple[int, str] | None = None

    def reject(self, mask: Array, cause: Callable[[int], str]) -> None:
        if (row := first_true(mask & ~self.mask)) is None:
            return
        if not self._skip:
            few = 2 * int(mask.sum()) <= len(mask)
            raise self.origin.error(row, cause(row) + few * "; --bad-rows skip leaves out such rows")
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
        logging.getLogger("cap").warning("%s: left out %s; %s", self.origin.source, summary, first)
        return np.flatnonzero(~self.mask)
