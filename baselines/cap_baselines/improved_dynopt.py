"""ImprovedDynOpt (Grossmann, Reinstädtler, Schulz and Walliser 2025), the breadth-first variant.

No directed path leads from the largest load D to a load of D - 2 or less, so D is ⌈ρ*⌉.

We always recount the vertices of load D after D falls, as the corrected version that the paper timed does.
The authors' release does not when D ≤ 1, and can stay above the optimum.

A query's candidates are the densest prefix by falling load, and the densest suffix of a least-degree peeling.

Two differences change the time slightly. A deletion looks for its edge among the two endpoints' out-arcs
only. A query returns the set and not only its density, but copies it only when it changes.
"""

from fractions import Fraction

from cap.native import Vector, inline, kernel, routine
from cap.stream import Stream
from cap_baselines import orientation
from cap_baselines.cached_set import CachedSetSolver
from cap_baselines.graph_candidates import empty_orders, ordered_candidates
from cap_baselines.orientation import INWARD, OUTWARD, Orientation


class ImprovedDynOpt(CachedSetSolver):
    """Keeps an optimal orientation by breadth-first searches, in a graph that may have parallel edges."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        super().__init__(orientation.empty_orientation(stream, "improved-dynopt"), epsilon)
        self.orders = empty_orders(self.graph)

    def advance(self, start: int, stop: int) -> None:
        _advance(self.graph, start, stop)

    def candidates(self) -> list[tuple[Vector, int]]:
        return ordered_candidates(self.graph, self.orders)


@inline
def _even_out(graph: Orientation, vertex: int, direction: int) -> bool:
    """Reverse a path between a vertex and one whose load differs by 2, if there is such a path."""
    load = graph.load[vertex]
    orientation.begin_search(graph)
    orientation.add_root(graph, vertex)
    found = orientation.search(graph, direction, load - direction, load - 2 * direction, True)
    if found >= 0:
        orientation.reverse_path(graph, direction, found)
    return found >= 0


@routine
def _shed(graph: Orientation, vertex: int) -> bool:
    return bool(graph.load[vertex] > 1) and _even_out(graph, vertex, OUTWARD)


@inline
def _insert(graph: Orientation, first: int, second: int) -> None:
    owner, other = (first, second) if graph.load[first] <= graph.load[second] else (second, first)
    orientation.add_edge(graph, owner, other)
    if graph.load[owner] == graph.top:
        graph.top_count += not _shed(graph, owner)
    elif graph.load[owner] > graph.top:
        if _shed(graph, owner):
            graph.top_count += 1
        else:
            graph.top, graph.top_count = graph.top + 1, 1


@routine
def _lower_top(graph: Orientation) -> None:
    graph.top -= 1
    graph.rebuilds += 1
    improved = graph.top > 1
    while improved:
        improved = False
        for vertex in range(len(graph.load)):
            if graph.load[vertex] == graph.top and _shed(graph, vertex):
                improved = True
    # The authors' release skips this count when D ≤ 1, and can then stay above the optimum.
    orientation.recount_top(graph)


@inline
def _delete(graph: Orientation, first: int, second: int) -> None:
    owner, arc = orientation.find_edge(graph, first, second)
    orientation.remove_edge(graph, owner, arc)
    gap = graph.top - graph.load[owner]
    if gap == 1 or (gap == 2 and _even_out(graph, owner, INWARD)):
        graph.top_count -= 1
    if graph.top_count == 0:
        _lower_top(graph)


@kernel
def _advance(graph: Orientation, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = graph.updates[step]
        first, second = orientation.ends(graph, max(update, ~update))
        if update >= 0:
            _insert(graph, first, second)
        else:
            _delete(graph, first, second)
