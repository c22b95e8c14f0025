"""Groups, large sets and vertex densities, found in each window as a hypergraph of its own."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cap.decomposition.around import find_group_around
from cap.decomposition.groups import find_groups
from cap.decomposition.layers import find_layers
from cap.decomposition.least_size import find_large_set
from cap.engine.exact.core import ReusedCore
from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, number_ascending
from cap.io.base.messages import listing
from cap.objects.hypergraph import Hypergraph, Vertices
from cap.per_window.found_groups import FoundGroup, holding_sets, live_edges, weight_of
from cap.stream import Stream


class _WindowGraph(NamedTuple):
    """One window's live edges as a hypergraph, with the stream's numbers for its vertices and edges."""

    graph: Hypergraph
    vertices: Array  # the stream's number for each of the graph's
    edges: Array


def groups_per_window(stream: Stream, count: int) -> Iterator[list[FoundGroup]]:
    """Each window's first `count` groups."""
    reused = ReusedCore(0, 1)
    for window in _windows(stream):
        groups = find_groups(window.graph, count, reused)
        yield _as_found_groups(stream, window, groups)


def large_set_per_window(stream: Stream, least_size: int) -> Iterator[list[FoundGroup]]:
    """Each window's dense set of at least this size, among the vertices of its live edges."""
    if least_size > (total := np.count_nonzero(np.bincount(stream.endpoints))):
        raise InputError(f"the least size is {least_size:,}, but the number of vertices is {total:,}")
    for window in _windows(stream):
        if (present := window.graph.vertex_count) < least_size:
            note = f"too few vertices: {present} of {least_size}"
            yield [_no_group(note)]
        else:
            vertices, _, bound = find_large_set(window.graph, least_size)
            yield _as_found_groups(stream, window, [(vertices, bound)])


def group_around_per_window(stream: Stream, seeds: Sequence[int]) -> Iterator[list[FoundGroup]]:
    """Each window's group around the seeds.

    A window that lacks some of the seeds has the group around the others, and a note.
    """
    for window in _windows(stream):
        present = np.flatnonzero(np.isin(window.vertices, seeds)).astype(np.int32)
        absent = stream.named(set(seeds).difference(window.vertices[present].tolist()))
        note = f"not in this window: {listing(list(map(str, absent)), 5)}" if absent else ""
        if not len(present):
            yield [_no_group(note)]
        else:
            vertices, _, bound = find_group_around(window.graph, present)
            yield [_as_found_groups(stream, window, [(vertices, bound)])[0]._replace(note=note)]


def densities_per_window(stream: Stream) -> Iterator[tuple[Array, Array]]:
    """The stream's numbers of each window's vertices, densest first, and their densities as floats."""
    for graph, vertices, edges in _windows(stream):
        layers = find_layers(graph)
        layer_of = np.empty(graph.vertex_count, np.int64)
        layer_of[layers.order] = np.repeat(np.arange(len(layers.sizes)), layers.sizes)
        if stream.unrounded_weights is None or not len(edges):
            densities = np.array(layers.densities(), float)
        else:  # an edge's weight goes to the last layer that it touches
            last_layers = np.maximum.reduceat(layer_of[graph.endpoints], graph.offsets[:-1])
            densities = np.bincount(last_layers, stream.unrounded_weights[edges]) / layers.sizes
        order = np.argsort(layer_of, kind="stable")
        yield vertices[order], densities[layer_of[order]]


def _windows(stream: Stream) -> Iterator[_WindowGraph]:
    rows = Rows(stream.offsets, stream.endpoints)
    for edges in live_edges(stream):
        members = rows.take(edges)
        vertices, endpoints = number_ascending(members.values)
        weights = None if stream.weights is None else stream.weights[edges]
        graph = Hypergraph(len(vertices), members.offsets, endpoints, weights, stream.weight_scale)
        yield _WindowGraph(graph, vertices, edges)


def _as_found_groups(
    stream: Stream, window: _WindowGraph, sets: Sequence[tuple[Vertices, Fraction]]
) -> list[FoundGroup]:
    """Name, count and weigh some disjoint sets of a window, each given with its bound."""
    if not sets:
        return []
    graph = window.graph
    set_of = np.full(window.graph.vertex_count, -1, np.int32)
    for number, (vertices, _) in enumerate(sets):
        set_of[vertices] = number
    holders = holding_sets(Rows(graph.offsets, graph.endpoints), set_of)
    inside = Rows.from_owners(holders[holders >= 0], window.edges[holders >= 0], len(sets))
    edges_of_sets = (inside.values[start:stop] for start, stop in pairwise(inside.offsets.tolist()))
    groups = []
    for (vertices, bound), edges in zip(sets, edges_of_sets, strict=True):
        names = stream.named(window.vertices[vertices].tolist())
        groups.append(FoundGroup(names, len(names), len(edges), weight_of(stream, edges), bound))
    return groups


def _no_group(note: str) -> FoundGroup:
    return FoundGroup([], size=0, edges=0, weight=Fraction(0), upper=None, note=note)
