"""Text tables with a header, and rows that do not fit it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import TEXT, from_numpy, joined, matches, present
from cap.io.base.events import BadRows
from cap.io.base.messages import log
from cap.io.base.options import Options, listed
from cap.io.table.body import Body, DelimitedText, blank_names, usual_size
from cap.io.table.columns import ROLES, Roles, named_roles
from cap.io.table.signs import SignColumns
from cap.io.table.table import Records, Table


class HeadedTable:
    """The LineReader of delimited text with a header."""

    def __init__(self, text: DelimitedText, header: list[str]) -> None:
        self._text = text
        self._options = text.options
        self._names: Sequence[object] = header
        self._place = f"{text.source}, {text.unit} {text.layout.header_line}"
        self._shape = f"a table, {text.shape}, with a header on {text.unit} {text.layout.header_line}"
        self._roles: Roles | None = None
        self._signs = SignColumns()

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        body = self._text.body(text, first_line)
        delimiter = self._text.layout.delimiter
        options = self._options
        if not body.blocks:
            return None
        sizes = body.gathered("sizes")
        counts = body.gathered("counts")
        if self._roles is None:
            self._add_unnamed_columns(body, sizes, counts)
            self._roles = named_roles(self._names, self._place, options)
            if options.recipe is None:
                self._signs.suspect_marks(self._table(body))
        table = self._table(body)
        self._signs.check(table)
        roles = self._roles
        width = len(self._names)
        if width == 1 and sizes.max() > 1:  # with one column, the delimiter can only separate members
            whole = joined(sizes, body.as_lists().flatten(), delimiter)
            table = replace(table, column=lambda _: whole, of_rows=None)
            sizes = np.minimum(sizes, 1)

        bad = new_bad_rows(table.origin, table.rows, options)
        needed = roles.used if options.needs_times else [*roles.members, *roles.event]
        short = counts <= max(needed)
        if not text.endswith(b"\n"):  # the last line may have been cut off
            short |= (body.gathered("lines") == first_line + text.count(b"\n")) & (counts < width)
        bad.reject(short, lambda row: f"expected {width} cells, found {counts[row]}")
        _check_long_rows(table, roles, sizes, delimiter, bad)
        _warn_of_swallowed_rows(body, delimiter, table)
        return Records(table, roles, bad, options)

    def _table(self, body: Body) -> Table:
        return body.table(self._text.source, self._names, self._shape, self._text.unit)

    def _add_unnamed_columns(self, body: Body, sizes: Array, counts: Array) -> None:
        if len(self._names) == 1:
            return
        if (sizes == len(self._names) + 1).all() and _has_row_names(self._table(body), self._place):
            self._names = ["", *self._names]
            self._shape += " that has no name for column 1"
        longest = int(sizes.max())
        if longest > len(self._names) and (counts >= longest).all():
            self._names = _with_unnamed(self._names, longest, self._options)


def _has_row_names(table: Table, place: str) -> bool:
    """Whether the first column holds row names. Raise if it may or may not.

    R writes each row's name, and no name for that column in the header.
    """
    first = table.column(0)
    if first.equals(from_numpy(np.arange(1, table.rows + 1)).cast(TEXT)) and table.rows > 1:
        return True
    if table.rows > 2 and len(pc.unique(first)) == table.rows and not matches(first, r"\d[-/]\d").any():
        raise InputError(
            f"{place}: every row has one more cell than the header; "
            "add a name for the first column if it holds row names, or else for the last"
        )
    return False


def _with_unnamed(names: Sequence[object], longest: int, options: Options) -> Sequence[object]:
    """Add blank names for the columns past the header's end, if an option gives one by its number."""
    asked = {str(name) for key in ROLES for name in listed(getattr(options, key))}
    if any(str(number) in asked for number in range(len(names) + 1, longest + 1)):
        return [*names, *blank_names(longest - len(names))]
    return names


def _check_long_rows(table: Table, roles: Roles, sizes: Array, delimiter: str, bad: BadRows) -> None:
    """Reject the rows with more cells than the header, or only warn of them.

    Extra cells do no harm if they can only have come from an unused last column.
    """
    width = len(table.names)
    used = roles.used
    if not (long := sizes > width).any():
        return
    unshifted = used == list(range(len(used))) or used[-1] == roles.time or usual_size(sizes) > width
    quoted_elsewhere = any(present(table.column(column), delimiter) for column in used)
    if used[-1] < width - 1 and unshifted and not quoted_elsewhere:
        note = "%s: %s rows have more cells than the header, taken as part of %s; the first is %s"
        first = table.origin.place(int(long.argmax()))
        log.warning(note, table.origin.source, f"{long.sum():,}", table.title(width - 1), first)
    else:
        hint = f"quote cells that hold {delimiter!r}"
        bad.reject(long, lambda row: f"expected {width} cells, found {sizes[row]}; {hint}")


def _warn_of_swallowed_rows(body: Body, delimiter: str, table: Table) -> None:
    """Warn of a quoted cell that holds whole rows, as two stray quotes would make one."""
    for block in body.blocks:
        starts = block.bounds[block.firsts]
        ends = block.bounds[block.firsts + block.counts]
        rows = np.flatnonzero(np.diff(block.lines, append=block.lines[-1] + 2) > 1)
        if len(table.names) > 2 and len(rows):
            breaks, marks = (np.flatnonzero(block.codes == ord(mark)) for mark in ("\n", delimiter))
            lines, parts = (
                np.searchsorted(found, ends[rows], "right") - np.searchsorted(found, starts[rows], "right")
                for found in (breaks, marks)
            )
            whole_rows = (parts == lines * (len(table.names) - 1))[lines > 1]
            if len(whole_rows) and whole_rows.all():
                note = "%s, line %d: a quoted cell holds what look like further rows; check its quotes"
                log.warning(note, table.origin.source, block.lines[rows[lines > 1][0]])
                return
