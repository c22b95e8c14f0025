"""From the members columns of a table to each row's vertices."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base import arrow
from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import is_text, matches, present
from cap.io.base.messages import flag, log, quoted
from cap.io.base.options import NOTHING, Options, listed
from cap.io.table.columns import Roles, one_kind
from cap.io.table.table import Table
from cap.io.values import members
from cap.io.values.vertices import BLANK, are_rounded, distinct_members, member_names, number_vertices
from cap.limits import MAX_RANK
from cap.objects.containers import ROUNDED_ID
from cap.stream import Label


class RowMembers(NamedTuple):
    """All members of a table, end to end."""

    rows: Array
    """Each member's row."""
    vertices: Array
    names: list[Label]
    readings: dict[int, str]
    """How each column was read, in words."""
    splitting: members.MemberNotation | None
    """How a lone column of text is split, once its cells have shown that."""


def row_members(
    table: Table, roles: Roles, options: Options, settled: members.MemberNotation | None
) -> RowMembers:
    """Read the members of every row, and number them as vertices.

    `settled` is how earlier rows of the same column were split.
    """
    readings: dict[int, str] = {}
    source = table.origin.source
    separators = listed(options.separator)
    is_list = len(roles.members) == 1 and not roles.event
    owners: list[Array] = []
    places: list[Array] = []
    columns: list[list[Label | None]] = []
    for column in roles.members:
        cells = table.column(column)
        reading = "members"
        rows = np.arange(table.rows, dtype=np.int32)
        is_one_unless_listed = False
        if is_text(cells) and separators != [NOTHING]:
            cells, is_one_unless_listed = members.as_plain_lists(cells, table.origin)
        if is_text(cells) and (separators or is_list or members.has_lists(cells)):
            cells = cells if table.untyped else pc.utf8_trim_whitespace(cells)
            if separators:
                splitting = members.given_splitting(cells, separators)
            elif is_list and settled is not None:
                splitting = settled
            elif is_one_unless_listed or not is_list:
                splitting = members.MemberNotation(bracketed=True)
            else:
                splitting = members.evident_splitting(cells, table.origin, by_spaces=not roles.singular)
            settled = splitting if is_list and not separators and splitting.splits else settled
            rows, distinct, found = splitting.apply(cells)
            reading = f"members, {splitting}"
        else:
            if pa.types.is_large_list(cells.type):
                rows, cells = arrow.flattened(cells)
            elif len(roles.members) > 1:
                reading = "a member each, with " + ("ids of its own" if roles.sides else "shared ids")
            else:
                reading = "one member"
            distinct, found = distinct_members(cells, rows, table.origin)
        if (rounded := first_true(are_rounded(distinct))) is not None:
            raise table.origin.error(rows[found == rounded][0], f"{quoted(distinct[rounded])} {ROUNDED_ID}")
        if len(distinct) > 2 * MAX_RANK and len(rows) > table.rows:
            _refuse_huge_rows(rows, found, table)
        owners.append(rows)
        places.append(found)
        columns.append(member_names(distinct, table.untyped))
        readings[column] = reading
    if not separators and not is_list:
        members.check_unsplit([name for names in columns for name in names if isinstance(name, str)], source)
    labels, numbers = number_vertices(columns, roles.sides, source, table.untyped)
    _warn_of_shared_ids(table, roles, numbers, list(labels))
    vertices = [number.take(found) for number, found in zip(numbers, places, strict=True)]
    all_rows, all_vertices = _end_to_end(owners, vertices, table.rows, by_row=not roles.event)
    if not (named := all_vertices != BLANK).all():
        all_rows = all_rows[named]
        all_vertices = all_vertices[named]
    return RowMembers(all_rows, all_vertices, list(labels), readings, settled)


def _refuse_huge_rows(rows: Array, places: Array, table: Table) -> None:
    """Refuse a row with far too many members before all are named, which is slow.

    The recipe checks the exact limit.
    """
    for row in np.flatnonzero(np.bincount(rows) > 2 * MAX_RANK).tolist():
        if (size := np.count_nonzero(np.bincount(places[rows == row]))) > 2 * MAX_RANK:
            raise table.origin.error(row, f"an edge has {size:,} vertices; the limit is {MAX_RANK:,}")


def _end_to_end(owners: list[Array], vertices: list[Array], rows: int, by_row: bool) -> tuple[Array, Array]:
    """Join the members of all columns. Putting them in order `by_row` here spares a sort later."""
    if len(owners) == 1:
        return owners[0], vertices[0]
    if by_row and all(len(owner) == rows and (np.diff(owner) == 1).all() for owner in owners):
        return np.repeat(owners[0], len(owners)), np.column_stack(vertices).ravel()
    return np.concatenate(owners), np.concatenate(vertices)


def _warn_of_shared_ids(table: Table, roles: Roles, numbers: list[Array], names: list[Label]) -> None:
    if (
        roles.sides is not None
        or len(numbers) < 2
        or one_kind([table.names[column] for column in roles.members])
    ):
        return
    uses = np.bincount(np.concatenate([np.unique(found[found != BLANK]) for found in numbers]))
    if (shared := first_true(uses > 1)) is not None:
        log.warning(
            "%s: %s share ids such as %s, each read as one vertex; if they are not, give %s",
            table.origin.source,
            " and ".join(map(table.title, roles.members)),
            quoted(names[shared]),
            flag("sides", True),
        )


def holds_one_member_a_row(table: Table, roles: Roles) -> bool | None:
    """Whether the table has a row per member: its event ids repeat, and no cell is a list.

    If only spaces could make lists, the user must say. None if no id repeats and no cell could be a list, so
    that only further rows can tell.
    """
    cells = table.column(roles.members[0])
    ids = table.column(roles.event[0])
    if pa.types.is_nested(cells.type) or pa.types.is_nested(ids.type):
        return False
    ids_repeat = len(pc.unique(ids)) < len(ids)
    if not is_text(cells):
        return ids_repeat or None
    if not ids_repeat:
        return False if present(cells, "|;,\n\r[{<( \t") else None
    lists = matches(cells, members.LIST_MARK)
    if lists.any() and (lists.mean() > 0.05 or not present(cells, " ")):
        return False
    if present(pc.utf8_trim_whitespace(cells), " "):
        raise members.one_or_several(cells, table.origin)
    return True
