"""The edges of a graph file, as a table whose further columns are their attributes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true
from cap.io.base.arrow import TEXT, ArrowArray, as_numpy, from_numpy, lists_of, matches, text
from cap.io.base.events import BadRows, Events, Origin
from cap.io.base.messages import flag, quoted
from cap.io.base.options import NOTHING, TEXT_OPTIONS, Options, refuse_options
from cap.io.table.body import Body
from cap.io.table.columns import named_roles
from cap.io.table.table import Records, Table
from cap.io.table.table_events import table_events
from cap.io.text.decoding import encodable
from cap.io.text.delimited import SPACES, split_rows
from cap.stream import Label

AttributeColumns = Mapping[str, Callable[[], ArrowArray]]
"""For each attribute of the edges, a function that makes its column."""


class Graph(NamedTuple):
    """What a reader of a graph format has found."""

    edges: Rows
    """The numbers that the file gives its vertices."""
    origin: Origin
    attributes: AttributeColumns
    shape: str
    """What kind of file it is, in words."""
    names: Callable[[list[int]], Sequence[Label]] | None = None
    """Names the vertices of these numbers, if the numbers are not their names."""


def graph_events(graph: Graph, options: Options) -> Events:
    """Read a graph as a table with a row per edge and a column per attribute."""
    source = graph.origin.source
    attributes = list(graph.attributes)
    refuse_options(options, source, graph.shape, "members", "event", "separator", "sides", *TEXT_OPTIONS)
    if options.weight is not None and not attributes:
        raise InputError(f"{source}: the file gives its edges no weights; drop {flag('weight')}")
    if attributes == ["weight"] and str(options.weight).lower() in ("3", "value"):  # as in an edge list
        options = replace(options, weight="weight")
    names = ["(ends)", *attributes]
    roles = named_roles(names, source, replace(options, members=names[0], event=NOTHING))

    @cache
    def column(place: int) -> ArrowArray:
        if place:
            return graph.attributes[names[place]]()
        return lists_of(graph.edges.sizes, from_numpy(graph.edges.values))

    rows = len(graph.edges)
    table = Table(
        origin=graph.origin, rows=rows, names=names, column=column, shape=graph.shape, usual_decimal="."
    )
    events = table_events(Records(table, roles, BadRows(graph.origin, rows, options), options))
    events = replace(events, rows=None)  # the table is of our making
    return events if graph.names is None else replace(events, names=graph.names(list(map(int, events.names))))


def attribute_columns(records: Sequence[Mapping[str, Any]], defaults: Mapping[str, Any]) -> AttributeColumns:
    """Turn the attributes of each edge into columns, which are made when they are asked for."""

    def column(key: str) -> ArrowArray:
        values = (record.get(key, defaults.get(key, "")) for record in records)
        return pa.array([encodable(str(value)).strip() for value in values], TEXT)

    keys = {key: None for record in (defaults, *records) for key in record}
    return {key: partial(column, key) for key in keys}


def spaced_rows(lines: bytes, first_line: int, source: str) -> Table:
    """Split lines that start `u v [weight]` into a table of three columns."""
    blocks = [block for block in split_rows(lines, SPACES, line=first_line) if len(block.sizes)]
    table = Body(blocks, may_be_unreadable=False).table(source, ["", "", ""], "", "line")
    return table if blocks else replace(table, column=lambda _: pa.array([], TEXT))


def vertex_numbers(cells: ArrowArray, most: int, bad: BadRows, *, can_skip: bool) -> Array:
    """A column of vertex numbers, which must be from 1 to `most`."""
    numbers = as_numpy(pc.if_else(matches(cells, "^[0-9]{1,18}$"), cells, text("0")).cast(pa.int64()))
    outside = (numbers < 1) | (numbers > most)
    bad.reject(
        outside,
        lambda row: f"the index {quoted(cells[row])} is not from 1 to {most:,}",
        advise_skipping=can_skip,
    )
    return numbers


def check_vertex_range(numbers: Array, most: int, origin: Origin) -> None:
    if (place := first_true((numbers < 1) | (numbers > most))) is not None:
        raise origin.error(place, f"vertex {numbers[place]} is not from 1 to {most:,}")


def pairs_in(table: Table, vertices: int) -> Array:
    """The first two columns, as numbers of vertices."""
    bad = BadRows(table.origin, table.rows, Options())
    return np.column_stack(
        [vertex_numbers(table.column(place), vertices, bad, can_skip=False) for place in (0, 1)]
    )
