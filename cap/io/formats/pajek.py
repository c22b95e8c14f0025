"""Pajek's networks. networkx's reader passes over lists of edges, and merges vertices with one label."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import TEXT, ArrowArray, from_numpy, matches, picked, text
from cap.io.base.events import Events, Origin, ids_or_names, labelled
from cap.io.base.messages import quoted
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.table.graph_events import Graph, check_vertex_range, graph_events, pairs_in, spaced_rows
from cap.io.text.cell_marks import UNREADABLE, unreadable_cause
from cap.io.text.integer_text import parse_lines

_SECTION = re.compile(rb"(?m)^[ \t]*\*([A-Za-z]+)(.*)")
_COMMENT = re.compile(rb"(?m)^[ \t]*%.*")
_VERTEX = re.compile(r"""\s*([0-9]{1,18})(?:\s+(?:"([^"]*)"|(\S+)).*|\s*)""", re.DOTALL)
_AFTER_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    name: str
    arguments: list[bytes]
    line: int
    text: bytes
    """From the end of its first line on."""


class _Edges(NamedTuple):
    pairs: Array
    lines: Array
    weights: ArrowArray


def read(document: Document, options: Options) -> Events:
    """Read the sections of edges and arcs."""
    source = document.source
    vertices, *sections = _network(document)
    counts = [int(count) for count in vertices.arguments[:2] if count.isdigit() and len(count) < 19]
    if not counts:
        raise InputError(f"{source}, line {vertices.line}: expected the number of vertices")
    labels = _labels(vertices, source)
    parts = [_edges(section, counts, source) for section in sections]
    if not parts:
        raise InputError(f"{source}: there are no *Edges or *Arcs")
    graph = Graph(
        Rows.from_pairs(np.concatenate([part.pairs for part in parts])),
        Origin(source, np.concatenate([part.lines for part in parts])),
        {"weight": lambda: pa.concat_arrays([part.weights for part in parts])},
        "a Pajek network",
        lambda numbers: ids_or_names(labelled(numbers, labels)),
    )
    return graph_events(graph, options)


def _network(document: Document) -> list[_Section]:
    """Give the section *Vertices and the sections of edges."""
    sections = list(_sections(_COMMENT.sub(b"", document.data)))
    names = [section.name for section in sections]
    end = next((place for place, name in enumerate(names) if name in _AFTER_THE_NETWORK), len(names))
    network = [section for section in sections[:end] if section.name not in ("network", "description")]
    if not network or network[0].name != "vertices":
        raise InputError(f"{document.source}: a Pajek network starts with *Vertices")
    if names.count("network") > 1 or names[:end].count("vertices") > 1:
        raise InputError(f"{document.source}: the file holds several networks; save the one you want as .net")
    return network


def _sections(content: bytes) -> Iterator[_Section]:
    starts = list(_SECTION.finditer(content))
    line = 1
    position = 0
    ends = [*(start.start() for start in starts[1:]), len(content)]
    for start, end in zip(starts, ends, strict=False):
        line += content.count(b"\n", position, start.start())
        position = start.start()
        yield _Section(start[1].decode().lower(), start[2].split(), line, content[start.end() : end])


def _labels(section: _Section, source: str) -> dict[int, str]:
    labels = {}
    for number, line in enumerate(section.text.decode().split("\n"), section.line):
        if UNREADABLE in line:
            raise InputError(f"{source}, line {number}: {unreadable_cause(line)}")
        if vertex := _VERTEX.fullmatch(line):
            labels[int(vertex[1])] = (vertex[2] or vertex[3] or "").strip()
        elif line.strip():
            raise InputError(
                f"{source}, line {number}: expected a vertex's number and label, found {quoted(line)}"
            )
    return labels


def _edges(section: _Section, counts: list[int], source: str) -> _Edges:
    if section.name in ("edges", "arcs"):
        table = spaced_rows(section.text, section.line, source)
        third = table.column(2)
        unweighted = matches(third, r"^(?:$|[a-zA-Z]{1,3}\d?$|\[)") & ~matches(third, "(?i)^(?:nan?|inf)$")
        weights = pc.if_else(
            from_numpy(unweighted), text("1"), third
        )  # options for drawing may follow at once
        return _Edges(pairs_in(table, counts[0]), np.asarray(table.origin.numbers), weights)
    if section.name in ("edgeslist", "arcslist"):
        return _listed_edges(section, counts[0], source)
    if section.name == "matrix":
        return _matrix_edges(section, counts, source)
    raise InputError(f"{source}, line {section.line}: CAP does not read Pajek's *{section.name}")


def _listed_edges(section: _Section, n: int, source: str) -> _Edges:
    """Read the edges of a section in which each line holds a vertex and then its neighbours."""
    numbers = parse_lines(section.text, source, section.line)
    rows = np.repeat(np.arange(len(numbers)), numbers.sizes)
    check_vertex_range(numbers.values, n, Origin(source, rows + section.line))
    is_neighbour = np.arange(len(rows)) > numbers.offsets[rows]
    pairs = np.column_stack([numbers.values[numbers.offsets[rows]], numbers.values])[is_neighbour]
    return _Edges(pairs, rows[is_neighbour] + section.line, pa.repeat(text("1"), len(pairs)))


def _matrix_edges(section: _Section, counts: list[int], source: str) -> _Edges:
    """Read the edges of a matrix.

    With two counts, the rows are the first vertices and the columns the others.
    """
    height, first_column = (counts[0], 0) if len(counts) == 1 else (counts[1], counts[1])
    width = counts[0] - first_column
    lines = [line.split() for line in section.text.decode().split("\n")]
    cells = pa.array([cell for line in lines for cell in line], TEXT)
    if len(cells) != height * width or not len(cells):
        raise InputError(
            f"{source}, line {section.line}: expected a matrix of {height:,} × {width:,} numbers"
        )
    used = ~matches(cells, r"^[+-]?[0.]+$")
    rows, columns = np.divmod(np.arange(len(cells)), width)
    if not first_column and cells.equals(picked(cells, columns * width + rows)):
        used &= rows < columns  # a symmetric matrix lists each edge twice
    pairs = np.column_stack([rows, columns + first_column])[used] + 1
    numbers = np.repeat(np.arange(len(lines)), list(map(len, lines))) + section.line
    return _Edges(pairs, numbers[used], picked(cells, used))
