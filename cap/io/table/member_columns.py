"""From the members columns of a table to each row's vertices."""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base import arrow
from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import is_text
from cap.io.base.options import Options, listed
from cap.io.table.columns import Roles, one_kind
from cap.io.table.table import Table
from cap.io.text.decoding import quoted
from cap.io.values import members
from cap.io.values.vertices import BLANK, distinct_members, member_names, number_vertices
from cap.stream import Label

_log = logging.getLogger("cap")


def row_members(
    table: Table,
    roles: Roles,
    readings: dict[int, str],
    options: Options,
    settled: members.Splitting | None = None,
) -> tuple[Array, Array, list[Label]]:
    """Each member's row and vertex, and the vertices' names. Adds to `readings` how each column was read.

    `settled` is how earlier rows of the same column were split.
    """
    source, separators = table.origin.source, listed(options.separator)
    is_list = len(roles.members) == 1 and not roles.event
    owners: list[Array] = []
    places: list[Array] = []
    columns: list[list[Label | None]] = []
    for column in roles.members:
        cells, reading = table.column(column), "members"
        rows = np.arange(table.rows, dtype=np.int32)
        if is_text(cells) and (separators or is_list):
            cells = cells if table.untyped else pc.utf8_trim_whitespace(cells)
            if separators:
                splitting = members.given_splitting(cells, separators)
            elif settled is not None:
                splitting = settled
            else:
                splitting = members.evident_splitting(cells, table.origin, by_spaces=not roles.singular)
            (rows, distinct, found), reading = splitting.apply(cells), f"members, {splitting}"
        else:
            if pa.types.is_large_list(cells.type):
                rows, cells = arrow.flattened(cells)
            elif len(roles.members) > 1:
                reading = "a member each, with " + ("ids of its own" if roles.sides else "shared ids")
            else:
                reading = "one member"
            distinct, found = distinct_members(cells, rows, table.origin)
        owners.append(rows)
        places.append(found)
        columns.append(member_names(distinct, table.untyped))
        readings[column] = reading
    if not separators and not is_list:
        members.check_unsplit([name for names in columns for name in names if isinstance(name, str)], source)
    labels, numbers = number_vertices(columns, roles.sides, source, table.untyped)
    _warn_of_shared_ids(table, roles, numbers, list(labels))
    vertices = [number.take(found) for number, found in zip(numbers, places, strict=True)]
    if len(owners) == 1:
        all_rows, all_vertices = owners[0], vertices[0]
    elif not roles.event and all(len(rows) == table.rows and (np.diff(rows) == 1).all() for rows in owners):
        all_rows, all_vertices = np.repeat(owners[0], len(owners)), np.column_stack(vertices).ravel()
    else:
        all_rows, all_vertices = np.concatenate(owners), np.concatenate(vertices)
    if not (named := all_vertices != BLANK).all():
        all_rows, all_vertices = all_rows[named], all_vertices[named]
    return all_rows, all_vertices, list(labels)


def _warn_of_shared_ids(table: Table, roles: Roles, numbers: list[Array], names: list[Label]) -> None:
    if (
        roles.sides is not None
        or len(numbers) < 2
        or one_kind([table.names[column] for column in roles.members])
    ):
        return
    uses = np.bincount(np.concatenate([np.unique(found[found != BLANK]) for found in numbers]))
    if (shared := first_true(uses > 1)) is not None:
        _log.warning(
            "%s: %s share ids such as %s, each read as one vertex; if they are not, give --sides",
            *(table.origin.source, " and ".join(map(table.title, roles.members)), quoted(names[shared])),
        )
