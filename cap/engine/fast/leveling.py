"""The sweep, which spreads spare capacity so that searches find it sooner."""

from cap.engine.fast.search import least_loaded_incidence
from cap.engine.incidences import give_share, take_share
from cap.engine.load_tree import list_loaded, note_load
from cap.engine.state import State
from cap.native import inline, routine


@inline
def share_of_gap(gap: int) -> int:
    """How much of a gap between two loads to move. Going past the middle spreads load in fewer moves."""
    return 3 * gap // 4


@inline
def _drain(s: State, v: int, level: int, tolerance: int) -> int:
    """Pass load from v to clearly lighter neighbours until it is down to `level`; return the scans."""
    vertex = s.vertices[v]
    position, scans = min(vertex.cursor, vertex.owned), 0
    for _ in range(vertex.owned):
        if s.loads[v] <= level:
            break
        position = (position if position > 0 else vertex.owned) - 1
        scans += 1
        donor = s.lists[vertex.start + position]
        receiver = least_loaded_incidence(s, donor)
        gap = s.loads[v] - s.loads[s.ends[receiver].vertex]
        if gap > tolerance:
            amount = min(s.incidences[donor].share, share_of_gap(gap))
            take_share(s, donor, amount)
            give_share(s, receiver, amount)
            s.loads[v] -= amount
            s.loads[s.ends[receiver].vertex] += amount
            note_load(s, s.ends[receiver].vertex)
            s.moved += amount
    vertex.cursor = position
    return scans


@routine
def level_loads(s: State) -> int:
    """Drain each vertex loaded above (1-ε)bL once, and return the work that took."""
    mean = s.units * s.witness_edges // s.witness_size
    slack = s.capacity - mean
    level, tolerance = max(mean - slack, 0), max(slack // 8, 1)
    count = list_loaded(s, level, s.queue)
    work = 2 * count
    for i in range(count):
        work += _drain(s, s.queue[i], level, tolerance)
    s.scans += work
    s.sweeps += 1
    return work
