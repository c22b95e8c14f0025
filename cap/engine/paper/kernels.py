"""Algorithm 1: each update, and then the repair."""

from cap.engine.edges import discard_edge, first_cell_of, store_edge
from cap.engine.incidences import append_cell, has_room, remove_cell
from cap.engine.paper.heap import largest_load, note_load
from cap.engine.paper.repair import defer_repair, restore_certificate
from cap.engine.prefetching import prefetch_ahead
from cap.engine.shares import water_fill
from cap.engine.state import Batch, State
from cap.engine.trace import is_traced, log_update
from cap.engine.witness import inside_witness, set_witness_edges
from cap.native import inline, kernel


@inline
def _insert(s: State, first: int) -> None:
    stop = first + s.ends[first].size
    for cell in range(first, stop):
        append_cell(s, cell)
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges + 1)
    water_fill(s, first, stop, s.units)
    for cell in range(first, stop):
        note_load(s, s.ends[cell].vertex)


@inline
def _delete(s: State, first: int) -> None:
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges - 1)
    for cell in range(first, first + s.ends[first].size):
        remove_cell(s, cell)
    discard_edge(s, first)


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Returns `stop`, or the next step if an insertion needs more room or the log is full."""
    for step in range(start, stop):
        prefetch_ahead(s, batch, step, stop)
        edge = batch.updates[step]
        if edge < 0:
            _delete(s, first_cell_of(s, batch.ids[~edge]))
        elif has_room(s, batch, edge):
            _insert(s, store_edge(s, batch, edge))
        else:
            return step
        if s.deferred:
            defer_repair(s)
        else:
            restore_certificate(s)
        if len(batch.sizes) > 0:
            batch.sizes[step] = s.witness_size
        if is_traced(s) and log_update(s, batch, step, largest_load(s)):
            return step + 1
    return stop


@kernel
def certify(s: State) -> int:
    """Do any repair that was put off, and return the largest load."""
    restore_certificate(s)
    return largest_load(s)
