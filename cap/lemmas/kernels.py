"""Algorithm 1, made of the engine's own steps, with the paper's quantities measured between them.

The loop repeats that of cap.engine.paper.repair, so that timed runs pay nothing for any of this. A test holds
the two to the same answers and counts.
"""

from cap.engine.edges import first_incidence_of, store_edge
from cap.engine.incidences import has_space
from cap.engine.paper.heap import most_loaded, note_load
from cap.engine.paper.kernels import delete_edge, insert_edge
from cap.engine.paper.normalization import normalize
from cap.engine.paper.peeling import refresh_by_peeling
from cap.engine.paper.repair import adopt_reached_set, amount_wanted, refresh_is_due
from cap.engine.paper.search import search
from cap.engine.shares import transfer
from cap.engine.state import NONE, Batch, State, fresh_stamp
from cap.engine.updates import SCANS_PER_CALL
from cap.engine.witness import floor_product, inside_witness, install_witness
from cap.lemmas.potential import (
    HighLoads,
    Snapshot,
    count_load,
    exposure,
    largest_load,
    move_threshold,
    potential,
)
from cap.native import Int64s, Struct, inline, kernel, routine

MARGIN = 1e-9
"""Floats decide an inequality only if it holds by this share of its terms. Fractions decide the rest."""


class Probe(Struct):
    """What is measured beside the engine. docs/analysis.md defines each quantity."""

    # The paper's b, r and ε. They are not read from the engine, which is what is on trial.
    units: int
    rank: int
    epsilon_numerator: int
    epsilon_denominator: int

    counted_loads: Int64s  # by vertex, its load as the histogram has it
    degree_at_least: Int64s  # by d, the number of vertices whose degree is at least d
    expanded_in: Int64s  # by an edge's first incidence, the last search that expanded it
    searches: int

    # The latest update
    is_insertion: int
    update_transport: int
    needs_fractions: int

    # Sums and maxima over the run
    insertions: int
    updated_endpoints: int
    without_search: int
    fallbacks: int
    endpoint_tests: int
    expanded_vertices: int
    insertion_search_work: int
    insertion_transport: int
    h: int
    Q: int
    V_alpha: int
    V_gamma: int
    largest_load: int
    exposure: float

    # For each statement about one update, the largest share of its bound that was used
    used_insertion_transport: float
    used_insertion_potential: float
    used_deletion_charge: float
    used_stable_potential: float
    used_threshold_growth: float

    # How often a statement on whole numbers was false
    broken_insertion_transport: int
    broken_outside_deletion: int
    broken_threshold_growth: int


@inline
def _times_gamma(p: Probe, mass: int, size: int) -> int:
    """⌊(1+ε/2) · mass/size⌋"""
    return floor_product(
        mass, size, 2 * p.epsilon_denominator + p.epsilon_numerator, 2 * p.epsilon_denominator
    )


@inline
def _recount_load(s: State, p: Probe, high: HighLoads, v: int) -> None:
    count_load(high, p.counted_loads[v], -1)
    count_load(high, s.loads[v], 1)
    p.counted_loads[v] = s.loads[v]


@routine
def _take_snapshot(s: State, p: Probe, high: HighLoads, snapshot: Snapshot) -> None:
    if s.witness_size > 0:
        move_threshold(high, _times_gamma(p, p.units * s.witness_edges, s.witness_size))
    snapshot.edges = s.witness_edges
    snapshot.size = s.witness_size
    snapshot.threshold = high.threshold
    snapshot.count = high.count
    snapshot.excess = high.excess
    snapshot.squares = high.squares


@inline
def _fall_of_target(p: Probe, s: State, numerator: int, denominator: int) -> int:
    """The term of V_a for deleting an edge inside the witness, where a is this fraction."""
    mass = numerator * p.units
    if s.witness_edges >= 2:
        return -(-mass // (denominator * s.witness_size))
    return mass // (denominator * s.witness_size) - mass // (denominator * p.rank)


@routine
def _change_edge(s: State, p: Probe, high: HighLoads, batch: Batch, update: int) -> bool:
    """Insert or delete an edge, without any repair. Returns whether it was deleted outside the witness."""
    is_outside = False
    if update >= 0:
        insert_edge(s, store_edge(s, batch, update))
        p.insertions += 1
    else:
        first = first_incidence_of(s, batch.ids[~update])
        is_outside = not inside_witness(s, first)
        if not is_outside:
            top = p.epsilon_numerator
            bottom = p.epsilon_denominator
            p.V_alpha += _fall_of_target(p, s, bottom + top, bottom)
            p.V_gamma += _fall_of_target(p, s, 2 * bottom + top, 2 * bottom)
        delete_edge(s, first)
    edge = update if update >= 0 else ~update
    for place in range(batch.offsets[edge], batch.offsets[edge + 1]):
        v = batch.endpoints[place]
        _recount_load(s, p, high, v)
        if update >= 0:
            p.degree_at_least[s.vertices[v].degree] += 1
        else:
            p.degree_at_least[s.vertices[v].degree + 1] -= 1
        p.updated_endpoints += 1
    return is_outside


@inline
def _count_endpoint_tests(s: State, p: Probe, end: int) -> None:
    """Count the endpoints that Algorithm 2 reads in the search just made, most of which the engine skips."""
    p.searches += 1
    expanded = s.queue_size if end == NONE else s.steps[end].parent + 1
    outlet = NONE if end == NONE else s.steps[end].donor
    p.expanded_vertices += expanded
    for place in range(expanded):
        vertex = s.vertices[s.queue[place]]
        for entry in range(vertex.start, vertex.start + vertex.owned):
            own = s.lists[entry]
            if own == outlet:
                p.endpoint_tests += s.ends[s.steps[end].receiver].offset + 1
                return
            first = own - s.ends[own].offset
            if p.expanded_in[first] != p.searches:
                p.expanded_in[first] = p.searches
                p.endpoint_tests += s.ends[own].size


@routine
def _search_from(s: State, p: Probe, high: HighLoads, root: int) -> None:
    """Make one search, and move load or adopt its set."""
    threshold = s.threshold
    least_degree = -(-threshold // p.units)
    if least_degree < len(p.degree_at_least):
        p.h = max(p.h, p.degree_at_least[least_degree])
    p.Q = max(p.Q, s.loads[root])
    end = search(s, root)
    _count_endpoint_tests(s, p, end)
    if end != NONE:
        destination = s.queue[end]
        transfer(s, end, amount_wanted(s, root, destination))
        note_load(s, destination)
        _recount_load(s, p, high, root)
        _recount_load(s, p, high, destination)
        return
    adopt_reached_set(s)
    s.round = fresh_stamp(s)
    # t' ≥ (1 + ε/4)t, in whole numbers
    needed = p.epsilon_numerator * threshold
    growth = 4 * p.epsilon_denominator * (s.threshold - threshold)
    p.broken_threshold_growth += growth < needed
    p.used_threshold_growth = max(p.used_threshold_growth, needed / max(growth, 1))


@inline
def _normalize(s: State, p: Probe) -> None:
    if s.live_edges == 0:
        install_witness(s, 0, 0, 0)
    elif s.witness_size == 0 or s.witness_edges * s.rank < s.witness_size:
        normalize(s, s.first_incidence[s.live_list[s.live_edges - 1]])
        p.fallbacks += 1


@inline
def _repair(s: State, p: Probe, high: HighLoads) -> None:
    has_refreshed = False
    s.round = fresh_stamp(s)
    while True:
        root = most_loaded(s, s.capacity)
        if root == NONE:
            return
        if s.peeling_budget > 0 and not has_refreshed and refresh_is_due(s):
            refresh_by_peeling(s)
            s.scans_at_refresh = s.scans
            s.round = fresh_stamp(s)
            has_refreshed = True
        else:
            _search_from(s, p, high, root)


@inline
def _is_same(one: Snapshot, other: Snapshot) -> bool:
    """Whether two snapshots have the same Φ for a reason that needs no arithmetic."""
    if one.count == 0 and other.count == 0:
        return True
    has_same_sums = one.count == other.count and one.excess == other.excess and one.squares == other.squares
    return has_same_sums and one.edges == other.edges and one.size == other.size


@routine
def _test_potential(s: State, p: Probe, before: Snapshot, normalized: Snapshot, after: Snapshot) -> None:
    """Test the statements about Φ in floats, and ask for fractions unless each holds by the margin."""
    epsilon = p.epsilon_numerator / p.epsilon_denominator
    delta = epsilon / (1 + epsilon)
    old = potential(before, p.units, epsilon)
    new = potential(after, p.units, epsilon)
    margin = MARGIN * (1 + old + new)
    is_clear = True
    if s.live_edges > 0:
        bound = delta * delta * p.units * s.live_edges
        p.used_stable_potential = max(p.used_stable_potential, new / bound)
        is_clear = new + margin < bound
    if p.is_insertion:
        bound = 2 * delta * p.units
        p.used_insertion_potential = max(p.used_insertion_potential, (new - old) / bound)
        is_clear &= new - old + margin < bound
    else:
        exposed = exposure(before, normalized, p.units, epsilon)
        p.exposure += exposed
        bound = p.units * exposed + old - new
        if p.update_transport > 0 and bound > margin:
            p.used_deletion_charge = max(p.used_deletion_charge, delta * p.update_transport / bound)
        is_idle = p.update_transport == 0 and _is_same(before, after)
        is_clear &= is_idle or delta * p.update_transport + margin + MARGIN * abs(bound) < bound
    p.needs_fractions = not is_clear


@kernel
def apply_updates(
    s: State,
    p: Probe,
    high: HighLoads,
    before: Snapshot,
    normalized: Snapshot,
    after: Snapshot,
    batch: Batch,
    start: int,
    stop: int,
) -> int:
    """Apply and test some of these updates, and return the first that is left.

    It returns early for more space, after much work, and after an update that `needs_fractions`.
    """
    s.out_of_space = p.needs_fractions = 0
    enough = s.scans + SCANS_PER_CALL
    for step in range(start, stop):
        update = batch.updates[step]
        if update >= 0 and not (has_space(s, batch, update) and high.top + s.units < len(high.histogram)):
            s.out_of_space = 1
            return step
        searches = p.searches
        work = s.scans + p.endpoint_tests
        moved = s.moved

        _take_snapshot(s, p, high, before)
        is_outside = _change_edge(s, p, high, batch, update)
        _normalize(s, p)
        _take_snapshot(s, p, high, normalized)
        _repair(s, p, high)
        _take_snapshot(s, p, high, after)

        p.is_insertion = update >= 0
        p.update_transport = s.moved - moved
        p.without_search += p.searches == searches
        p.broken_outside_deletion += is_outside and p.searches > searches
        p.largest_load = max(p.largest_load, largest_load(high))
        if p.is_insertion:
            p.insertion_search_work += s.scans + p.endpoint_tests - work
            p.insertion_transport += p.update_transport
            p.broken_insertion_transport += p.update_transport > p.units
            p.used_insertion_transport = max(p.used_insertion_transport, p.update_transport / p.units)
        _test_potential(s, p, before, normalized, after)
        if p.needs_fractions or s.scans > enough:
            return step + 1
    return stop
