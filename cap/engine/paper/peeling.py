"""Minimum-degree peeling, which looks for a denser witness.

A suffix of the peeling order that is denser than L has only vertices of degree above L, so the others
are left out from the start. The order is kept sorted by degree in `queue`, with `buckets[d]` the place
where degree d begins.
"""

from cap.engine.state import State, fresh_stamp
from cap.engine.witness import install_witness
from cap.native import inline, routine


@inline
def _all_above(s: State, first: int, floor: int) -> bool:
    above = True
    for incidence in range(first, first + s.ends[first].size):
        above &= s.vertices[s.ends[incidence].vertex].degree > floor
    return above


@inline
def _count_candidate_edges(s: State, floor: int, standing: int) -> int:
    """Stamp the edges whose endpoints all have a degree above `floor`, and count them at each endpoint."""
    edges = 0
    for v in range(s.n):
        vertex = s.vertices[v]
        if vertex.degree <= floor:
            continue
        for entry in range(vertex.start, vertex.start + vertex.owned):
            first = s.lists[entry] - s.ends[s.lists[entry]].offset
            if s.incidences[first].stamp != standing and _all_above(s, first, floor):
                s.incidences[first].stamp = standing
                edges += 1
                for incidence in range(first, first + s.ends[first].size):
                    s.peel_degree[s.ends[incidence].vertex] += 1
    return edges


@inline
def _sort_by_degree(s: State, edges: int) -> int:
    """Counting-sort the vertices of the stamped edges into the queue; return how many there are."""
    for degree in range(edges + 1):
        s.buckets[degree] = 0
    for v in range(s.n):
        if s.peel_degree[v] > 0:
            s.buckets[s.peel_degree[v]] += 1
    for degree in range(edges):
        s.buckets[degree + 1] += s.buckets[degree]
    count: int = s.buckets[edges]
    for v in range(s.n):
        if s.peel_degree[v] > 0:
            s.buckets[s.peel_degree[v]] -= 1
            s.peel_position[v] = s.buckets[s.peel_degree[v]]
            s.queue[s.peel_position[v]] = v
    return count


@inline
def _lower_degree(s: State, v: int, peeled: int) -> None:
    front = max(s.buckets[s.peel_degree[v]], peeled)
    s.buckets[s.peel_degree[v]] = front + 1
    s.peel_degree[v] -= 1
    other = s.queue[front]
    s.queue[s.peel_position[v]], s.peel_position[other] = other, s.peel_position[v]
    s.queue[front], s.peel_position[v] = v, front


@inline
def _peel_vertex(s: State, place: int, standing: int) -> None:
    v = s.queue[place]
    entry = s.vertices[v].start
    while s.peel_degree[v] > 0:
        own = s.lists[entry]
        entry += 1
        first = own - s.ends[own].offset
        if s.incidences[first].stamp == standing:
            s.incidences[first].stamp = 0
            s.peel_degree[v] -= 1
            for incidence in range(first, first + s.ends[first].size):
                if incidence != own:
                    _lower_degree(s, s.ends[incidence].vertex, place + 1)


@routine
def refresh_by_peeling(s: State) -> None:
    """Make the densest suffix of the peeling order the witness, if it is strictly denser."""
    s.refreshes += 1
    standing = fresh_stamp(s)
    edges = _count_candidate_edges(s, s.witness_edges // s.witness_size, standing)
    count = _sort_by_degree(s, edges)
    best_place, best_edges, best_size = count, s.witness_edges, s.witness_size
    for place in range(count):
        if edges * best_size > best_edges * (count - place):
            best_place, best_edges, best_size = place, edges, count - place
        edges -= s.peel_degree[s.queue[place]]
        _peel_vertex(s, place, standing)
    if best_place < count:
        install_witness(s, best_place, count, best_edges)
