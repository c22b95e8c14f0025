"""A table of any origin, and what its reader hands on with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from cap.io.base.arrays import Array
from cap.io.base.arrow import ArrowArray, picked
from cap.io.base.events import BadRows, Origin
from cap.io.base.messages import quoted
from cap.io.base.options import Options
from cap.io.table.columns import Roles


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows and columns of any origin. A column is made only when it is asked for."""

    origin: Origin
    rows: int
    names: Sequence[object]
    """The header. Without one, a blank for each column."""
    column: Callable[[int], ArrowArray]
    """Makes the column at a position, so that unused columns cost nothing."""
    shape: str
    """What kind of table this is, for the line that says how it was read."""
    untyped: bool = False
    """Whether all cells are text, so that a number must be told by its looks."""
    usual_decimal: str | None = None
    """The decimal mark of its format, which holds unless the cells or an option show another."""
    may_be_unreadable: bool = False
    """Whether any cell may hold a stray quote, a spreadsheet's error or a byte that is not text."""
    of_rows: Callable[[Array], Callable[[int], ArrowArray]] | None = None
    """Makes `column` for some rows in ascending order, where that is cheaper than picking them from all."""
    written: Callable[[Array], list[tuple[str, ArrowArray]]] | None = None
    """Stands in for `as_written` where `column` does not give the cells as the input has them."""

    def as_written(self, rows: Array) -> list[tuple[str, ArrowArray]]:
        """Every column of some rows in ascending order, with its name."""
        if self.written:
            return self.written(rows)
        part = self.take(rows)
        return [
            (str(name) or f"column {place + 1}", part.column(place)) for place, name in enumerate(self.names)
        ]

    def take(self, rows: Array) -> "Table":
        column = self.of_rows(rows) if self.of_rows else lambda place: picked(self.column(place), rows)
        return replace(
            self, origin=self.origin.take(rows), rows=len(rows), column=column, of_rows=None, written=None
        )

    def title(self, column: int) -> str:
        name = self.names[column] if column < len(self.names) else ""
        return f"column {column + 1}" if name == "" else quoted(name)


class Records(NamedTuple):
    """A table, and what its columns are for."""

    table: Table
    roles: Roles
    bad: BadRows
    """The rows that are already known to be at fault."""
    options: Options
    """The user's options, and those that the format implies."""


class LineReader(Protocol):
    """Reads lines as rows: a file in one call, and live input in a call per batch.

    The first rows settle its guesses.
    """

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        """Read the rows of the next whole lines; None if they hold none."""
