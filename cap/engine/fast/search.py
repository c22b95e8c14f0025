"""The paper's search, but a scan resumes where it last succeeded, and ends at the lightest vertex."""

from cap.engine.shares import enqueue_endpoints, note_step
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline


@inline
def least_loaded_incidence(s: State, own: int) -> int:
    """The incidence of this incidence's edge whose vertex has the least load."""
    first = own - s.ends[own].offset
    best, lowest = own, s.loads[s.ends[own].vertex]
    for incidence in range(first, first + s.ends[own].size):
        load = s.loads[s.ends[incidence].vertex]
        best = incidence if load < lowest else best
        lowest = min(lowest, load)
    return best


@inline
def _is_outlet(s: State, own: int) -> bool:
    first = own - s.ends[own].offset
    for incidence in range(first, first + s.ends[own].size):
        if s.loads[s.ends[incidence].vertex] < s.threshold:
            return True
    return False


@inline
def _scan(s: State, start: int, begin: int, stop: int) -> int:
    """The position of the first outlet from `begin` on in the list at `start`, or `stop`."""
    position = begin
    while position < stop and not _is_outlet(s, s.lists[start + position]):
        position += 1
    s.scans += position - begin + 1
    return position


@inline
def _find_outlet(s: State, v: int) -> int:
    """A positive incidence of v with an endpoint below the threshold. A round wraps around only once."""
    vertex = s.vertices[v]
    start, owned = vertex.start, vertex.owned
    resume = min(vertex.cursor, owned)
    position = _scan(s, start, resume, owned)
    if position == owned and vertex.round != s.round:
        vertex.round = s.round
        position = _scan(s, start, 0, resume)
        position = owned if position == resume else position
    vertex.cursor = position
    return int(s.lists[start + position]) if position < owned else NONE


@inline
def search(s: State, root: int) -> int:
    """The place in the queue of a vertex below the threshold, or NONE with the reached set in the queue."""
    stamp = fresh_stamp(s)
    s.seen[root], s.queue[0] = stamp, root
    head, tail, parent, position = 0, 1, 0, 0
    while head < tail:
        if s.loads[s.queue[head]] < s.threshold:
            return head  # a transfer lowered it after its neighbours were scanned
        outlet = _find_outlet(s, s.queue[head])
        if outlet != NONE:
            note_step(s, tail, head, outlet, least_loaded_incidence(s, outlet))
            return tail
        head += 1
        while head == tail and parent < head:
            vertex = s.vertices[s.queue[parent]]
            if position < vertex.owned:
                tail = enqueue_endpoints(s, parent, s.lists[vertex.start + position], stamp, tail)
                position += 1
                s.scans += 1
            else:
                parent, position = parent + 1, 0
    s.queue_size = tail
    return NONE
