"""The graphs of the DIMACS challenges: `p KIND n m`, then lines `e u v [weight]` or `a u v weight`."""

import re

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import is_blank
from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.formats.recognition import STARTS
from cap.io.table.graph_events import Graph, graph_events, pairs_in, spaced_rows
from cap.io.text.decoding import line_at

_NOT_EDGES = re.compile(rb"(?m)^[ \t]*(?:[ea](?=[ \t])|c.*|[ndvx][ \t].*)")
"""The letter before an edge; comments; and lines about vertices and their places."""


def read(document: Document, options: Options) -> Events:
    """Read the edges and arcs, and check their number against the `p` line."""
    text, source = document.data, document.source
    if not (start := STARTS["dimacs"].match(text)):
        raise InputError(f"{source}: a DIMACS graph needs a line such as 'p edge 5 7' before its edges")
    problem, n, m = start["problem"], int(start["n"]), int(start["m"])
    if problem == b"cnf":
        raise InputError(
            f"{source}: this is a DIMACS formula; list each clause's variables, for --format sets"
        )
    table = spaced_rows(_NOT_EDGES.sub(b"", text[start.end() :]), line_at(text, start.end()), source)
    pairs = pairs_in(table, n)
    # Of the files that list or count each edge in both directions, some do only one of the two.
    listed_twice = m != table.rows and _lists_both_directions(pairs)
    if m not in (table.rows, 2 * table.rows) and not (listed_twice and 2 * m == table.rows):
        raise InputError(f"{source}: the file has {table.rows:,} edges, but announces {m:,}")
    if m != table.rows and not listed_twice:
        log.warning("%s: the file has only half of the %s edges that it announces", source, f"{m:,}")
    has_weights = problem != b"min" and not is_blank(table.column(2)).all()  # flows have three numbers
    attributes = {"weight": lambda: table.column(2)} if has_weights else {}
    return graph_events(Graph(Rows.from_pairs(pairs), table.origin, attributes, "a DIMACS graph"), options)


def _lists_both_directions(pairs: Array) -> bool:
    return np.array_equal(pairs[np.lexsort(pairs.T)], pairs[np.lexsort(pairs.T[::-1]), ::-1])
