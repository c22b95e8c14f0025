"""Minimum-degree peeling, which looks for a denser witness.

A suffix of the peeling order that is denser than L has only vertices of degree above L, so the others
are left out from the start. The rest wait in a heap, whose keys are a degree above a vertex's number, so that
ties go to the lowest vertex. The order is written to `queue`.
"""

from cap.engine.state import State, fresh_stamp
from cap.engine.witness import install_witness
from cap.native import inline, routine

_VERTEX_BITS = 32
_VERTEX_MASK = 2**_VERTEX_BITS - 1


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
def _place(s: State, key: int, position: int) -> None:
    s.peel_heap[position], s.peel_position[key & _VERTEX_MASK] = key, position


@inline
def _sift_up(s: State, v: int, position: int) -> None:
    key = s.peel_degree[v] << _VERTEX_BITS | v
    while position > 0 and key < s.peel_heap[(position - 1) >> 1]:
        _place(s, s.peel_heap[(position - 1) >> 1], position)
        position = (position - 1) >> 1
    _place(s, key, position)


@inline
def _fill_heap(s: State) -> int:
    """Put the vertices of the stamped edges in the heap, and return how many there are."""
    count = 0
    for v in range(s.n):
        if s.peel_degree[v] > 0:
            _sift_up(s, v, count)
            count += 1
    return count


@inline
def _pop_least(s: State, length: int) -> int:
    """Take the vertex of least degree out of the heap, and return it.

    The gap at the top sinks to a leaf, from which the last vertex rises.
    """
    least: int = s.peel_heap[0] & _VERTEX_MASK
    position, last = 0, length - 1
    while 2 * position + 1 < last:
        child = 2 * position + 1
        child += child + 1 < last and s.peel_heap[child + 1] < s.peel_heap[child]
        _place(s, s.peel_heap[child], position)
        position = child
    _sift_up(s, s.peel_heap[last] & _VERTEX_MASK, position)
    return least


@inline
def _peel_vertex(s: State, v: int, standing: int) -> None:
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
                    other = s.ends[incidence].vertex
                    s.peel_degree[other] -= 1
                    _sift_up(s, other, s.peel_position[other])


@routine
def refresh_by_peeling(s: State) -> None:
    """Make the densest suffix of the peeling order the witness, if it is strictly denser."""
    s.refreshes += 1
    standing = fresh_stamp(s)
    edges = _count_candidate_edges(s, s.witness_edges // s.witness_size, standing)
    count = _fill_heap(s)
    best_place, best_edges, best_size = count, s.witness_edges, s.witness_size
    for place in range(count):
        if edges * best_size > best_edges * (count - place):
            best_place, best_edges, best_size = place, edges, count - place
        v = s.queue[place] = _pop_least(s, count - place)
        edges -= s.peel_degree[v]
        _peel_vertex(s, v, standing)
    if best_place < count:
        install_witness(s, best_place, count, best_edges)
