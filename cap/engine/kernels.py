"""The compiled calls that update and query a State."""

from cap.engine.edges import add_edge, has_room, remove_edge
from cap.engine.loads import largest_load
from cap.engine.repair import defer_repair, restore_certificate
from cap.engine.state import Batch, State
from cap.native import kernel


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Algorithm 1 for each update in turn. Returns `stop`, or the first insertion that needs more room."""
    for step in range(start, stop):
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
