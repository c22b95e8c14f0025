"""Algorithm 2, the residual search.

An outlet of a vertex is a positive incidence whose edge has an endpoint below the threshold. A round is a run
of searches under one threshold. Transfers take no load below the threshold, so an incidence found
to be no outlet stays so for the round and is not read again; `scans` still counts it, as the paper does.
"""

from cap.engine.shares import enqueue_endpoints, note_step
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline


@inline
def _first_low_incidence(s: State, own: int) -> int:
    """The first incidence of this incidence's edge whose vertex is below the threshold, or NONE."""
    first = own - s.ends[own].offset
    for incidence in range(first, first + s.ends[own].size):
        if s.loads[s.ends[incidence].vertex] < s.threshold:
            return incidence
    return NONE


@inline
def _find_outlet(s: State, v: int) -> int:
    """The first outlet of v, or NONE."""
    vertex = s.vertices[v]
    position = vertex.cursor if vertex.round == s.round else 0
    while position < vertex.owned and _first_low_incidence(s, s.lists[vertex.start + position]) == NONE:
        position += 1
    vertex.cursor, vertex.round = position, s.round
    s.scans += min(position + 1, vertex.owned)
    return int(s.lists[vertex.start + position]) if position < vertex.owned else NONE


@inline
def search(s: State, root: int) -> int:
    """Search breadth-first from the root for a vertex loaded below the threshold.

    Returns that vertex's place in the queue, or NONE with the reached set R in the queue. Most searches
    end long before their queue does, so a scanned vertex's neighbours are queued only when the queue
    runs dry. The order of visits, and so the path, is that of Algorithm 2.
    """
    stamp = fresh_stamp(s)
    s.seen[root], s.queue[0] = stamp, root
    head, tail, parent, position = 0, 1, 0, 0
    while head < tail:
        outlet = _find_outlet(s, s.queue[head])
        if outlet != NONE:
            note_step(s, tail, head, outlet, _first_low_incidence(s, outlet))
            return tail
        head += 1
        while head == tail and parent < head:
            vertex = s.vertices[s.queue[parent]]
            if position < vertex.owned:
                tail = enqueue_endpoints(s, parent, s.lists[vertex.start + position], stamp, tail)
                position += 1
            else:
                parent, position = parent + 1, 0
    s.queue_size = tail
    return NONE
