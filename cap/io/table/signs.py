"""Columns of signs that no option announces. Read as events, a row that deletes an edge would add it."""

from collections import Counter
from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.messages import flag
from cap.io.table.table import Table
from cap.io.values.times import tidied

_MARKS = {"+": "+", "-": "-"}
_ONES = {"1": "+", "+1": "+", "-1": "-", "1.0": "+", "+1.0": "+", "-1.0": "-"}
_FIRST_ROWS = 8
_MOST_SPELLINGS = 32
_SEARCHED_COLUMNS = 32


class SignColumns:
    """Refuses a table once a column has shown both signs, which in live input may take many batches."""

    def __init__(self) -> None:
        self._spellings: dict[int, dict[str, str]] = {}
        self._counts: dict[int, Counter[str | None]] = {}
        """How often each column held each sign; None stands for any other value."""
        self._readable: int | None = None

    def suspect_marks(self, table: Table) -> None:
        """Watch the columns that hold + or - in the first rows."""
        first = table.take(np.arange(min(table.rows, _FIRST_ROWS)))
        for column in range(min(len(table.names), _SEARCHED_COLUMNS)):
            if _MARKS.keys() & set(tidied(first.column(column)).to_pylist()):
                self._spellings[column] = _MARKS

    def suspect_ones(self, table: Table, columns: Collection[int], readable: int | None) -> None:
        """Watch these columns for +1 and -1. `readable` is where the signed recipe would look for them."""
        self._readable = readable
        first = table.take(np.arange(1))
        for column in columns:
            if tidied(first.column(column))[0].as_py() in {"", *_ONES}:
                self._spellings.setdefault(column, _ONES)

    def check(self, table: Table) -> None:
        """Count the signs in the next rows, and raise if a column holds both."""
        for column, spellings in list(self._spellings.items()):
            counts = self._counts.setdefault(column, Counter())
            written, uses = pc.value_counts(table.column(column)).flatten()
            if len(written) > _MOST_SPELLINGS:
                del self._spellings[column]
                continue
            for value, count in zip(tidied(written).to_pylist(), uses.to_pylist(), strict=True):
                counts[spellings.get(value)] += count if value else 0
            # One other number makes a column one of weights, but a few stray cells do not explain + and -.
            if counts[None] > (counts.total() / 4 if spellings is _MARKS else 0):
                del self._spellings[column]
            elif counts["+"] and counts["-"]:
                raise self._refusal(table, column)

    def refuse_as_members(self, table: Table, members: Collection[int]) -> None:
        """Raise if a column that was taken for members holds +, even if no - has come yet."""
        for column in members:
            if self._spellings.get(column) is _MARKS and self._counts[column]["+"]:
                raise self._refusal(table, column)

    def _refusal(self, table: Table, column: int) -> InputError:
        place = f"{table.origin.source}: {table.title(column)}"
        signed = flag("recipe", "signed")
        calendar = flag("recipe", "calendar")
        are_marks = self._spellings[column] is _MARKS
        if column == self._readable and not are_marks:
            advice = f"give {signed} if -1 deletes an edge, or {calendar} if it is a weight"
            return InputError(f"{place} holds only +1 and -1; {advice}")
        return InputError(
            f"{place} holds the signs {'+ and -' if are_marks else '+1 and -1'}; if a minus deletes an edge, "
            f"write the rows as 'u v ±1 time' and give {signed}; if every row is an event, "
            f"give {calendar} and name the columns with {flag('members')}"
        )
