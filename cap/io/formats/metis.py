"""METIS's adjacency lists, which Chaco and KaHIP read too, and hMETIS's hypergraphs, which KaHyPar reads.

They hold only integers, and so may look like each other or an edge list.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true
from cap.io.base.arrow import from_numpy
from cap.io.base.events import Events, Origin
from cap.io.base.messages import flag
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.table.graph_events import Graph, check_vertex_range, graph_events
from cap.io.text.decoding import line_at, require_clean
from cap.io.text.integer_text import parse_lines

_HEADER = re.compile(rb"(?:[ \t]*+(?:%[^\n]*+)?\n)*+[ \t]*+(\d{1,18}(?:[ \t]+\d{1,18}){1,3})[ \t]*(?:\n|\Z)")
_COMMENT = re.compile(rb"(?m)^[ \t]*%.*")
_SUFFIXES = {".metis": "metis", ".hgr": "hmetis", ".hmetis": "hmetis"}
_OPTIONS_OF_EDGE_LISTS = ("members", "time", "event", "separator", "sides", "header", "delimiter", "bin")


class _Lines(NamedTuple):
    header: list[int]
    numbers: Rows
    """A row for each line below the header that is no comment."""
    origin: Origin

    def take(self, rows: Array) -> "_Lines":
        return _Lines(self.header, self.numbers.take(rows), self.origin.take(rows))

    def filled(self) -> "_Lines":
        return self.take(np.flatnonzero(self.numbers.sizes))


def read(document: Document, options: Options) -> Events:
    """Read the edges and any weights of theirs. The weights of vertices are passed over."""
    lines = _lines(document)
    return graph_events(_metis(lines) if options.format == "metis" else _hmetis(lines), options)


def evident_format(document: Document, options: Options) -> str | None:
    """Tell whether the file must be METIS's or hMETIS's. If it can be several things, the user must say."""
    if not (header := _HEADER.match(document.data)) or options.given(*_OPTIONS_OF_EDGE_LISTS):
        return None
    if document.suffix in _SUFFIXES:
        return _SUFFIXES[document.suffix]
    if document.suffix != ".graph" and not _may_count_lines(list(map(int, header[1].split())), document.data):
        return None
    try:
        lines = _lines(document)
    except InputError:
        return None
    fitting = [name for name, parse in (("metis", _metis), ("hmetis", _hmetis)) if _fits(parse, lines)]
    if lines.header[0] == 1:  # one vertex or one edge is no partitioning problem
        return None
    if "metis" in fitting and document.suffix == ".graph":  # most METIS files would do as hMETIS files too
        fitting = ["metis"]
    sizes = np.unique(lines.filled().numbers.sizes)
    if len(sizes) == 1 and sizes[0] > 1:
        # Below a line "n n", pairs are the same edges to hMETIS as in a list that starts with its counts.
        if fitting == ["hmetis"] and sizes[0] == 2 and lines.header == [lines.header[0], lines.header[0]]:
            return None
        fitting.append("edges")
    if len(fitting) > 1:
        choices = " or ".join(flag("format", name) for name in fitting)
        raise InputError(f"{document.source}: the numbers fit several formats; give {choices}")
    if not fitting:
        return "metis" if document.suffix == ".graph" else None
    return None if fitting == ["edges"] else fitting[0]


def _may_count_lines(header: list[int], text: bytes) -> bool:
    """Whether the first line could count the others. This spares most edge lists a second reading."""
    counted = header[0] + header[1] if header[2:3] in ([10], [11]) else header[0]
    lines = text.count(b"\n") + 1
    return header[0] <= lines and (lines <= 2 * counted + 100 or lines <= 2 * counted + text.count(b"%"))


def _fits(parse: Callable[[_Lines], Graph], lines: _Lines) -> bool:
    try:
        edges = parse(lines).edges
    except InputError:
        return False
    dense = np.unique(edges.values, return_inverse=True)[1]
    no_vertex_twice = len(Rows(edges.offsets, dense).as_sets().values) == len(dense)
    return len(edges) > 0 and no_vertex_twice


def _lines(document: Document) -> _Lines:
    text = require_clean(document.data, document.source)
    source = document.source
    if not (header := _HEADER.match(text)):
        raise InputError(f"{source}: expected a first line of two counts, and perhaps a format code")
    numbers = parse_lines(_COMMENT.sub(b"", text), source)
    is_data = np.arange(len(numbers)) >= line_at(text, header.start(1))
    if b"%" in text:
        breaks = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        comments = np.searchsorted(breaks, [comment.start() for comment in _COMMENT.finditer(text)])
        is_data[comments[comments < len(is_data)]] = False
    rows = np.flatnonzero(is_data)
    return _Lines(list(map(int, header[1].split())), numbers.take(rows), Origin(source, rows + 1))


def _metis(lines: _Lines) -> Graph:
    """Read METIS's adjacency lists.

    Line i lists the neighbours of vertex i, after any size and weights of the vertex itself.
    """
    n, m, code, constraints = [*lines.header, 0, 0][:4]
    source = lines.origin.source
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise InputError(f"{source}: {code} is not a format code of METIS")
    has_sizes, has_vertex_weights, has_edge_weights = (digit == "1" for digit in f"{code:03}")
    own = int(has_sizes) + (max(constraints, 1) if has_vertex_weights else 0)
    stride = 2 if has_edge_weights else 1
    # A blank line is a vertex with no neighbours, unless there are enough lines without them.
    if len(lines.filled().numbers) == n:
        lines = lines.filled()
    if (row := first_true(lines.numbers.sizes[n:] > 0)) is not None:
        raise lines.origin.error(n + row, f"the first line announces only {n:,} vertices")
    lines = lines.take(np.arange(min(n, len(lines.numbers))))
    listed = lines.numbers.sizes - own
    if (row := first_true((listed < 0) | (listed % stride != 0))) is not None:
        raise lines.origin.error(
            row, f"{lines.numbers.sizes[row]} numbers do not fit the format code {code:03}"
        )

    entries = lines.numbers.spans(lines.numbers.offsets[:-1] + own, listed).values.reshape(-1, stride)
    rows = np.repeat(np.arange(len(listed)), listed // stride)
    tails = rows + 1
    heads = entries[:, 0]
    origin = lines.origin.take(rows)
    check_vertex_range(heads, n, origin)
    if len(heads) != 2 * m:
        raise InputError(
            f"{source}: {m:,} edges call for {2 * m:,} neighbours, but the lines list {len(heads):,}"
        )
    _check_symmetry(tails, heads, entries[:, 1:], origin)
    once = np.flatnonzero(tails < heads)
    attributes = {"weight": lambda: from_numpy(entries[once, 1])} if has_edge_weights else {}
    edges = Rows.from_pairs(np.column_stack([tails[once], heads[once]]))
    return Graph(edges, origin.take(once), attributes, _shape("a METIS graph", has_vertex_weights))


def _check_symmetry(tails: Array, heads: Array, weights: Array, origin: Origin) -> None:
    forward, backward = (np.column_stack([*ends, weights]) for ends in ((tails, heads), (heads, tails)))
    orders = [np.lexsort(entries.T) for entries in (forward, backward)]
    forward = forward[orders[0]]
    backward = backward[orders[1]]
    if (place := first_true((forward != backward).any(axis=1))) is not None:
        lacks_mirror = forward[place, ::-1].tolist() < backward[place, ::-1].tolist()
        entry = orders[0 if lacks_mirror else 1][place]
        raise origin.error(
            entry, f"vertex {heads[entry]} does not list vertex {tails[entry]} in the same way"
        )


def _hmetis(lines: _Lines) -> Graph:
    """Read hMETIS's hypergraph.

    A line for each edge, after its weight if it has one; then perhaps a weight for each vertex.
    """
    m, n, *codes = lines.header
    source = lines.origin.source
    lines = lines.filled()
    if codes not in ([], [0], [1], [10], [11]):
        raise InputError(f"{source}: {' '.join(map(str, codes))} is not a format code of hMETIS")
    has_vertex_weights = codes in ([10], [11])
    has_edge_weights = codes in ([1], [11])
    expected = m + n if has_vertex_weights else m
    if len(lines.numbers) != expected:
        raise InputError(
            f"{source}: the first line calls for {expected:,} lines, but {len(lines.numbers):,} follow"
        )
    if (row := first_true(lines.numbers.sizes[m:] != 1)) is not None:
        raise lines.origin.error(m + row, "expected the weight of a vertex")
    _, numbers, origin = lines.take(np.arange(m))
    skipped = int(has_edge_weights)
    edges = numbers.spans(numbers.offsets[:-1] + skipped, numbers.sizes - skipped)
    check_vertex_range(edges.values, n, origin.take(np.repeat(np.arange(m), edges.sizes)))
    attributes = (
        {"weight": lambda: from_numpy(numbers.values[numbers.offsets[:-1]])} if has_edge_weights else {}
    )
    return Graph(edges, origin, attributes, _shape("an hMETIS hypergraph", has_vertex_weights))


def _shape(kind: str, has_vertex_weights: bool) -> str:
    return f"{kind}, without the weights of its vertices" if has_vertex_weights else kind
