"""Pushing load until none is above the capacity or what is above is stuck: push-relabel on the hypergraph.

A vertex can pass its share of an edge to any other endpoint. Its label is at most its distance to a vertex
with spare capacity, and is 0 exactly if it has spare capacity itself.
"""

from cap.engine.exact.core import FAR, Core
from cap.engine.state import LARGE_EDGE
from cap.native import inline, prefetch, routine

_LAST_MARK = 127
_PASSES_PER_LABELLING = 4
_PREFETCH_FROM = 2**16  # incidences; fewer stay in the cache anyway
_AHEAD = 3
_PREFETCHED_ENTRIES = 12


@routine
def list_incidences(c: Core) -> None:
    """Index the kept edges by vertex."""
    for v in range(c.vertex_count):
        c.cursors[v] = 0
    for e in range(c.kept_edges):
        first = c.edges[e].first
        c.visited[first] = 0
        for incidence in range(first, first + c.incidences[first].size):
            c.cursors[c.incidences[incidence].vertex] += 1
    c.starts[0] = c.labellings = 0
    for v in range(c.vertex_count):
        c.starts[v + 1] = c.cursors[v] = c.starts[v] + c.cursors[v]
    for e in range(c.kept_edges):
        first = c.edges[e].first
        for incidence in range(first, first + c.incidences[first].size):
            v = c.incidences[incidence].vertex
            c.cursors[v] -= 1
            c.lists[c.cursors[v]] = incidence
            if len(c.neighbours):
                c.neighbours[c.cursors[v]] = c.incidences[incidence ^ 1].vertex


@inline
def _fresh_mark(c: Core) -> int:
    if c.labellings % _LAST_MARK == 0 and c.labellings > 0:
        for e in range(c.kept_edges):
            c.visited[c.edges[e].first] = 0
    c.labellings += 1
    return (c.labellings - 1) % _LAST_MARK + 1


@inline
def _prefetch_queued(c: Core, head: int, tail: int) -> None:
    """Ask for what the next vertices in the queue will read, in three steps as each needs the one before."""
    if c.kept_incidences < _PREFETCH_FROM or head + 3 * _AHEAD >= (tail if tail >= head else c.active_count):
        return
    v = c.queue[head + 3 * _AHEAD]
    prefetch(c.starts, v)
    prefetch(c.cursors, v)
    prefetch(c.loads, v)
    prefetch(c.lists, c.starts[c.queue[head + 2 * _AHEAD]])
    v = c.queue[head + _AHEAD]
    for entry in range(c.starts[v], min(c.starts[v + 1], c.starts[v] + _PREFETCHED_ENTRIES)):
        prefetch(c.incidences, c.lists[entry])


@inline
def _reach_neighbours(c: Core, v: int, tail: int) -> int:
    """Label and queue a vertex's neighbours in an ordinary graph, as a step of `label`.

    Most neighbours have a label already, and their edges are not read.
    """
    further = c.labels[v] + 1
    for entry in range(c.starts[v], c.starts[v + 1]):
        u = c.neighbours[entry]
        if c.labels[u] == FAR and c.incidences[c.lists[entry] ^ 1].share > 0:
            c.labels[u], c.queue[tail] = further, u
            tail += 1
    return tail


@routine
def label(c: Core) -> int:
    """Give every active vertex its true distance.

    Returns how many reach spare capacity; the queue lists them by distance.
    """
    tail, head, mark = 0, 0, _fresh_mark(c)
    for i in range(c.active_count):
        v = c.queue[tail] = c.active[i]
        has_spare = c.loads[v] < c.capacity
        c.labels[v] = 0 if has_spare else FAR
        tail += has_spare
    while head < tail < c.active_count:
        _prefetch_queued(c, head, tail)
        v = c.queue[head]
        head += 1
        further = c.labels[v] + 1
        c.work += c.starts[v + 1] - c.starts[v]
        if len(c.neighbours):
            tail = _reach_neighbours(c, v, tail)
            continue
        for entry in range(c.starts[v], c.starts[v + 1]):
            own = c.incidences[c.lists[entry]]
            first = c.lists[entry] - own.offset
            if own.size > 3:
                if c.visited[first] == mark:
                    continue
                c.visited[first] = mark
            for incidence in range(first, first + own.size):
                u = c.incidences[incidence].vertex
                if (c.labels[u] == FAR) & (c.incidences[incidence].share > 0):
                    c.labels[u], c.queue[tail] = further, u
                    tail += 1
    return tail


@inline
def _nearest_incidence(c: Core, own: int) -> int:
    """The other incidence of this edge whose vertex has the lowest label; `own` if there is none."""
    first = own - c.incidences[own].offset
    best, lowest = own, FAR
    for incidence in range(first, first + c.incidences[own].size):
        found = FAR if incidence == own else c.labels[c.incidences[incidence].vertex]
        best = incidence if found < lowest else best
        lowest = min(lowest, found)
    return best


@routine
def _lower_incidence(c: Core, own: int, height: int) -> int:
    """For a large edge: the next incidence whose label is below the height, if there is one."""
    first, size = own - c.incidences[own].offset, c.incidences[own].size
    for step in range(size):
        offset = (c.resume_offset + step) % size
        if c.labels[c.incidences[first + offset].vertex] < height:
            c.resume_offset = offset
            return int(first + offset)
    c.work += size
    return _nearest_incidence(c, own)


@inline
def _enqueue(c: Core, v: int, tail: int) -> int:
    if c.queued[v]:
        return tail
    c.queued[v], c.queue[tail] = 1, v
    return tail + 1 if tail < c.active_count else 0


@inline
def _relabel(c: Core, v: int, new: int) -> None:
    """Give a vertex a new label, and note whether that leaves a gap in the labels.

    Once no vertex has some label, those above it are stuck, and only a labelling can find them all.
    """
    c.label_counts[c.labels[v]] -= 1
    c.has_gap |= c.label_counts[c.labels[v]] == 0
    c.label_counts[min(new, c.active_count + 1)] += 1
    c.labels[v] = new


@inline
def _discharge(c: Core, v: int, tail: int) -> int:
    """Go once round v's incidences, pushing its excess downhill. If some is left, relabel it and queue it."""
    start, stop, entry = c.starts[v], c.starts[v + 1], c.cursors[v]
    height, lowest, excess = c.labels[v], FAR, c.loads[v] - c.capacity
    for _ in range(stop - start):
        own = c.lists[entry]
        c.work += 1
        while c.incidences[own].share > 0:
            if len(c.neighbours):
                target, u = own if c.neighbours[entry] == v else own ^ 1, c.neighbours[entry]
            else:
                is_large = c.incidences[own].size > LARGE_EDGE
                target = _lower_incidence(c, own, height) if is_large else _nearest_incidence(c, own)
                u = c.incidences[target].vertex
            if target == own or c.labels[u] >= height:
                lowest = lowest if target == own else min(lowest, c.labels[u])
                break
            amount = min(excess, c.incidences[own].share)
            if c.labels[u] > 0:
                tail = _enqueue(c, u, tail)
            elif amount >= c.capacity - c.loads[u]:
                amount = c.capacity - c.loads[u]
                _relabel(c, u, 1)
            c.incidences[own].share -= amount
            c.incidences[target].share += amount
            c.loads[u] += amount
            excess -= amount
            if excess == 0:
                c.loads[v], c.cursors[v] = c.capacity, entry
                return tail
        entry = entry + 1 if entry + 1 < stop else start
    c.loads[v] = c.capacity + excess
    _relabel(c, v, lowest + 1 if lowest < c.active_count else FAR)
    return _enqueue(c, v, tail) if c.labels[v] != FAR else tail


@routine
def _push(c: Core, count: int) -> None:
    """Discharge `queue[:count]`, farthest first, and whatever that overloads, until new labels would pay."""
    for i in range(count // 2):
        c.queue[i], c.queue[count - 1 - i] = c.queue[count - 1 - i], c.queue[i]
    for i in range(c.active_count + 2):
        c.label_counts[i] = c.has_gap = 0
    for i in range(c.active_count):
        c.queued[c.active[i]] = 0
        c.label_counts[min(c.labels[c.active[i]], c.active_count + 1)] += 1
    for i in range(count):
        c.queued[c.queue[i]] = 1
    head, tail, done = 0, count, 0
    # Labelling a graph is cheap, as it reads few edges, so fresh labels pay sooner there.
    enough = c.work + (1 if len(c.neighbours) else _PASSES_PER_LABELLING) * c.kept_incidences
    while head != tail and (done < count or (c.work < enough and not c.has_gap)):
        _prefetch_queued(c, head, tail)
        v = c.queue[head]
        head, done = head + 1 if head < c.active_count else 0, done + 1
        c.queued[v] = 0
        if c.loads[v] > c.capacity and c.labels[v] != FAR:
            tail = _discharge(c, v, tail)


@routine
def start_pushing(c: Core) -> None:
    """Queue the overloaded vertices, with labels that say only who has spare capacity."""
    c.queue_size = 0
    for i in range(c.active_count):
        v = c.queue[c.queue_size] = c.active[i]
        c.labels[v] = c.loads[v] >= c.capacity
        c.queue_size += c.loads[v] > c.capacity


@routine
def push_round(c: Core) -> bool:
    """Push excess for one round, label afresh, and return whether more can move.

    If none can, `is_stuck` says whether any is left. The vertices that reach no spare capacity are then
    labelled FAR.
    """
    _push(c, c.queue_size)
    c.queue_size = label(c)
    can_move = is_stuck = False
    for i in range(c.active_count):
        if c.loads[c.active[i]] > c.capacity:
            is_stuck |= c.labels[c.active[i]] == FAR
            can_move |= c.labels[c.active[i]] != FAR
    c.is_stuck = is_stuck
    return can_move
