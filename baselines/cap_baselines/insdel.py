"""INS/DEL (Zhang et al. 2024), Algorithms 6 and 7 of the full version.

No directed path leads from the largest load D to a load of D - 2 or less, so D is ⌈ρ*⌉.
A query's candidate is all that the vertices of load D reach.
Deletions and queries differ slightly from the original's, as in improved_dynopt.py.
"""

from fractions import Fraction

import numpy as np

from cap.native import Vector, inline, kernel
from cap.stream import Stream
from cap_baselines import orientation
from cap_baselines.cached_set import CachedSetSolver
from cap_baselines.dinic import Distances, drain_top
from cap_baselines.orientation import INWARD, OUTWARD, Orientation
from cap_baselines.storage import reserve


class InsDel(CachedSetSolver):
    """Keeps an optimal orientation by INS and DEL, in a graph that may have parallel edges."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        super().__init__(orientation.empty_orientation(stream, "insdel"), epsilon)
        self.layers = Distances(
            **{name: reserve(stream.n, np.int32) for name in ("depth", "next_arc", "path")}
        )

    def advance(self, start: int, stop: int) -> None:
        _advance(self.graph, self.layers, start, stop)

    def candidates(self) -> list[tuple[Vector, int]]:
        inside = _reach_from_top(self.graph)
        return [(self.graph.queue[: self.graph.reached], inside)]


@inline
def _find_spare_capacity(graph: Orientation, first: int, second: int, load: int) -> int:
    """Move a unit from an endpoint with this load to a lower load; return that endpoint, or -1."""
    orientation.begin_search(graph)
    for vertex in (first, second):
        if graph.load[vertex] == load:
            orientation.add_root(graph, vertex)
    found = orientation.search(graph, OUTWARD, load, load - 1, False)
    return orientation.reverse_path(graph, OUTWARD, found) if found >= 0 else -1


@inline
def _choose_owner(graph: Orientation, first: int, second: int) -> int:
    """Pick the endpoint that takes a new edge, and count the loads as they will be once it has."""
    top = graph.top
    if graph.load[first] <= top - 2:
        return first
    if graph.load[second] <= top - 2:
        return second
    least = min(graph.load[first], graph.load[second])
    root = _find_spare_capacity(graph, first, second, least)
    if root >= 0:
        graph.top_count += least == top
        return root
    if least < top:
        graph.top_count += 1
        return first if graph.load[first] == least else second
    graph.top, graph.top_count = top + 1, 1
    return second


@inline
def _delete(graph: Orientation, layers: Distances, first: int, second: int) -> None:
    owner, arc = orientation.find_edge(graph, first, second)
    if graph.load[owner] == graph.top - 1:
        orientation.begin_search(graph)
        orientation.add_root(graph, owner)
        found = orientation.search(graph, INWARD, graph.top - 1, graph.top, False)
        if found >= 0:
            orientation.reverse_path(graph, INWARD, found)
    graph.top_count -= graph.load[owner] == graph.top
    orientation.remove_edge(graph, owner, arc)
    if graph.top_count == 0:
        graph.top -= 1
        graph.rebuilds += 1
        drain_top(graph, layers)
        orientation.recount_top(graph)


@kernel
def _advance(graph: Orientation, layers: Distances, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = graph.updates[step]
        first, second = orientation.ends(graph, max(update, ~update))
        if update >= 0:
            owner = _choose_owner(graph, first, second)
            orientation.add_edge(graph, owner, first + second - owner)
        else:
            _delete(graph, layers, first, second)


@kernel
def _reach_from_top(graph: Orientation) -> int:
    """Queue all that the vertices of the largest load reach, and return the number of edges among them."""
    orientation.begin_search_from_top(graph)
    orientation.search(graph, OUTWARD, graph.top, -1, True)
    # No arc leaves the set, so its edges are those that it owns.
    inside = 0
    for position in range(graph.reached):
        inside += graph.load[graph.queue[position]]
    return inside
