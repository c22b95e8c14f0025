"""The edges that lie among some vertices, and their connected pieces."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.engine.state import Batch
from cap.limits import MAX_LOAD
from cap.native import Int32s, Int64s, Struct, inline, kernel
from cap.objects.hypergraph import Hypergraph, Vertices


class Subgraph(NamedTuple):
    """A part of a hypergraph, on vertex numbers of its own."""

    graph: Hypergraph
    vertices: Vertices  # their numbers in the whole hypergraph
    degrees: NDArray[np.int64]  # weighted; an edge that repeats a vertex counts for each time

    def among(self, chosen: NDArray[np.bool_]) -> "Subgraph":
        """The chosen vertices, and the edges that lie among them."""
        graph = self.graph
        kept = np.flatnonzero(chosen)
        numbers = np.full(graph.vertex_count, -1, np.int32)
        numbers[kept] = np.arange(len(kept))
        source = graph.as_batch()
        renumbering = _Renumbering(numbers=numbers, degrees=np.zeros(len(kept), np.int64))
        copy = Batch(
            offsets=np.empty_like(source.offsets),
            endpoints=np.empty_like(source.endpoints),
            weights=np.empty_like(source.weights),
        )
        count = _copy_chosen_edges(source, renumbering, copy)
        offsets = copy.offsets[: count + 1]
        weights = None if graph.weights is None else copy.weights[:count]
        part = Hypergraph(len(kept), offsets, copy.endpoints[: offsets[-1]], weights, graph.scale)
        return Subgraph(part, self.vertices[kept], renumbering.degrees)

    def pieces(self) -> list[Vertices]:
        """The vertices of each connected piece."""
        forest = _Forest(parents=np.arange(self.graph.vertex_count, dtype=np.int32))
        _join_endpoints(self.graph.as_batch(), forest)
        if not forest.parents.any():  # each vertex has the first as its parent
            return [self.vertices]
        ordered = self.vertices[forest.parents.argsort(kind="stable")]
        sizes = np.bincount(forest.parents)
        return [ordered[start:stop] for start, stop in pairwise([0, *sizes[sizes > 0].cumsum().tolist()])]


class _Renumbering(Struct):
    numbers: Int32s  # each vertex's new number, or -1
    degrees: Int64s  # by new number


@kernel
def _copy_chosen_edges(source: Batch, renumbering: _Renumbering, copy: Batch) -> int:
    """Copy the edges that lie among the chosen vertices, and return how many there are."""
    count = start = copy.offsets[0] = 0
    for e in range(len(source.offsets) - 1):
        stop = start
        lowest = 0
        for i in range(source.offsets[e], source.offsets[e + 1]):
            number = copy.endpoints[stop] = renumbering.numbers[source.endpoints[i]]
            lowest |= number
            stop += 1
        if lowest < 0:
            continue
        weight = 1
        if len(source.weights):
            weight = copy.weights[count] = source.weights[e]
        for i in range(start, stop):
            v = copy.endpoints[i]
            renumbering.degrees[v] = min(renumbering.degrees[v] + weight, MAX_LOAD)
        count += 1
        start = copy.offsets[count] = stop
    return count


class _Forest(Struct):
    parents: Int32s


@inline
def _root(forest: _Forest, v: int) -> int:
    while forest.parents[v] != v:
        forest.parents[v] = forest.parents[forest.parents[v]]
        v = forest.parents[v]
    return v


@kernel
def _join_endpoints(edges: Batch, forest: _Forest) -> None:
    """Find the connected pieces by union-find, and make each one's first vertex the parent of the rest."""
    for e in range(len(edges.offsets) - 1):
        for i in range(edges.offsets[e] + 1, edges.offsets[e + 1]):
            one = _root(forest, edges.endpoints[i - 1])
            other = _root(forest, edges.endpoints[i])
            forest.parents[max(one, other)] = min(one, other)
    for v in range(len(forest.parents)):
        forest.parents[v] = _root(forest, v)
