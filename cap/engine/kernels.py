"""The compiled calls that update and query a State."""

from cap.engine.edges import add_edge, has_room, remove_edge
from cap.engine.loads import largest_load
from cap.engine.prefetching import DISTANCE, FROM_VERTICES, prefetch_ahead
from cap.engine.repair import defer_repair, restore_certificate
from cap.engine.state import NONE, SLOT_MASK, Batch, State, fresh_stamp
from cap.native import kernel


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Algorithm 1 for each update in turn. Returns `stop`, or the first insertion that needs more room."""
    for step in range(start, stop):
        if s.n >= FROM_VERTICES and step + DISTANCE < stop and len(batch.offsets) > 0:
            prefetch_ahead(s, batch, step)
        edge = batch.updates[step]
        if edge >= 0:
            begin, end = batch.offsets[edge], batch.offsets[edge + 1]
            if not has_room(s, batch.endpoints, begin, end):
                return step
            batch.ids[edge] = add_edge(s, batch.endpoints, begin, end)
        else:
            remove_edge(s, batch.ids[~edge])
        if s.deferred:
            defer_repair(s)
        else:
            restore_certificate(s)
        if len(batch.sizes) > 0:
            batch.sizes[step] = s.witness_size
    return stop


@kernel
def certify(s: State) -> int:
    """Do any repair that was put off, and return the largest load."""
    restore_certificate(s)
    return largest_load(s)


@kernel
def drop_repeated_endpoints(s: State, batch: Batch) -> None:
    """Keep only the first of each vertex in each of the batch's edges."""
    start = kept = 0
    for edge in range(len(batch.ids)):
        stamp, stop = fresh_stamp(s), batch.offsets[edge + 1]
        for i in range(start, stop):
            v = batch.endpoints[kept] = batch.endpoints[i]
            kept += s.seen[v] != stamp
            s.seen[v] = stamp
        start, batch.offsets[edge + 1] = stop, kept


@kernel
def first_dead_id(s: State, batch: Batch) -> int:
    """The place of the first id that would not be live when its turn came to be deleted, or NONE."""
    stamp = fresh_stamp(s)
    for place in range(len(batch.ids)):
        slot = batch.ids[place] & SLOT_MASK
        if slot >= s.slots_end or s.first_cell[slot] < 0 or s.edge_id[slot] != batch.ids[place]:
            return place
        if s.cells[s.first_cell[slot]].stamp == stamp:
            return place
        s.cells[s.first_cell[slot]].stamp = stamp
    return NONE
