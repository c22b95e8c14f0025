"""Text tables with a header, and rows that do not fit it."""

import logging
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import TEXT, from_numpy, joined, matches, present
from cap.io.base.events import Events
from cap.io.base.options import Options, listed
from cap.io.table.body import Body, usual_size
from cap.io.table.columns import ROLES, Roles, named_roles
from cap.io.table.layout import Layout
from cap.io.table.table import BadRows, Table
from cap.io.table.table_events import table_events

_log = logging.getLogger("cap")


def read_headed(body: Body, layout: Layout, table: Table, cut_line: int, options: Options) -> Events:
    place = f"{table.origin.source}, {table.origin.unit} {layout.header_line}"
    sizes, bad = body.gathered("sizes"), BadRows(table.origin, table.rows, options)
    if len(table.names) == 1 and sizes.max() > 1:  # with one column, the delimiter can only separate members
        whole = joined(sizes, body.as_lists().flatten(), layout.delimiter)
        table, sizes = replace(table, column=lambda _: whole, of_rows=None), np.minimum(sizes, 1)
    if (sizes == len(table.names) + 1).all() and _has_row_names(table, place):
        table = replace(table, names=["", *table.names], shape=f"{table.shape} that has no name for column 1")
    if (longest := int(sizes.max())) > len(table.names) and (body.gathered("counts") >= longest).all():
        table = replace(table, names=_with_unnamed(table, longest, options))
    roles = named_roles(table.names, place, options)
    width, counts, lines = len(table.names), body.gathered("counts"), body.gathered("lines")
    needed = max([*roles.members, *roles.event, *roles.used * options.needs_times]) + 1
    bad.reject(
        counts < np.where(lines == cut_line, width, needed),
        lambda row: f"expected {width} cells, found {counts[row]}",
    )
    _check_long_rows(table, roles, sizes, layout.delimiter, bad)
    _warn_of_swallowed_rows(body, layout.delimiter, table)
    return table_events(table, roles, bad, options)


def _has_row_names(table: Table, place: str) -> bool:
    """R writes each row's name, and no name for that column in the header."""
    first = table.column(0)
    if first.equals(from_numpy(np.arange(1, table.rows + 1)).cast(TEXT)) and table.rows > 1:
        return True
    if table.rows > 2 and len(pc.unique(first)) == table.rows and not matches(first, r"\d[-/]\d").any():
        raise InputError(
            f"{place}: every row has one more cell than the header; "
            "add a name for the first column if it holds row names, or else for the last"
        )
    return False


def _with_unnamed(table: Table, longest: int, options: Options) -> list[object]:
    """Columns past the header's end can be given by their numbers."""
    numbers = {str(number) for number in range(len(table.names) + 1, longest + 1)}
    asked = numbers & {str(name) for key in ROLES for name in listed(getattr(options, key))}
    return [*table.names, *[""] * (longest - len(table.names))] if asked else list(table.names)


def _check_long_rows(table: Table, roles: Roles, sizes: Array, delimiter: str, bad: BadRows) -> None:
    """Extra cells do no harm if they can only have come from an unused last column."""
    width, used = len(table.names), roles.used
    if not (long := sizes > width).any():
        return
    unshifted = used == list(range(len(used))) or used[-1] == roles.time or usual_size(sizes) > width
    quoted_elsewhere = any(present(table.column(column), delimiter) for column in used)
    if used[-1] < width - 1 and unshifted and not quoted_elsewhere:
        note = "%s: %s rows have more cells than the header, taken as part of %s; the first is %s"
        first = table.origin.place(int(long.argmax()))
        _log.warning(note, table.origin.source, f"{long.sum():,}", table.title(width - 1), first)
    else:
        hint = f"quote cells that hold {delimiter!r}"
        bad.reject(long, lambda row: f"expected {width} cells, found {sizes[row]}; {hint}")


def _warn_of_swallowed_rows(body: Body, delimiter: str, table: Table) -> None:
    """Two stray quotes make a sound cell of the rows between them."""
    for block in body.blocks:
        starts, ends = block.bounds[block.firsts], block.bounds[block.firsts + block.counts]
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
                _log.warning(note, table.origin.source, block.lines[rows[lines > 1][0]])
                return
