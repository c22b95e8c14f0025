"""The split of a changing hypergraph into a core, which holds every densest set, and a periphery.

An edge with an endpoint outside the core is charged whole to one such endpoint. While every charge is below
the optimum, a set would only get denser by losing its peripheral vertices. So updates there cannot change the
answer.
"""

from cap.engine.edges import weight_of
from cap.engine.load_tree import list_loaded, note_load
from cap.engine.state import LARGE_EDGE, NONE, State
from cap.native import inline, routine


@inline
def chain(s: State, first: int, owner: int) -> None:
    """Charge an edge to a vertex or, with NONE, put it in the core."""
    entry = s.slot_of[first] + 1
    link = s.links[entry]
    link.owner, link.after = owner, 0
    if owner == NONE:
        link.before, s.core_slots[s.core_edges] = s.core_edges, entry - 1
        s.core_edges += 1
        s.core_incidences += s.ends[first].size
    else:
        link.before, s.vertices[owner].last_charged = s.vertices[owner].last_charged, entry
        s.links[link.before].after = entry  # entry 0 takes what has no place
        s.loads[owner] += weight_of(s, first)
        note_load(s, owner)


@inline
def unchain(s: State, first: int) -> None:
    """Take an edge out of the core's list, or out of the charges of its owner."""
    link = s.links[s.slot_of[first] + 1]
    if link.owner == NONE:
        s.core_edges -= 1
        s.core_incidences -= s.ends[first].size
        moved = s.core_slots[link.before] = s.core_slots[s.core_edges]
        s.links[moved + 1].before = link.before
    else:
        s.links[link.before].after, s.links[link.after].before = link.after, link.before
        vertex = s.vertices[link.owner]
        vertex.last_charged = vertex.last_charged if link.after else link.before
        s.loads[link.owner] -= weight_of(s, first)


@routine
def _next_peripheral(s: State, first: int) -> int:
    """The next incidence of a large edge whose vertex is outside the core, if it has one.

    A large edge may be charged to each endpoint in turn, so it is not read whole each time.
    """
    size = s.ends[first].size
    for _ in range(size):
        s.resume_offset = s.resume_offset + 1 if s.resume_offset + 1 < size else 0
        if not s.vertices[s.ends[first + s.resume_offset].vertex].in_core:
            break
    return first + s.resume_offset


@inline
def charge(s: State, first: int) -> int:
    """Charge an edge to its lightest peripheral endpoint, and return that; with none, it joins the core."""
    owner, lowest = NONE, 2**62
    start, stop = first, first + s.ends[first].size
    if stop - start > LARGE_EDGE:
        start = _next_peripheral(s, first)
        stop = min(stop, start + LARGE_EDGE)
    for incidence in range(start, stop):
        v = s.ends[incidence].vertex
        load = s.loads[v] | (s.vertices[v].in_core << 62)
        owner = v if load < lowest else owner
        lowest = min(lowest, load)
    chain(s, first, owner)
    s.stale |= owner == NONE
    return owner


@routine
def promote(s: State, level: int) -> None:
    """Move each vertex charged above the level into the core, and charge its edges anew."""
    count = list_loaded(s, level, s.queue)
    for i in range(count):
        s.vertices[s.queue[i]].in_core = 1
    while count > 0:
        count -= 1
        v = s.queue[count]
        entry, s.vertices[v].last_charged, s.loads[v] = s.vertices[v].last_charged, 0, 0
        while entry:
            first, entry = s.first_incidence[entry - 1], s.links[entry].before
            owner = charge(s, first)
            s.scans += 1
            if owner != NONE and s.loads[owner] > level:
                s.vertices[owner].in_core, s.queue[count] = 1, owner
                count += 1
