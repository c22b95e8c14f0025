"""Restoring the paper's certificate with less work. docs/algorithm.md says why a repair ends."""

from cap.engine.fast.leveling import level_loads, share_of_gap
from cap.engine.fast.local_search import improve_witness, replace_witness
from cap.engine.fast.search import search
from cap.engine.load_tree import list_loaded, may_exceed, most_loaded, note_load
from cap.engine.shares import transfer
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline, ratio_exceeds, routine

_SEARCH_WORK_PER_SWEEP = 2
_SCANS_PER_VERTEX_TRIED = 24


@inline
def _relieve(s: State, root: int) -> None:
    """One step towards taking the excess off a vertex."""
    if s.scans > s.local_search_due:
        s.local_search_due = s.scans + _SCANS_PER_VERTEX_TRIED * improve_witness(s)
    elif s.search_work > _SEARCH_WORK_PER_SWEEP * s.sweep_work:
        s.sweep_work, s.search_work = level_loads(s), 0
    else:
        before = s.scans
        end = search(s, root)
        s.search_work += s.scans - before
        if end != NONE:
            high, low = s.loads[root], s.loads[s.queue[end]]
            transfer(s, end, min(max(high - s.capacity, share_of_gap(high - low)), s.capacity - low))
            note_load(s, s.queue[end])
            return
        replace_witness(s, s.queue_size)
        s.failures += 1
        s.local_search_due = 0
    s.round = fresh_stamp(s)


@routine
def _repair(s: State, most_scans: int) -> bool:
    s.round, give_up = fresh_stamp(s), s.scans + most_scans
    while may_exceed(s, s.capacity):
        for i in range(list_loaded(s, s.capacity, s.roots)):
            while s.loads[s.roots[i]] > s.capacity:
                if s.scans > give_up:
                    return False
                _relieve(s, s.roots[i])
    return True


@routine
def _normalize(s: State) -> None:
    """Make one live edge's endpoints the witness, which is as dense as the thresholds need."""
    size = 0
    if s.live_edges > 0:
        own = s.lists[s.vertices[most_loaded(s)].start]
        size = s.ends[own].size
        for i in range(size):
            s.queue[i] = s.ends[own - s.ends[own].offset + i].vertex
    replace_witness(s, size)


@inline
def restore_certificate(s: State, most_scans: int) -> bool:
    """Improve the witness or move load until U ≤ (1+ε)L.

    Returns False if that takes more scans than allowed.
    """
    if s.witness_edges == 0 or ratio_exceeds(s.lightest, s.rank, s.witness_edges, s.witness_size):
        _normalize(s)
    return not may_exceed(s, s.capacity) or _repair(s, most_scans)
