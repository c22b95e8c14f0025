"""Algorithm 2, the residual search, and the transfer along the path that it finds.

An outlet of a vertex is a positive cell whose edge has an endpoint below the threshold. A round is a run
of searches under one threshold. The paper's transfers take no load below the threshold, so a cell found
to be no outlet stays so for the round and is not read again; `scans` still counts it, as the paper does.
"""

from cap.engine.incidences import give_share, take_share
from cap.engine.loads import least_loaded_cell, raise_load
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline


@inline
def _first_low_cell(s: State, own: int) -> int:
    """The first cell of this cell's edge whose vertex is below the threshold, or NONE."""
    first = own - s.ends[own].offset
    for cell in range(first, first + s.ends[own].size):
        if s.loads[s.ends[cell].vertex] < s.threshold:
            return cell
    return NONE


@inline
def _scan(s: State, start: int, begin: int, stop: int) -> int:
    """The position of the first outlet from `begin` on in the list at `start`, or `stop`."""
    position = begin
    while position < stop and _first_low_cell(s, s.lists[start + position]) == NONE:
        position += 1
    s.search_work += position - begin + 1
    return position


@inline
def _find_outlet(s: State, v: int) -> int:
    """The first outlet of v, or NONE. The fast policy starts where it last succeeded, and wraps around."""
    vertex = s.vertices[v]
    start, owned, work = vertex.start, vertex.owned, s.search_work
    if vertex.round == s.round:
        position = _scan(s, start, vertex.cursor, owned)
    else:
        resume = min(vertex.cursor, owned) if s.fast else owned
        position = _scan(s, start, resume, owned)
        if position == owned:
            vertex.round = s.round
            position = _scan(s, start, 0, resume)
            position = owned if position == resume else position
    vertex.cursor = position
    s.scans += s.search_work - work if s.fast else min(position + 1, owned)
    return int(s.lists[start + position]) if position < owned else NONE


@inline
def _note_step(s: State, place: int, parent: int, donor: int, receiver: int) -> None:
    step = s.steps[place]
    step.parent, step.donor, step.receiver = parent, donor, receiver
    s.queue[place] = s.ends[receiver].vertex


@inline
def _enqueue_endpoints(s: State, parent: int, donor: int, stamp: int, tail: int) -> int:
    first = donor - s.ends[donor].offset
    s.search_work += 1
    if s.cells[first].stamp != stamp:
        s.cells[first].stamp = stamp
        for cell in range(first, first + s.ends[donor].size):
            if s.seen[s.ends[cell].vertex] != stamp:
                s.seen[s.ends[cell].vertex] = stamp
                _note_step(s, tail, parent, donor, cell)
                tail += 1
    return tail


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
        if s.loads[s.queue[head]] < s.threshold:
            return head  # a fast transfer lowered it after its neighbours were scanned
        outlet = _find_outlet(s, s.queue[head])
        if outlet != NONE:
            receiver = least_loaded_cell(s, outlet) if s.fast else _first_low_cell(s, outlet)
            _note_step(s, tail, head, outlet, receiver)
            return tail
        head += 1
        while head == tail and parent < head:
            vertex = s.vertices[s.queue[parent]]
            if position < vertex.owned:
                tail = _enqueue_endpoints(s, parent, s.lists[vertex.start + position], stamp, tail)
                position += 1
            else:
                parent, position = parent + 1, 0
    s.queue_size = tail
    return NONE


@inline
def transfer(s: State, end: int, wanted: int) -> None:
    """Move up to `wanted` units along the path to `queue[end]`, as far as its smallest donor share allows."""
    amount, place = wanted, end
    while place > 0:
        amount = min(amount, s.cells[s.steps[place].donor].share)
        place = s.steps[place].parent
    place = end
    while place > 0:
        step = s.steps[place]
        take_share(s, step.donor, amount)
        give_share(s, step.receiver, amount)
        place = step.parent
    s.loads[s.queue[0]] -= amount
    raise_load(s, s.queue[end], amount)
    s.paths += 1
    s.moved += amount
