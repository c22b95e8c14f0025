"""The storage of live edges, which all backends share."""

from cap.engine.state import NONE, SLOT_BITS, SLOT_MASK, Batch, State, fresh_stamp
from cap.native import inline, kernel


@inline
def can_store(s: State, batch: Batch, edge: int) -> bool:
    """Whether there is space to insert this edge. Nothing but an insertion ever needs more."""
    size = batch.offsets[edge + 1] - batch.offsets[edge]
    has_block = s.free_blocks[size] != NONE or s.incidences_end + size <= len(s.incidences)
    return bool(has_block and s.live_edges < len(s.first_incidence))


@inline
def weight_of(s: State, first: int) -> int:
    return int(s.weights[s.slot_of[first]]) if s.weighted else 1


@inline
def _take_slot(s: State) -> int:
    slot = s.free_slot
    if slot == NONE:
        slot = s.slots_end
        s.edge_id[slot] = slot
        s.slots_end += 1
    else:
        s.free_slot = ~s.first_incidence[slot] - 1
    return slot


@inline
def _take_block(s: State, size: int) -> int:
    first: int = s.free_blocks[size]
    if first == NONE:
        first = s.incidences_end
        s.incidences_end += size
    else:
        s.free_blocks[size] = s.incidences[first].position
    return first


@inline
def store_edge(s: State, batch: Batch, edge: int) -> int:
    """Store an edge of the batch with no shares, write down its id, and return its first incidence."""
    start = batch.offsets[edge]
    size = batch.offsets[edge + 1] - start
    slot, first = _take_slot(s), _take_block(s, size)
    s.first_incidence[slot], s.slot_of[first], batch.ids[edge] = first, slot, s.edge_id[slot]
    for offset in range(size):
        end, incidence = s.ends[first + offset], s.incidences[first + offset]
        end.vertex, end.offset, end.size = batch.endpoints[start + offset], offset, size
        incidence.share, incidence.stamp = 0, 0
    if s.weighted:
        s.weights[slot] = batch.weights[edge]
    s.live_edges += 1
    s.live_incidences += size
    s.live_weight += weight_of(s, first)
    return first


@inline
def first_incidence_of(s: State, edge_id: int) -> int:
    return int(s.first_incidence[edge_id & SLOT_MASK])


@inline
def discard_edge(s: State, first: int) -> None:
    """Keep a deleted edge's storage for a later edge."""
    slot, size = s.slot_of[first], s.ends[first].size
    s.live_edges -= 1
    s.live_incidences -= size
    s.live_weight -= weight_of(s, first)
    s.incidences[first].position = s.free_blocks[size]
    s.free_blocks[size] = first
    s.first_incidence[slot] = ~(1 + s.free_slot)
    s.free_slot = slot
    s.edge_id[slot] += 1 << SLOT_BITS


@kernel
def drop_repeated_endpoints(s: State, batch: Batch) -> None:
    """Keep only the first of each vertex in each of the batch's edges."""
    start = kept = 0
    for edge in range(len(batch.ids)):
        stamp = fresh_stamp(s)
        stop = batch.offsets[edge + 1]
        for i in range(start, stop):
            v = batch.endpoints[kept] = batch.endpoints[i]
            kept += s.seen[v] != stamp
            s.seen[v] = stamp
        start = stop
        batch.offsets[edge + 1] = kept


@kernel
def first_dead_id(s: State, batch: Batch) -> int:
    """The place of the first id that would not be live when its turn came to be deleted, or NONE."""
    stamp = fresh_stamp(s)
    for place in range(len(batch.ids)):
        slot = batch.ids[place] & SLOT_MASK
        if slot >= s.slots_end or s.first_incidence[slot] < 0 or s.edge_id[slot] != batch.ids[place]:
            return place
        if s.incidences[s.first_incidence[slot]].stamp == stamp:
            return place
        s.incidences[s.first_incidence[slot]].stamp = stamp
    return NONE
