"""The compiled calls of the fast policy."""

from cap.engine.edges import discard_edge, weight_of
from cap.engine.fast.local_search import count_edge
from cap.engine.fast.repair import restore_certificate
from cap.engine.incidences import append_incidences, has_space, remove_incidence
from cap.engine.load_tree import largest_load, note_load
from cap.engine.shares import water_fill
from cap.engine.state import NONE, Batch, State
from cap.engine.trace import is_traced, log_update
from cap.engine.updates import SCANS_PER_CALL, run_updates
from cap.engine.witness import set_witness_edges
from cap.native import inline, kernel

# Searches may do about as much work as the bulk solver would, before it takes over.
_SCANS_PER_BULK_INCIDENCE = 10
_LEAST_SCANS = 20_000


@inline
def _spread(s: State, first: int) -> None:
    stop, weight = first + s.ends[first].size, weight_of(s, first)
    count_edge(s, first, weight)
    water_fill(s, first, stop, weight * s.units)
    for incidence in range(first, stop):
        note_load(s, s.ends[incidence].vertex)


@inline
def _insert(s: State, first: int) -> None:
    append_incidences(s, first)
    _spread(s, first)


@inline
def _delete(s: State, first: int) -> None:
    count_edge(s, first, -weight_of(s, first))
    for incidence in range(first, first + s.ends[first].size):
        remove_incidence(s, incidence)
    discard_edge(s, first)


@inline
def _repair(s: State) -> bool:
    return s.deferred != 0 or restore_certificate(s, SCANS_PER_CALL)


@inline
def _log(s: State, batch: Batch, step: int) -> bool:
    return is_traced(s) and log_update(s, batch, step, largest_load(s))


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Apply some of these updates, and return the first that is left; see updates.run_updates."""
    return run_updates(s, s, batch, start, stop, has_space, _insert, _delete, _repair, _log)


@kernel
def certify(s: State) -> int:
    """Do any repair that was put off, and return the largest load; or NONE to ask for the bulk solver."""
    mostly_new = 2 * s.unrepaired > s.live_edges > _LEAST_SCANS // _SCANS_PER_BULK_INCIDENCE
    allowed = -1 if mostly_new else _LEAST_SCANS + _SCANS_PER_BULK_INCIDENCE * s.bulk_work
    if not restore_certificate(s, min(allowed, SCANS_PER_CALL)):
        if not mostly_new:
            s.unrepaired = 0  # the bulk solver is to start from the present shares
        return NONE
    s.unrepaired = 0
    return largest_load(s)


@kernel
def spread_again(s: State) -> None:
    """Start the shares afresh, after the weights or the units have changed. The witness stays."""
    for v in range(s.n):
        s.loads[v] = s.vertices[v].owned = s.vertices[v].gain = 0
    for node in range(len(s.load_bounds)):
        s.load_bounds[node] = 0
    for incidence in range(s.incidences_end):
        s.incidences[incidence].share = 0
    s.loop_weight = 0
    set_witness_edges(s, 0)
    for slot in range(s.slots_end):
        if s.first_incidence[slot] >= 0:
            _spread(s, s.first_incidence[slot])
    s.unrepaired = s.live_edges


@kernel
def number_incidences(s: State) -> None:
    """Give each incidence a position at its vertex, from which repacking makes the lists."""
    for v in range(s.n):
        s.vertices[v].degree = s.vertices[v].cursor = 0
    for slot in range(s.slots_end):
        first = s.first_incidence[slot]
        if first >= 0:
            for incidence in range(first, first + s.ends[first].size):
                vertex = s.vertices[s.ends[incidence].vertex]
                s.incidences[incidence].position = vertex.degree
                vertex.degree += 1
