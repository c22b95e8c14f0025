"""Minimum-degree peeling, which looks for a denser witness.

A suffix of the peeling order that is denser than L has only vertices of degree above L, so the others
are left out from the start. The order is kept sorted by degree in `queue`, with `buckets[d]` the place
where degree d begins.
"""

from cap.engine.state import State, fresh_stamp
from cap.engine.witness import install_witness
from cap.native import inline, routine


@inline
def _count_candidate_edges(s: State, floor: int, standing: int) -> int:
    """Stamp the edges whose endpoints all have a degree above `floor`, and count them at each endpoint."""
    edges = 0
    for slot in range(s.slots_end):
        first = s.first_cell[slot]
        if first < 0:
            continue
        stop, inside = first + s.cells[first].size, True
        for cell in range(first, stop):
            inside &= s.vertices[s.cells[cell].vertex].degree > floor
        if inside:
            edges += 1
            s.cells[first].stamp = standing
            for cell in range(first, stop):
                s.vertices[s.cells[cell].vertex].peel_degree += 1
    return edges


@inline
def _sort_by_degree(s: State, edges: int) -> int:
    """Counting-sort the vertices of the stamped edges into the queue; return how many there are."""
    for degree in range(edges + 1):
        s.buckets[degree] = 0
    for v in range(s.n):
        if s.vertices[v].peel_degree > 0:
            s.buckets[s.vertices[v].peel_degree] += 1
    for degree in range(edges):
        s.buckets[degree + 1] += s.buckets[degree]
    count: int = s.buckets[edges]
    for v in range(s.n):
        vertex = s.vertices[v]
        if vertex.peel_degree > 0:
            s.buckets[vertex.peel_degree] -= 1
            vertex.peel_position = s.buckets[vertex.peel_degree]
            s.queue[vertex.peel_position] = v
    return count


@inline
def _lower_degree(s: State, v: int, peeled: int) -> None:
    vertex = s.vertices[v]
    front = max(s.buckets[vertex.peel_degree], peeled)
    s.buckets[vertex.peel_degree] = front + 1
    vertex.peel_degree -= 1
    other = s.queue[front]
    s.queue[vertex.peel_position], s.vertices[other].peel_position = other, vertex.peel_position
    s.queue[front], vertex.peel_position = v, front


@inline
def _peel_vertex(s: State, place: int, standing: int) -> None:
    v = s.queue[place]
    vertex = s.vertices[v]
    entry = vertex.start
    while vertex.peel_degree > 0:
        own = s.lists[entry]
        entry += 1
        first = own - s.cells[own].offset
        if s.cells[first].stamp == standing:
            s.cells[first].stamp = 0
            vertex.peel_degree -= 1
            for cell in range(first, first + s.cells[first].size):
                if cell != own:
                    _lower_degree(s, s.cells[cell].vertex, place + 1)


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
        edges -= s.vertices[s.queue[place]].peel_degree
        _peel_vertex(s, place, standing)
    if best_place < count:
        install_witness(s, best_place, count, best_edges)
