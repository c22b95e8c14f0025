"""Restoring the certificate after an update: Algorithm 1 from line 7 on."""

from cap.engine.loads import most_loaded
from cap.engine.peeling import refresh_by_peeling
from cap.engine.search import search, transfer
from cap.engine.state import NONE, State
from cap.engine.witness import install_witness, normalize
from cap.native import inline, routine


@inline
def _amount_wanted(s: State, root: int, destination: int) -> int:
    if s.unit_steps:
        return 1
    high, low = s.vertices[root].load, s.vertices[destination].load
    amount = high - s.capacity
    if s.fast:
        amount = max(amount, (high - low) // 2)
    return int(min(amount, s.capacity - low))


@inline
def _adopt_reached_set(s: State) -> None:
    """No load can leave a failed search's set, so its loads sum to b times the edges inside it."""
    mass = 0
    for i in range(s.queue_size):
        mass += s.vertices[s.queue[i]].load
    install_witness(s, 0, s.queue_size, mass // s.units)
    s.failures += 1


@routine
def _repair(s: State) -> None:
    may_refresh = s.peels != 0
    while True:
        root = most_loaded(s, s.capacity)
        if root == NONE:
            return
        if may_refresh and s.scans - s.debt > 4 * (s.n + s.rank * s.live_edges):
            refresh_by_peeling(s)
            s.debt, may_refresh = s.scans, False
            continue
        destination = search(s, root)
        if destination == NONE:
            _adopt_reached_set(s)
        else:
            transfer(s, root, destination, _amount_wanted(s, root, destination))


@routine
def _normalize_at_top(s: State) -> None:
    cell = s.lists[s.vertices[most_loaded(s, 0)].start]
    normalize(s, cell - s.cells[cell].offset)


@inline
def restore_certificate(s: State) -> None:
    """Improve the witness or move load until U ≤ (1+ε)L."""
    if s.live_edges == 0:
        if s.witness_size > 0:
            install_witness(s, 0, 0, 0)
        return
    if s.witness_size == 0 or s.witness_edges * s.rank < s.witness_size:
        _normalize_at_top(s)
    if most_loaded(s, s.capacity) != NONE:
        _repair(s)
