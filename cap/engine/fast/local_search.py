"""Improving the witness a vertex at a time, in place of peeling.

Each vertex knows its gain: the weight that the witness has, or would have, only through it. A member whose
gain is below L makes the witness denser by leaving, and an outsider whose gain is above L by joining.
"""

from cap.engine.edges import weight_of
from cap.engine.load_tree import list_loaded
from cap.engine.state import LARGE_EDGE, State, fresh_stamp
from cap.engine.witness import set_witness_edges
from cap.native import inline, ratio_exceeds, routine


@inline
def count_edge(s: State, first: int, weight: int) -> None:
    """Enter a new edge's weight in the gains and in M; or with a negative weight, take an old one out."""
    stop, outside, outsider = first + s.ends[first].size, 0, 0
    if stop == first + 1:
        s.loop_weight += weight
    for incidence in range(first, stop):
        v = s.ends[incidence].vertex
        is_outside = 1 - s.vertices[v].in_witness
        outside += is_outside
        outsider += v * is_outside
    if outside == 1:
        s.vertices[outsider].gain += weight
    elif outside == 0:
        for incidence in range(first, stop):
            s.vertices[s.ends[incidence].vertex].gain += weight
        set_witness_edges(s, s.witness_edges + weight)


@routine
def _has_two_outsiders(s: State, own: int) -> bool:
    """Whether at least two other endpoints of this incidence's edge are outside the witness.

    Looking outwards from this incidence keeps it cheap for an edge's vertices to flip in their order.
    """
    offset, size, outside = s.ends[own].offset, s.ends[own].size, 0
    for distance in range(1, size):
        if offset + distance < size:
            outside += 1 - s.vertices[s.ends[own + distance].vertex].in_witness
        if distance <= offset:
            outside += 1 - s.vertices[s.ends[own - distance].vertex].in_witness
        if outside >= 2:
            return True
    return False


@inline
def _flip(s: State, v: int, sign: int) -> None:
    """Let v join (1) or leave (-1). The caller keeps the list of members, and the bounds."""
    vertex = s.vertices[v]
    vertex.in_witness = 1
    for entry in range(vertex.start, vertex.start + vertex.degree):
        own = s.lists[entry]
        first = own - s.ends[own].offset
        if s.ends[own].size > LARGE_EDGE and _has_two_outsiders(s, own):
            continue
        stop, outside, outsider = first + s.ends[own].size, 0, 0
        for incidence in range(first, stop):
            u = s.ends[incidence].vertex
            is_outside = 1 - s.vertices[u].in_witness
            outside += is_outside
            outsider += u * is_outside
        if outside == 1:
            s.vertices[outsider].gain += sign * weight_of(s, first)
        elif outside == 0:
            for incidence in range(first, stop):
                s.vertices[s.ends[incidence].vertex].gain += (
                    0 if incidence == own else sign * weight_of(s, first)
                )
    vertex.in_witness = sign > 0
    s.witness_edges += sign * vertex.gain
    s.witness_size += sign
    s.witness_version += 1
    s.scans += vertex.degree


@routine
def _join(s: State, v: int) -> None:
    s.witness[s.witness_size] = v
    _flip(s, v, 1)


@routine
def _leave(s: State, place: int) -> None:
    v, s.witness[place] = s.witness[place], s.witness[s.witness_size - 1]
    _flip(s, v, -1)


@inline
def _clear(s: State) -> None:
    """Empty the witness in one pass over the vertices, which is cheaper than many departures."""
    for v in range(s.n):
        s.vertices[v].in_witness = s.vertices[v].gain = 0
    s.witness_edges = s.witness_size = 0
    s.witness_version += 1


@routine
def replace_witness(s: State, size: int) -> None:
    """Make `queue[:size]` the witness."""
    stamp = fresh_stamp(s)
    for i in range(size):
        s.seen[s.queue[i]] = stamp
    saved = 0
    for place in range(s.witness_size):
        degree = s.vertices[s.witness[place]].degree
        saved += degree if s.seen[s.witness[place]] != stamp else -degree
    if 4 * saved > s.n and s.loop_weight == 0:  # a one-vertex edge is a gain with any witness
        _clear(s)
    for place in range(s.witness_size - 1, -1, -1):
        if s.seen[s.witness[place]] != stamp:
            _leave(s, place)
    for i in range(size):
        if not s.vertices[s.queue[i]].in_witness:
            _join(s, s.queue[i])
    set_witness_edges(s, s.witness_edges)


@routine
def improve_witness(s: State) -> int:
    """Let members leave and well-loaded outsiders join wherever that makes the witness denser.

    It makes one pass, and returns how many vertices it looked at.
    """
    members = s.witness_size
    for place in range(members - 1, -1, -1):
        if ratio_exceeds(s.witness_edges, s.witness_size, s.vertices[s.witness[place]].gain, 1):
            _leave(s, place)
    mean = s.units * s.witness_edges // s.witness_size
    count = list_loaded(s, mean - mean // 8, s.queue)
    for i in range(count):
        vertex = s.vertices[s.queue[i]]
        if not vertex.in_witness and ratio_exceeds(vertex.gain, 1, s.witness_edges, s.witness_size):
            _join(s, s.queue[i])
    set_witness_edges(s, s.witness_edges)
    s.refreshes += 1
    return members + count
