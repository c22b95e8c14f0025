"""Algorithm 1: each update, and then the repair."""

from cap.engine.edges import discard_edge
from cap.engine.incidences import append_incidences, has_space, remove_incidence
from cap.engine.paper.heap import largest_load, note_load
from cap.engine.paper.repair import defer_repair, restore_certificate
from cap.engine.shares import water_fill
from cap.engine.state import NONE, Batch, State
from cap.engine.trace import is_traced, log_update
from cap.engine.updates import run_updates
from cap.engine.witness import inside_witness, set_witness_edges
from cap.native import inline, kernel


@inline
def insert_edge(s: State, first: int) -> None:
    """List a stored edge at its endpoints, and spread its units over them."""
    slot, stop = s.slot_of[first], first + s.ends[first].size
    s.live_list[s.live_edges - 1], s.live_position[slot] = slot, s.live_edges - 1
    append_incidences(s, first)
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges + 1)
    water_fill(s, first, stop, s.units)
    for incidence in range(first, stop):
        note_load(s, s.ends[incidence].vertex)


@inline
def delete_edge(s: State, first: int) -> None:
    """Take an edge and its shares away."""
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges - 1)
    for incidence in range(first, first + s.ends[first].size):
        remove_incidence(s, incidence)
    position, last = s.live_position[s.slot_of[first]], s.live_list[s.live_edges - 1]
    s.live_list[position], s.live_position[last] = last, position
    discard_edge(s, first)


@inline
def _repair(s: State) -> bool:
    if s.deferred:
        defer_repair(s)
        return True
    return restore_certificate(s)


@inline
def _log(s: State, batch: Batch, step: int) -> bool:
    return is_traced(s) and log_update(s, batch, step, largest_load(s))


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Apply some of these updates, and return the first that is left; see updates.run_updates."""
    return run_updates(s, s, batch, start, stop, has_space, insert_edge, delete_edge, _repair, _log)


@kernel
def certify(s: State) -> int:
    """Do any repair that was put off, and return the largest load; or NONE to be called again."""
    return largest_load(s) if restore_certificate(s) else NONE
