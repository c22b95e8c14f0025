"""INS/DEL's maximum flow, run on the orientation itself: sending flow along an arc reverses it.

Each vertex of load D may give up one unit, and each vertex may fill up to load D - 1.
"""

from cap.native import Int32s, Struct, inline, routine
from cap_baselines import orientation
from cap_baselines.orientation import Orientation


class Distances(Struct):
    """The layers of one phase of Dinic's algorithm."""

    depth: Int32s
    next_arc: Int32s
    """For each vertex in the layers, its first out-arc that is not known to be a dead end."""
    path: Int32s


@inline
def _build_layers(graph: Orientation, layers: Distances) -> bool:
    """Find each vertex's distance from load D, up to the nearest that can take more; say if there is one."""
    orientation.begin_search_from_top(graph)
    found = orientation.search(graph, orientation.OUTWARD, graph.top, graph.top - 2, False)
    for position in range(graph.reached):
        vertex = graph.queue[position]
        via = graph.via[vertex]
        layers.depth[vertex] = 0 if via < 0 else layers.depth[graph.arcs[via].neighbour] + 1
        layers.next_arc[vertex] = graph.start[vertex]
    return found >= 0


@inline
def _step_down(graph: Orientation, layers: Distances, vertex: int) -> int:
    """The end of a vertex's next out-arc into the following layer, or -1."""
    while layers.next_arc[vertex] < graph.start[vertex] + graph.load[vertex]:
        other: int = graph.arcs[layers.next_arc[vertex]].neighbour
        graph.arcs_scanned += 1
        if graph.visited[other] == graph.searches and layers.depth[other] == layers.depth[vertex] + 1:
            return other
        layers.next_arc[vertex] += 1
    return -1


@inline
def _augment(graph: Orientation, layers: Distances, source: int) -> None:
    """Send one unit from a source down the layers to a vertex with spare capacity, if it can get there."""
    path, length = layers.path, 0
    path[0] = source
    while graph.load[path[length]] > graph.top - 2:
        other = _step_down(graph, layers, path[length])
        if other >= 0:
            length += 1
            path[length] = other
        elif length == 0:
            return
        else:
            length -= 1
            layers.next_arc[path[length]] += 1
    for position in range(length):
        orientation.flip(graph, layers.next_arc[path[position]])


@routine
def drain_top(graph: Orientation, layers: Distances) -> None:
    """Reverse paths until none leads from load D to a load of D - 2 or less."""
    while _build_layers(graph, layers):
        for position in range(graph.reached):
            source = graph.queue[position]
            if layers.depth[source] > 0:
                break
            _augment(graph, layers, source)
