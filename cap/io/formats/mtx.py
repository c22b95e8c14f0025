"""Matrix Market's coordinate format: each entry that is not zero is an edge."""

import re
from dataclasses import replace

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import ArrowArray, from_numpy, matches, picked
from cap.io.base.events import BadRows, CollectedBadRows, Events, Origin
from cap.io.base.messages import log, quoted
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.table.body import DelimitedText
from cap.io.table.columns import Roles
from cap.io.table.graph_events import vertex_numbers
from cap.io.table.table import Records, Table
from cap.io.table.table_events import table_events
from cap.io.values.amounts import AmountNotation, parse_weights

_BANNER = re.compile(rb"\s*%+\s*MatrixMarket[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)", re.IGNORECASE)
_ZERO = r"^(?:[+-]?[0.]+(?:[eEdD][+-]?\d+)?)?$"


def read(document: Document, options: Options) -> Events:
    """Read the entries as pairs of row and column."""
    source = document.source
    if given := options.given("members", "time", "event", "header"):
        raise InputError(f"{source}: the columns of Matrix Market are fixed; drop --{given[0]}")
    field, symmetry = _field_and_symmetry(document)
    text = DelimitedText(document, options)
    has_fortran_exponents = any(mark in document.data for mark in (b"D+", b"D-", b"d+", b"d-", b"D0", b"d0"))
    body = text.body(
        re.sub(rb"(?<=[\d.])[dD]", b"e", document.data) if has_fortran_exponents else document.data
    )
    counts = body.first_row()
    body = body.without_first_row()
    entries = text.unnamed_table(body)
    sizes = body.gathered("sizes")
    shape = _shape(counts, entries)
    width = len(entries.names) if field is None else {"pattern": 2, "complex": 4}.get(field, 3)
    _check_weight_option(options, width, symmetry, source)

    bad = BadRows(entries.origin, entries.rows, options)
    bad.reject(sizes < width, lambda row: f"expected {width} numbers, found {sizes[row]}")
    indexes = [vertex_numbers(entries.column(column), shape[column], bad, can_skip=True) for column in (0, 1)]
    zero = np.full(entries.rows, width > 2)
    for column in range(2, width):
        zero &= matches(entries.column(column), _ZERO)
    kept = bad.kept()
    rows = np.flatnonzero(~zero) if kept is None else kept[~zero[kept]]
    pairs = np.column_stack(indexes)[rows]

    two_sided = options.sides or shape[0] != shape[1]
    one_triangle = symmetry != "general"
    if two_sided and one_triangle:
        off_diagonal = pairs[:, 0] != pairs[:, 1]
        pairs = np.concatenate([pairs, pairs[off_diagonal, ::-1]])
        rows = np.append(rows, rows[off_diagonal])
    elif not two_sided and not one_triangle:
        values = None if options.weight is None else picked(entries.column(2), rows)
        lower = _lower_triangle_if_symmetric(pairs, values, source)
        pairs = pairs[lower]
        rows = rows[lower]

    def kept_column(place: int) -> ArrowArray:
        return from_numpy(pairs[:, place]) if place < 2 else picked(entries.column(place), rows)

    described = f"a {shape[0]:,} × {shape[1]:,} Matrix Market matrix"
    if zero.any():
        described += f", without its {zero.sum():,} zeros"
    origin = entries.origin.take(rows)
    table = replace(
        entries,
        origin=origin,
        rows=len(rows),
        of_rows=None,
        column=kept_column,
        shape=described,
        usual_decimal=".",
    )
    roles = Roles(
        members=[0, 1],
        sides=["row", "column"] if two_sided else None,
        weight=None if options.weight is None else 2,
    )
    return table_events(Records(table, roles, BadRows(origin, table.rows, options), options))


def _field_and_symmetry(document: Document) -> tuple[str | None, str]:
    if not (banner := _BANNER.match(document.data)):
        return None, "general"
    _, storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    if storage != "coordinate":
        cause = "only the coordinate format of Matrix Market is read; save it sparse"
        raise InputError(f"{document.source}, line 1: {cause}")
    return field, symmetry


def _shape(counts: list[str], entries: Table) -> list[int]:
    source = entries.origin.source
    if len(counts) != 3 or not all(re.fullmatch("[0-9]{1,18}", count) for count in counts):
        raise InputError(f"{source}: expected 'rows columns entries', found {quoted(' '.join(counts))}")
    *shape, announced = map(int, counts)
    if announced != entries.rows:
        raise InputError(f"{source}: the file has {entries.rows:,} entries, but announces {announced:,}")
    return shape


def _check_weight_option(options: Options, width: int, symmetry: str, source: str) -> None:
    if options.weight is None:
        return
    if width != 3 or str(options.weight).lower() not in ("3", "weight", "value"):
        raise InputError(f"{source}: only a real or integer matrix has weights, and they are --weight 3")
    if symmetry == "skew-symmetric":
        raise InputError(f"{source}: half of a skew-symmetric matrix is negative, so it cannot give weights")


def _lower_triangle_if_symmetric(pairs: Array, values: ArrowArray | None, source: str) -> Array:
    """Which entries of a general matrix to keep: if it is symmetric, those that its symmetric form lists."""
    numbers = np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)
    forward, backward = np.split(Rows.from_pairs(np.concatenate([numbers, numbers[:, ::-1]])).identities(), 2)
    if not np.array_equal(np.sort(forward), np.sort(backward)):
        note = "%s: row 1 and column 1 were read as one vertex; if they are different things, give --sides"
        log.warning(note, source)
        return np.ones(len(pairs), bool)
    if values is not None and len(pairs):
        unread = CollectedBadRows(Origin(source), len(pairs), Options())  # they are reported with the weights
        amounts = parse_weights(values, unread, AmountNotation("."), None)[0].as_floats()
        of_entries, of_mirrors = (amounts[np.lexsort((amounts, keys))] for keys in (forward, backward))
        if not np.allclose(of_entries, of_mirrors, rtol=1e-14, atol=0):
            log.warning("%s: the values are not symmetric, so those of (i, j) and (j, i) both count", source)
            return np.ones(len(pairs), bool)
    return np.asarray(pairs[:, 0] >= pairs[:, 1])
