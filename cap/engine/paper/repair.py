"""Restoring the certificate after an update: Algorithm 1 from line 7 on."""

from cap.engine.paper.heap import most_loaded, note_load
from cap.engine.paper.normalization import normalize
from cap.engine.paper.peeling import refresh_by_peeling
from cap.engine.paper.search import search
from cap.engine.shares import transfer
from cap.engine.state import NONE, State, fresh_stamp
from cap.engine.updates import SCANS_PER_CALL
from cap.engine.witness import install_witness
from cap.native import inline, routine


@inline
def amount_wanted(s: State, root: int, destination: int) -> int:
    """What the root has above the capacity, as far as the destination has room for it."""
    return 1 if s.unit_steps else int(min(s.loads[root] - s.capacity, s.capacity - s.loads[destination]))


@inline
def adopt_reached_set(s: State) -> None:
    """Make the set that a failed search reached the witness.

    No load can leave a failed search's set, so its loads sum to b times the edges inside it.
    """
    mass = 0
    for i in range(s.queue_size):
        mass += s.loads[s.queue[i]]
    install_witness(s, 0, s.queue_size, mass // s.units)
    s.failures += 1


@inline
def refresh_is_due(s: State) -> bool:
    """The paper's test D > 4(n + rm), where D is the scans since the last refresh."""
    return s.scans - s.scans_at_refresh > s.peeling_budget * (s.n + s.rank * s.live_edges)


@routine
def _repair(s: State) -> bool:
    s.round, pause = fresh_stamp(s), s.scans + SCANS_PER_CALL
    while True:
        root = most_loaded(s, s.capacity)
        if root == NONE:
            s.has_refreshed = 0
            return True
        if s.scans > pause:
            return False
        if s.peeling_budget > 0 and not s.has_refreshed and refresh_is_due(s):
            refresh_by_peeling(s)
            s.scans_at_refresh, s.has_refreshed = s.scans, 1
        else:
            end = search(s, root)
            if end != NONE:
                transfer(s, end, amount_wanted(s, root, s.queue[end]))
                note_load(s, s.queue[end])
                continue
            adopt_reached_set(s)
        s.round = fresh_stamp(s)


@inline
def restore_certificate(s: State) -> bool:
    """Improve the witness or move load until U ≤ (1+ε)L. Returns False if it has only paused."""
    if s.live_edges == 0:
        if s.witness_size > 0:
            install_witness(s, 0, 0, 0)
        return True
    if s.witness_size == 0 or s.witness_edges * s.rank < s.witness_size:
        normalize(s, s.first_incidence[s.live_list[s.live_edges - 1]])
    return most_loaded(s, s.capacity) == NONE or _repair(s)


@inline
def defer_repair(s: State) -> None:
    """Count an unrepaired update toward peeling, so that a repair after many starts by peeling."""
    s.scans_at_refresh -= 4 * s.peeling_budget * s.rank
