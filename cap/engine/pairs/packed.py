"""A graph as an array of pairs, and pruning it by degree."""

from typing import Annotated

import numpy as np

from cap.engine.prefetching import FROM_VERTICES
from cap.engine.state import Batch
from cap.native import Int32s, Int64s, Struct, Vector, inline, kernel, prefetch, ratio_exceeds, routine

# `share` is the part of the weight that u bears. An edge with one vertex has it twice.
PAIR = np.dtype([("u", np.int32), ("v", np.int32), ("weight", np.int64), ("share", np.float64)], align=True)
LEVELS = 2048

_WORTHWHILE = 8  # a pass must drop more than this part of the weight or of the vertices
_AHEAD = 32  # so many edges early, a pass asks for what it will read of their endpoints


class PackedGraph(Struct):
    """The edges that pruning has left, on vertices that are numbered without gaps."""

    pairs: Annotated[Vector, PAIR]
    pair_count: int
    total_weight: int

    vertex_count: int
    names: Int32s  # each vertex's number in the input
    numbers: Int32s  # its number after a pass of pruning, or its level of load
    degrees: Int64s
    loads: Annotated[Vector, np.float64]
    level_sizes: Int64s
    level_weights: Int64s

    # The densest set known.
    weight: int
    size: int


def new_packed_graph(vertices: int, edges: int, weight: int = 0, size: int = 1) -> PackedGraph:
    """Space for a graph of this size, in which the caller may know a set of this weight and size.

    Pages that pruning leaves untouched cost no memory.
    """
    return PackedGraph(
        pairs=np.empty(edges + 1, PAIR),
        vertex_count=vertices,
        names=np.arange(vertices, dtype=np.int32),
        numbers=np.empty(vertices, np.int32),
        degrees=np.zeros(vertices, np.int64),
        loads=np.empty(vertices, np.float64),
        level_sizes=np.empty(LEVELS, np.int64),
        level_weights=np.empty(LEVELS, np.int64),
        weight=weight,
        size=size,
    )


@inline
def offer(g: PackedGraph, weight: int, size: int) -> None:
    """Take note of a set, if it is the densest so far."""
    if ratio_exceeds(weight, size, g.weight, g.size):
        g.weight = weight
        g.size = size


@inline
def least_degree(g: PackedGraph) -> int:
    """The least degree that a vertex of a densest set can have."""
    return max((g.weight + g.size - 1) // g.size, 1)


@inline
def _renumber(g: PackedGraph) -> None:
    """Number the vertices that stay, and give the others -1."""
    least = least_degree(g)
    count = 0
    for v in range(g.vertex_count):
        stays = g.degrees[v] >= least
        g.numbers[v] = count if stays else -1
        g.names[count] = g.names[v]
        g.degrees[v] = 0
        count += stays
    g.vertex_count = count


@inline
def _keep(g: PackedGraph, count: int, u: int, v: int, weight: int, share: float) -> int:
    """Write a renumbered pair at place `count`, and return the new count, which grows only if it stays.

    Every pair is written, as a branch here would often be missed.
    """
    pair = g.pairs[count]
    u = g.numbers[u]
    v = g.numbers[v]
    pair.u = u
    pair.v = v
    pair.weight = weight
    pair.share = share
    return count + int((u | v) >= 0)


@inline
def _prefetch_pair(g: PackedGraph, e: int, by_vertex: Vector) -> None:
    coming = g.pairs[min(e + _AHEAD, len(g.pairs) - 1)]
    prefetch(by_vertex, coming.u)
    prefetch(by_vertex, coming.v)


@inline
def count_degrees(g: PackedGraph, count: int) -> None:
    """Make the first `count` pairs the graph, and add their weights to the degrees, which must be 0."""
    is_large = g.vertex_count >= FROM_VERTICES
    total = 0
    for e in range(count):
        if is_large:
            _prefetch_pair(g, e, g.degrees)
        u = g.pairs[e].u
        v = g.pairs[e].v
        weight = g.pairs[e].weight
        g.degrees[u] += weight
        g.degrees[v] += weight
        total += weight
    g.pair_count = count
    g.total_weight = total
    offer(g, total, g.vertex_count)


@routine
def prune(g: PackedGraph) -> None:
    """Drop the vertices of too low a degree, and their edges, again and again while it pays.

    What is left is often denser than the set known, which prunes more.
    """
    while True:
        least = least_degree(g)
        light = 0
        light_degrees = 0
        for v in range(g.vertex_count):
            light += g.degrees[v] < least
            light_degrees += g.degrees[v] if g.degrees[v] < least else 0
        if light_degrees <= g.total_weight // _WORTHWHILE and light <= g.vertex_count // _WORTHWHILE:
            return
        is_large = g.vertex_count >= FROM_VERTICES
        _renumber(g)
        count = 0
        for e in range(g.pair_count):
            if is_large:
                _prefetch_pair(g, e, g.numbers)
            pair = g.pairs[e]
            count = _keep(g, count, pair.u, pair.v, pair.weight, pair.share)
        count_degrees(g, count)


@inline
def _prefetch_endpoints(edges: Batch, e: int, by_vertex: Vector) -> None:
    coming = min(e + _AHEAD, len(edges.offsets) - 2)
    prefetch(by_vertex, edges.endpoints[edges.offsets[coming]])
    prefetch(by_vertex, edges.endpoints[edges.offsets[coming + 1] - 1])


@inline
def sum_degrees(edges: Batch, g: PackedGraph) -> int:
    """Give each vertex its degree in the input, and return the total weight."""
    is_large = g.vertex_count >= FROM_VERTICES
    total = 0
    for e in range(len(edges.offsets) - 1):
        if is_large:
            _prefetch_endpoints(edges, e, g.degrees)
        weight = edges.weights[e] if len(edges.weights) else 1
        g.degrees[edges.endpoints[edges.offsets[e]]] += weight
        g.degrees[edges.endpoints[edges.offsets[e + 1] - 1]] += weight
        total += weight
    return total


@kernel
def pack(edges: Batch, g: PackedGraph) -> None:
    """Take in edges of one or two endpoints, less those that pruning drops, each split evenly."""
    edge_count = len(edges.offsets) - 1
    is_weighted = len(edges.weights) > 0
    is_large = g.vertex_count >= FROM_VERTICES
    total = sum_degrees(edges, g)
    vertices = 0
    for v in range(g.vertex_count):
        vertices += g.degrees[v] > 0
    offer(g, total, vertices)
    _renumber(g)
    count = 0
    for e in range(edge_count):
        if is_large:
            _prefetch_endpoints(edges, e, g.numbers)
        u = edges.endpoints[edges.offsets[e]]
        v = edges.endpoints[edges.offsets[e + 1] - 1]
        weight = edges.weights[e] if is_weighted else 1
        count = _keep(g, count, u, v, weight, weight / 2)
    count_degrees(g, count)
    prune(g)
