"""The paper's worked examples, through the engine's own steps."""

from fractions import Fraction
from itertools import combinations

import numpy as np

from cap import Stream
from cap.engine.witness import reset_bounds
from cap.lemmas.potential import Snapshot, exposure
from cap.lemmas.solver import AnalysedCap


def solver_for(n, edges, updates, epsilon):
    return AnalysedCap(Stream.from_updates(n, edges, updates, []), epsilon)


def set_state(solver, loads, edges, size):
    """Put the engine at the example's loads and L, whatever led there."""
    s = solver.subject.state
    for vertex, load in loads.items():
        solver._high.histogram[s.loads[vertex]] -= 1
        solver._high.histogram[load] += 1
        s.loads[vertex] = solver._probe.counted_loads[vertex] = load
        s.vertices["heap_key"][vertex] = max(load, s.vertices["heap_key"][vertex])
    s.witness_edges, s.witness_size = edges, size
    reset_bounds(s)


def test_bounds_of_3_and_3_point_2_need_no_repair_at_a_tenth():
    solver = solver_for(2, [[0, 1]] * 6, list(range(6)), Fraction(1, 10))
    solver.advance(0, 6)
    s = solver.subject.state
    assert Fraction(s.witness_edges, s.witness_size) == 3
    assert Fraction(16, 5) * s.units <= s.capacity == Fraction(33, 10) * s.units


def test_a_root_of_20_gives_two_units_to_a_destination_of_14():
    # With r = 3 and ε = 1/2 an edge has 12 units, and L = 1 gives c = 18 and t = 15.
    solver = solver_for(5, [[0, 1], [0, 1], [2, 3, 4]], [0, 1, 2], Fraction(1, 2))
    solver.advance(0, 2)
    set_state(solver, {0: 20, 1: 14}, edges=2, size=2)
    s = solver.subject.state
    assert (s.units, s.capacity, s.threshold) == (12, 18, 15)
    s.heap[:2] = 0, 1
    s.vertices["heap_position"][:2] = 0, 1
    solver.advance(2, 3)
    assert (s.loads[:2].tolist(), s.paths, s.moved) == ([18, 16], 1, 2)


def test_an_edge_of_1000_is_read_only_up_to_the_first_vertex_outside_a_core_of_20():
    # The large edges arrive while the core is light, so it holds some of their units when it fills.
    large = [[*range(20), *range(20, 1000)]]
    core = [list(pair) for pair in combinations(range(20), 2)]
    solver = solver_for(1000, large + core, list(range(1 + len(core))), Fraction(1))
    reads = []
    for step in range(1 + len(core)):
        before = solver.counters()
        solver.advance(step, step + 1)
        after = solver.counters()
        reads.append([after[name] - before[name] for name in ("endpoint_tests", "positive_scans")])
    tests, scans = np.array(reads).T
    assert tests.any() and (tests <= 21 * scans).all()
    assert (tests > 2 * scans).any()  # so the large edge was read


def test_a_deletion_outside_the_witness_has_no_exposure_and_no_search():
    edges = [[0, 1], [1, 2], [0, 2], [0, 1], [3, 4]]
    solver = solver_for(5, edges, [0, 1, 2, 3, 4, ~4], Fraction(1, 2))
    solver.advance(0, 5)
    before = solver.counters()
    solver.advance(5, 6)
    after = solver.counters()
    assert (after["exposure"], after["without_search"]) == (0, before["without_search"] + 1)


def test_losing_one_of_100_edges_costs_a_99th_and_one_of_two_costs_one():
    for count, charge in ((100, Fraction(1, 99)), (2, 1)):
        solver = solver_for(2, [[0, 1]] * count, [*range(count), ~0], Fraction(1))
        solver.advance(0, count + 1)
        before, normalized, _ = solver._snapshots
        assert Fraction(before.edges, before.size) / Fraction(normalized.edges, normalized.size) - 1 == charge
        # With a load of 8 exposed, b = 4 and s = 2bL, Z is that charge times (1 + 2/s) · 8/b.
        exposed = Snapshot(edges=normalized.edges, size=2, excess=8)
        assert exposure.py_func(before, exposed, 4, Fraction(1)) == charge * (1 + Fraction(2, 4 * count)) * 2
