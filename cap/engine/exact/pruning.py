"""Dropping what cannot matter: each vertex of a densest set has a degree of at least its density."""

from cap.engine.exact.core import OUT, Core, adopt
from cap.engine.prefetching import FROM_VERTICES
from cap.native import inline, prefetch, ratio_exceeds, routine

_AHEAD = 24
_WORTHWHILE = 8  # a pass must drop more than this part of the weight or of the vertices


@routine
def keep_everything(c: Core) -> None:
    """Make every vertex active and every edge kept, as pruning starts."""
    c.kept_edges, c.kept_incidences, c.kept_weight = c.edge_count, c.incidence_count, 0
    c.active_count = c.vertex_count
    for e in range(c.edge_count):
        c.kept_weight += c.edges[e].weight
    for v in range(c.vertex_count):
        c.active[v], c.labels[v] = v, 0


@inline
def _drop_light_vertices(c: Core) -> None:
    least, count = (c.weight + c.size - 1) // c.size, 0
    for i in range(c.active_count):
        v = c.active[count] = c.active[i]
        stays = c.degrees[v] >= max(least, 1)
        c.labels[v] = 0 if stays else OUT
        count += stays
    c.active_count = count


@inline
def _prefetch(c: Core, e: int) -> None:
    first = c.edges[e].first
    for incidence in range(first, first + c.incidences[first].size):
        prefetch(c.labels, c.incidences[incidence].vertex)
        prefetch(c.degrees, c.incidences[incidence].vertex)


@inline
def _drop_their_edges(c: Core) -> None:
    """Move the edges of the dropped vertices behind the kept ones.

    All of such an edge's weight goes to a dropped vertex, which can bear it.
    """
    e = 0
    while e < c.kept_edges:
        edge = c.edges[e]
        first, weight, origin = edge.first, edge.weight, edge.origin
        stop, lowest = first + c.incidences[first].size, 0
        for incidence in range(first, stop):
            lowest |= c.labels[c.incidences[incidence].vertex]
        if c.vertex_count >= FROM_VERTICES:
            # After a kept edge comes the next, and after a dropped one the last.
            coming = c.kept_edges - _AHEAD if lowest == OUT else e + _AHEAD
            _prefetch(c, min(max(coming, 0), c.kept_edges - 1))
        if lowest != OUT:
            e += 1
            continue
        units = weight * c.units if c.slack_numerator else weight
        for incidence in range(first, stop):
            v = c.incidences[incidence].vertex
            c.degrees[v] -= weight
            c.incidences[incidence].share = share = units & c.labels[v]  # OUT is all ones
            units -= share
        c.kept_edges -= 1
        c.kept_weight -= weight
        c.kept_incidences -= stop - first
        last = c.edges[c.kept_edges]
        edge.first, edge.weight, edge.origin = last.first, last.weight, last.origin
        last.first, last.weight, last.origin = first, weight, origin


@routine
def prune(c: Core) -> None:
    """Drop the vertices of too low a degree, and their edges, again and again while it pays.

    What is left is often denser than the set known, which prunes more.
    """
    while c.active_count > 0:
        if ratio_exceeds(c.kept_weight, c.active_count, c.weight, c.size):
            adopt(c, 0, c.kept_weight)
        least, light, light_degrees = (c.weight + c.size - 1) // c.size, 0, 0.0
        for i in range(c.active_count):
            if c.degrees[c.active[i]] < least:
                light += 1
                light_degrees += c.degrees[c.active[i]]
        if light_degrees * _WORTHWHILE <= c.kept_weight and light * _WORTHWHILE <= c.active_count:
            return
        c.work += c.kept_incidences
        _drop_light_vertices(c)
        _drop_their_edges(c)
