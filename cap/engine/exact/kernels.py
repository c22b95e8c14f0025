"""The dynamic exact method: updates keep the periphery's charges, and a query solves the core if it must."""

from cap.engine.edges import can_store, discard_edge, weight_of
from cap.engine.exact.core import Core, add_edge, add_incidence, begin, number_of
from cap.engine.exact.periphery import chain, charge, promote, unchain
from cap.engine.load_tree import largest_load, may_exceed
from cap.engine.prefetching import FROM_VERTICES
from cap.engine.state import NONE, Batch, State
from cap.engine.updates import run_updates
from cap.engine.witness import install_witness
from cap.native import inline, kernel, prefetch

_MOSTLY_OLD = 16
_AHEAD = 8
_SCANS_PER_SOLVE = 2000  # the worth of the Python calls around it


@inline
def _count_edge(s: State, first: int, sign: int) -> None:
    inside = 1
    for incidence in range(first, first + s.ends[first].size):
        vertex = s.vertices[s.ends[incidence].vertex]
        vertex.degree += sign
        inside &= vertex.in_witness
    s.witness_edges += inside * sign * weight_of(s, first)
    s.stale |= inside


@inline
def _insert(s: State, first: int) -> None:
    _count_edge(s, first, 1)
    charge(s, first)


@inline
def _delete(s: State, first: int) -> None:
    _count_edge(s, first, -1)
    unchain(s, first)
    discard_edge(s, first)


@inline
def _put_off_repair(s: State) -> bool:
    return True


@inline
def _log_nothing(s: State, batch: Batch, step: int) -> bool:
    return False


@kernel
def apply_updates(s: State, batch: Batch, start: int, stop: int) -> int:
    """Store the updates, and leave all repair to the next query. Returns the step reached."""
    return run_updates(s, s, batch, start, stop, can_store, _insert, _delete, _put_off_repair, _log_nothing)


@kernel
def must_solve(s: State, cautious: bool) -> bool:
    """Enlarge the core as the density known demands, and say whether the answer may have changed.

    After a loss of the answer, `cautious` first tries only the most charged vertices, which spares the rest.
    """
    level = max(s.witness_edges - 1, 0) // max(s.witness_size, 1)
    if may_exceed(s, level):
        top = largest_load(s) if cautious and _MOSTLY_OLD * s.unrepaired < s.live_edges else 0
        if top > 2 * level + 1:
            level, s.stale = top - top // 4 - 1, 1
        promote(s, level)
    if not s.stale:
        s.unrepaired = 0
    return bool(s.stale)


@inline
def _has_shares(s: State, first: int) -> bool:
    for incidence in range(first, first + s.ends[first].size):
        if s.incidences[incidence].share > 0:
            return True
    return False


@kernel
def charge_all(s: State) -> None:
    """Divide all live edges afresh between the core and the periphery.

    The core starts as the witness and the edges that still have shares from an earlier solve.
    """
    for v in range(s.n):
        s.vertices[v].in_core = s.vertices[v].in_witness
        s.loads[v] = s.vertices[v].last_charged = 0
    for slot in range(s.slots_end):
        first = s.first_incidence[slot]
        if first >= 0 and _has_shares(s, first):
            for incidence in range(first, first + s.ends[first].size):
                s.vertices[s.ends[incidence].vertex].in_core = 1
    s.core_edges = s.core_incidences = 0
    for slot in range(s.slots_end):
        if s.first_incidence[slot] >= 0:
            charge(s, s.first_incidence[slot])
    s.stale = 1


@inline
def _prefetch_edges(s: State, place: int) -> None:
    first = s.first_incidence[s.core_slots[place + 2 * _AHEAD]]
    prefetch(s.ends, first)
    prefetch(s.incidences, first)
    first = s.first_incidence[s.core_slots[place + _AHEAD]]
    for incidence in range(first, first + s.ends[first].size):
        prefetch(s.vertices, s.ends[incidence].vertex)


@kernel
def copy_core(s: State, c: Core) -> None:
    """Give the bulk solver the core's edges, with the shares of the last solution."""
    begin(c, s.witness_edges, s.witness_size)
    for place in range(s.core_edges):
        if s.n >= FROM_VERTICES and place + 2 * _AHEAD < s.core_edges:
            _prefetch_edges(s, place)
        first = s.first_incidence[s.core_slots[place]]
        size, shares = s.ends[first].size, 0
        add_edge(c, first, weight_of(s, first))
        for incidence in range(first, first + size):
            add_incidence(
                c,
                number_of(s, c, s.ends[incidence].vertex),
                incidence - first,
                size,
                s.incidences[incidence].share,
            )
            shares |= s.incidences[incidence].share
        c.new_edges += shares == 0


@kernel
def adopt_solution(s: State, c: Core) -> None:
    """Keep the shares for the next query and for the proof, and return what was pruned to the periphery."""
    for e in range(c.edge_count):
        edge, owner = c.edges[e], NONE
        for i in range(c.incidences[edge.first].size):
            incidence = c.incidences[edge.first + i]
            s.incidences[edge.origin + i].share = incidence.share if e < c.kept_edges else 0
            owner = incidence.vertex if incidence.share else owner
        if e >= c.kept_edges:
            s.vertices[c.names[owner]].in_core = 0
            unchain(s, edge.origin)
            chain(s, edge.origin, c.names[owner])
    for v in range(c.vertex_count):
        if c.starts[v] == c.starts[v + 1]:
            s.vertices[c.names[v]].in_core = 0
    size = max(c.found_size, 0)
    for i in range(size):
        s.queue[i] = c.names[c.found[i]]
    install_witness(s, 0, size, c.weight)
    s.stale = s.unrepaired = 0
    s.scans += c.work + 2 * c.incidence_count + _SCANS_PER_SOLVE
    s.sweeps += c.labellings
    s.refreshes += 1
