"""An oriented graph with path search and reversal, for the two ordinary-graph methods.

An edge points away from the endpoint that owns it, so a vertex's load is its out-degree.
"""

from typing import Annotated

import numpy as np

from cap.errors import InputError
from cap.native import Int8s, Int32s, Int64s, Struct, Vector, inline, routine
from cap.stream import Stream
from cap_baselines.storage import peak_degrees, record, reserve

ARC = record(neighbour=np.int32, twin=np.int32)
OUTWARD, INWARD = 1, -1


class Orientation(Struct):
    """A graph in which one endpoint owns each edge, with the state of a search.

    Vertex v's arcs begin at `start[v]`: first the `load[v]` that it owns, then the rest of its degree.
    """

    endpoints: Int32s
    updates: Int32s
    arcs: Annotated[Vector, ARC]
    start: Int32s
    load: Int32s
    degree: Int32s
    top: int
    """D, the largest load."""
    top_count: int
    """N, the number of vertices with that load, unless it is 0."""
    queue: Int32s
    reached: int
    """The length of the queue."""
    visited: Int64s
    """For each vertex, the last search that came upon it, whether or not it entered."""
    via: Int32s
    """For each vertex reached, its own arc towards the root; -1 for a root."""
    cached: Int8s
    """1 for the vertices of the set that queries answer with."""
    cached_edges: int
    searches: int
    arcs_scanned: int
    flips: int
    rebuilds: int


def empty_orientation(stream: Stream, method: str) -> Orientation:
    """A graph without edges, with space for the whole stream."""
    sizes = np.diff(stream.offsets)
    if (sizes != 2).any():
        size = sizes[sizes != 2][0]
        raise InputError(f"{method} needs an ordinary graph, but the stream has an edge of size {size}")
    degrees, n = peak_degrees(stream), stream.n
    return Orientation(
        endpoints=stream.endpoints,
        updates=stream.updates,
        arcs=reserve(int(degrees.sum()), ARC),
        start=(np.cumsum(degrees) - degrees).astype(np.int32),
        visited=reserve(n, np.int64),
        cached=reserve(n, np.int8),
        queue=reserve(n + 1, np.int32),
        **{name: reserve(n, np.int32) for name in ("load", "degree", "via")},
    )


@inline
def ends(graph: Orientation, edge: int) -> tuple[int, int]:
    """The two endpoints of one of the stream's edges."""
    return graph.endpoints[2 * edge], graph.endpoints[2 * edge + 1]


@inline
def _place(arcs: Vector, arc: int, neighbour: int, twin: int) -> None:
    arcs[arc].neighbour, arcs[arc].twin = neighbour, twin
    arcs[twin].twin = arc


@inline
def _move(arcs: Vector, source: int, target: int) -> None:
    if source != target:
        _place(arcs, target, arcs[source].neighbour, arcs[source].twin)


@inline
def add_edge(graph: Orientation, owner: int, other: int) -> None:
    """Add an edge that counts towards the load of `owner`."""
    arcs, arc = graph.arcs, graph.start[owner] + graph.load[owner]
    twin = graph.start[other] + graph.degree[other]
    _move(arcs, arc, graph.start[owner] + graph.degree[owner])
    _place(arcs, arc, other, twin)
    _place(arcs, twin, owner, arc)
    graph.load[owner] += 1
    graph.degree[owner] += 1
    graph.degree[other] += 1
    graph.cached_edges += graph.cached[owner] & graph.cached[other]


@inline
def find_edge(graph: Orientation, first: int, second: int) -> tuple[int, int]:
    """The owner of a live edge between two vertices, and its arc."""
    for arc in range(graph.start[first], graph.start[first] + graph.load[first]):
        if graph.arcs[arc].neighbour == second:
            return first, arc
    arc = graph.start[second]
    while graph.arcs[arc].neighbour != first:
        arc += 1
    return second, arc


@inline
def remove_edge(graph: Orientation, owner: int, arc: int) -> None:
    """Remove the edge of one of the owner's out-arcs."""
    arcs = graph.arcs
    other, twin = arcs[arc].neighbour, arcs[arc].twin
    graph.load[owner] -= 1
    graph.degree[owner] -= 1
    graph.degree[other] -= 1
    boundary = graph.start[owner] + graph.load[owner]
    _move(arcs, graph.start[other] + graph.degree[other], twin)
    _move(arcs, boundary, arc)
    _move(arcs, graph.start[owner] + graph.degree[owner], boundary)
    graph.cached_edges -= graph.cached[owner] & graph.cached[other]


@inline
def flip(graph: Orientation, arc: int) -> None:
    """Hand an owned arc's edge to its other end. The owner's in-arcs and that end's out-arcs stay put."""
    arcs = graph.arcs
    other, twin = arcs[arc].neighbour, arcs[arc].twin
    owner = arcs[twin].neighbour
    graph.load[owner] -= 1
    inward, outward = graph.start[owner] + graph.load[owner], graph.start[other] + graph.load[other]
    graph.load[other] += 1
    _move(arcs, inward, arc)
    _move(arcs, outward, twin)
    _place(arcs, inward, other, outward)
    _place(arcs, outward, owner, inward)
    graph.flips += 1


@inline
def begin_search(graph: Orientation) -> None:
    """Forget what the last search reached."""
    graph.searches += 1
    graph.reached = 0


@inline
def add_root(graph: Orientation, vertex: int) -> None:
    """Let the present search start from this vertex too."""
    graph.visited[vertex], graph.via[vertex] = graph.searches, -1
    graph.queue[graph.reached] = vertex
    graph.reached += 1


@inline
def begin_search_from_top(graph: Orientation) -> None:
    """Begin a search whose roots are all the vertices of load `top`."""
    begin_search(graph)
    load, top = graph.load, graph.top
    for vertex in range(len(load)):
        if load[vertex] == top:
            add_root(graph, vertex)


@inline
def _discover(graph: Orientation, vertex: int, direction: int, bound: int) -> None:
    """Queue a vertex's neighbours in one direction that are new and whose load is within the bound."""
    arcs, load, queue, visited, stamp = graph.arcs, graph.load, graph.queue, graph.visited, graph.searches
    start, reached = graph.start[vertex], graph.reached
    boundary = start + load[vertex]
    first, stop = (start, boundary) if direction == OUTWARD else (boundary, start + graph.degree[vertex])
    # Whether a neighbour is new cannot be predicted, so write every arc down and keep it without a branch.
    for arc in range(first, stop):
        other = arcs[arc].neighbour
        queue[reached] = arc
        reached += (visited[other] != stamp) & (direction * load[other] <= direction * bound)
        visited[other] = stamp
    for position in range(graph.reached, reached):
        kept = arcs[queue[position]]
        queue[position], graph.via[kept.neighbour] = kept.neighbour, kept.twin
    graph.reached = reached
    graph.arcs_scanned += stop - first


@inline
def search(graph: Orientation, direction: int, bound: int, goal: int, on_discovery: bool) -> int:
    """Search breadth-first from the roots, and return the first vertex whose load meets `goal`, or -1.

    Outward, it enters loads up to `bound` and looks for one up to `goal`; inward, from those values on.
    A vertex is tested when it is discovered, or else when it leaves the queue.
    """
    done = tested = 0
    while done < graph.reached:
        while tested < (graph.reached if on_discovery else done + 1):
            vertex: int = graph.queue[tested]
            if direction * graph.load[vertex] <= direction * goal:
                return vertex
            tested += 1
        _discover(graph, graph.queue[done], direction, bound)
        done += 1
    return -1


@routine
def reverse_path(graph: Orientation, direction: int, vertex: int) -> int:
    """Reverse the path by which the last search reached a vertex, and return its root."""
    while graph.via[vertex] >= 0:
        arc = graph.via[vertex]
        vertex = graph.arcs[arc].neighbour
        flip(graph, graph.arcs[arc].twin if direction == OUTWARD else arc)
    return vertex


@inline
def recount_top(graph: Orientation) -> None:
    """Count the vertices that have the largest load."""
    load, top, count = graph.load, graph.top, 0
    for vertex in range(len(load)):
        count += load[vertex] == top
    graph.top_count = count
