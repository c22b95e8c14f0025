"""Matrix Market's coordinate format: each entry that is not zero is an edge."""

import logging
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import as_numpy, from_numpy, matches, picked, text
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.columns import Roles
from cap.io.table.table import BadRows, Table
from cap.io.table.table_events import table_events
from cap.io.text.decoding import quoted

_BANNER = re.compile(rb"\s*%+\s*MatrixMarket[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)", re.IGNORECASE)
_ZERO = r"^(?:[+-]?[0.]+(?:[eEdD][+-]?\d+)?)?$"


def read_matrix(text: bytes, counts: list[str], entries: Table, sizes: Array, options: Options) -> Events:
    """`counts` is the line of sizes, and `sizes` the number of cells in each entry."""
    source, banner = entries.origin.source, _BANNER.match(text)
    words = (
        [word.decode().lower() for word in banner.groups()] if banner else ["", "coordinate", "", "general"]
    )
    if words[1] != "coordinate":
        raise InputError(
            f"{source}, line 1: only the coordinate format of Matrix Market is read; save it sparse"
        )
    if given := options.given("members", "time", "event", "header"):
        raise InputError(f"{source}: the columns of Matrix Market are fixed; drop --{given[0]}")
    if len(counts) != 3 or not all(re.fullmatch("[0-9]{1,18}", count) for count in counts):
        raise InputError(f"{source}: expected 'rows columns entries', found {quoted(' '.join(counts))}")
    *shape, announced = map(int, counts)
    if announced != entries.rows:
        raise InputError(f"{source}: the file has {entries.rows:,} entries, but announces {announced:,}")
    width = {"pattern": 2, "complex": 4}.get(words[2], 3 if banner else len(entries.names))
    if options.weight is not None and (
        width != 3 or str(options.weight).lower() not in ("3", "weight", "value")
    ):
        raise InputError(f"{source}: only a real or integer matrix has weights, and they are --weight 3")
    if options.weight is not None and words[3] == "skew-symmetric":
        raise InputError(f"{source}: half of a skew-symmetric matrix is negative, so it cannot give weights")
    bad = BadRows(entries.origin, entries.rows, options)
    bad.reject(sizes < width, lambda row: f"expected {width} numbers, found {sizes[row]}")
    indexes = [_indexes(entries, column, shape[column], bad) for column in (0, 1)]

    zero = np.full(entries.rows, width > 2)
    for column in range(2, width):
        zero &= matches(entries.column(column), _ZERO)
    rows = np.flatnonzero(~zero) if (kept := bad.kept()) is None else kept[~zero[kept]]
    pairs, mirrored = np.column_stack(indexes)[rows], words[3] != "general"
    two_sided = options.sides or shape[0] != shape[1]
    if two_sided and mirrored:  # only one triangle is stored
        off_diagonal = pairs[:, 0] != pairs[:, 1]
        pairs, rows = np.concatenate([pairs, pairs[off_diagonal, ::-1]]), np.append(rows, rows[off_diagonal])
    elif not two_sided and not mirrored and not _is_symmetric(pairs):
        note = "%s: row 1 and column 1 were read as one vertex; if they are different things, give --sides"
        logging.getLogger("cap").warning(note, source)
    table = replace(
        entries,
        origin=entries.origin.take(rows),
        rows=len(rows),
        of_rows=None,
        column=lambda place: (
            from_numpy(pairs[:, place]) if place < 2 else picked(entries.column(place), rows)
        ),
        shape=f"a {shape[0]:,} × {shape[1]:,} Matrix Market matrix"
        + f", without its {zero.sum():,} zeros" * bool(zero.any()),
    )
    roles = Roles(
        members=[0, 1],
        sides=["row", "column"] if two_sided else None,
        weight=None if options.weight is None else 2,
    )
    return table_events(table, roles, BadRows(table.origin, table.rows, options), options)


def _indexes(entries: Table, column: int, limit: int, bad: BadRows) -> Array:
    cells = entries.column(column)
    numbers = as_numpy(pc.if_else(matches(cells, "^[0-9]{1,18}$"), cells, text("0")).cast(pa.int64()))
    outside = (numbers < 1) | (numbers > limit)
    bad.reject(outside, lambda row: f"the index {quoted(cells[row])} is not from 1 to {limit:,}")
    return numbers


def _is_symmetric(pairs: Array) -> bool:
    numbers = np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)
    forward, backward = np.split(Rows.from_pairs(np.concatenate([numbers, numbers[:, ::-1]])).identities(), 2)
    return bool(np.isin(backward, forward).all())
