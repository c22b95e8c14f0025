from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

import numpy as np
import pytest

from awkward import AWKWARD
from cap import InputError, Stream
from cap.engine.engine import Engine
from cap.engine.paper.peeling import refresh_by_peeling
from cap.engine.policies import EVERY_UPDATE, POLICIES
from cap.engine.prefetching import FROM_VERTICES
from cap.engine.state import LAST_STAMP
from cap.engine.witness import set_witness_edges
from cap.limits import MAX_LIVE_INCIDENCES, MAX_UNITS, exact_epsilon
from cap.native import kernel
from cap.solver import CapSolver
from cap.traced import TracedSolver
from cap_datasets.synthetic import generate
from cap_harness.checks.observer import observe
from cap_harness.running.replay import replay
from oracles import brute_force_optimum, count_inside, random_stream, snapshots
from paper_model import PaperModel

EPSILONS = [Fraction(1), Fraction(7, 10), Fraction(1, 10), Fraction(1, 100)]


def medium_stream(seed=0):
    return generate(vertices=120, events=2500, bins=6, window=2, rank=5, seed=seed)


@pytest.mark.parametrize("seed", range(24))
def test_every_policy_certifies_every_update_against_brute_force(seed):
    stream, epsilon = random_stream(seed, n=3 + seed % 5), EPSILONS[seed % 4]
    graphs = list(snapshots(stream))
    optima = [brute_force_optimum(edges) for edges in graphs]
    for policy in POLICIES:
        for deferred in (False, True):
            answers = replay(CapSolver(stream, epsilon, policy, deferred), stream).answers
            for (vertices, inside, upper), edges, optimum in zip(answers, graphs, optima, strict=True):
                assert inside == count_inside(edges, vertices.tolist())
                assert (len(vertices) == 0) == (not edges)
                density = Fraction(inside, max(len(vertices), 1))
                assert density <= optimum <= upper <= (1 + epsilon) * density


@pytest.mark.parametrize("seed", range(12))
def test_the_engine_takes_the_decisions_of_the_plain_algorithm(seed):
    stream, epsilon = random_stream(seed, n=8 + 2 * seed, length=250), EPSILONS[seed % 3]
    solver, model = CapSolver(stream, epsilon, "cap-no-refresh"), PaperModel(stream.rank, epsilon)
    for step, update in enumerate(stream.updates.tolist()):
        solver.advance(step, step + 1)
        if update >= 0:
            model.insert(update, stream.edge(update).tolist())
        else:
            model.delete(~update)
        assert solver.state.loads[: stream.n].tolist() == [model.load[v] for v in range(stream.n)]
        assert solver.query().vertices.tolist() == model.witness
    assert model.counters["paths"] > 0
    assert model.counters.items() <= solver.counters().items()


@kernel
def peel(state):
    refresh_by_peeling(state)


@pytest.mark.parametrize("seed", range(10))
def test_peeling_removes_the_lowest_vertex_of_least_degree_and_keeps_the_best_suffix(seed):
    stream = random_stream(seed, n=25, length=400)
    solver = CapSolver(stream, Fraction(1), "cap-no-refresh")
    solver.advance(0, 400)
    s, edges = solver.state, list(snapshots(stream))[400]
    before = Fraction(s.witness_edges, s.witness_size)
    candidates = {v for v in range(stream.n) if sum(v in edge for edge in edges) > before}
    edges = [edge for edge in edges if candidates.issuperset(edge)]
    peel(s)
    order = s.queue[: len({v for edge in edges for v in edge})].tolist()
    densities = [before]
    for place, v in enumerate(order):
        degrees = {u: sum(u in edge for edge in edges) for u in order[place:]}
        assert v == min(degrees, key=lambda u: (degrees[u], u))
        densities.append(Fraction(len(edges), len(degrees)))
        edges = [edge for edge in edges if v not in edge]
    assert Fraction(s.witness_edges, s.witness_size) == max(densities)


@pytest.mark.parametrize("policy", sorted(EVERY_UPDATE))
@pytest.mark.parametrize("epsilon", EPSILONS[::2])
def test_the_observer_passes_and_watching_changes_nothing(policy, epsilon):
    stream = medium_stream()
    traced, plain = TracedSolver(stream, epsilon, policy), CapSolver(stream, epsilon, policy)
    sizes = plain.record_sizes()
    replay(plain, stream, queries=False)
    assert np.array_equal(observe(traced, stream, epsilon).sizes, sizes)
    assert traced.counters() == plain.counters()


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("policy", ["cap", "cap-fast"])
@pytest.mark.parametrize("epsilon", EPSILONS)
def test_the_certificate_holds_on_awkward_streams(name, policy, epsilon):
    stream = AWKWARD[name](600)
    assert observe(TracedSolver(stream, epsilon, policy), stream, epsilon).sizes.max() >= 2


def test_prefetching_on_a_large_universe_changes_nothing():
    small, runs = medium_stream(), []
    for stream in (small, replace(small, n=FROM_VERTICES, names=None)):
        solver = CapSolver(stream, Fraction(1, 10), "cap-no-refresh")
        runs.append(
            ([answer.vertices.tolist() for answer in replay(solver, stream).answers], solver.counters())
        )
    assert runs[0] == runs[1]


def test_the_ablations_differ_as_defined():
    stream, counters = medium_stream(), {}
    for policy in POLICIES:
        solver = CapSolver(stream, Fraction(1, 10), policy)
        answers = replay(solver, stream).answers
        counters[policy] = solver.counters()
        if policy == "cap-tight":
            units = solver.state.units
            assert all(a.upper * units <= ceil(Fraction(units * a.edges, len(a.vertices))) for a in answers)
    assert counters["cap-no-refresh"]["refreshes"] == 0 < counters["cap"]["refreshes"]
    assert counters["cap-unit"]["moved"] == counters["cap-unit"]["paths"] > counters["cap"]["paths"]
    assert counters["cap"]["sweeps"] == 0 < counters["cap-fast"]["sweeps"]


@pytest.mark.parametrize("policy", ["cap", "cap-fast"])
@pytest.mark.parametrize("left", [0, 1, 2, 3, 501, 900])
def test_running_out_of_stamps_keeps_the_certificate(policy, left):
    stream, epsilon = medium_stream(), Fraction(1, 10)
    solver = TracedSolver(stream, epsilon, policy)
    solver.state.stamp = LAST_STAMP - left
    observe(solver, stream, epsilon)
    assert solver.state.stamp < LAST_STAMP // 2


@kernel
def set_edges(state, edges):
    set_witness_edges(state, edges)


@pytest.mark.parametrize("size", [1, 3, MAX_LIVE_INCIDENCES - 1])
@pytest.mark.parametrize("epsilon", [Fraction(999_999, 10**6), Fraction(1, 10**6), Fraction(7, 10)])
def test_thresholds_are_exact_at_the_limits(size, epsilon):
    state = Engine(POLICIES["cap"], epsilon, 2).state
    state.units, state.witness_size = MAX_UNITS, size
    set_edges(state, MAX_LIVE_INCIDENCES)
    scale = Fraction(MAX_UNITS * MAX_LIVE_INCIDENCES, size)
    assert (state.capacity, state.threshold) == (
        floor((1 + epsilon) * scale),
        floor((1 + epsilon / 2) * scale),
    )


def test_epsilon_is_the_fraction_that_was_written():
    assert exact_epsilon(0.7) == exact_epsilon("0.7") == exact_epsilon(np.float32(0.7)) == Fraction(7, 10)
    assert Engine(POLICIES["cap"], exact_epsilon(0.7), 7).state.units == 20


@pytest.mark.parametrize(
    "epsilon", [0, -0.1, 1.01, float("nan"), float("inf"), "x", "1/0", 1e-7, "1e-999999999"]
)
def test_a_bad_epsilon_is_refused(epsilon):
    with pytest.raises(InputError, match="epsilon"):
        exact_epsilon(epsilon)


def test_too_many_units_are_refused():
    stream = Stream.from_updates(2000, [range(2000)], [0], [1])
    with pytest.raises(InputError, match="use a larger epsilon"):
        CapSolver(stream, Fraction(1, 10**6))


def test_storage_does_not_grow_with_the_length_of_the_stream():
    sizes = []
    for bins in (10, 200):
        stream = generate(vertices=500, events=400 * bins, bins=bins, rank=6)
        solver = CapSolver(stream, Fraction(1, 2), "cap-fast")
        replay(solver, stream)
        sizes.append(solver.state.nbytes)
        assert solver.state.nbytes < 64 * stream.peak_incidences + 128 * stream.n
    assert sizes[1] < 1.25 * sizes[0]


@pytest.mark.parametrize(
    ("edges", "updates", "steps", "problem"),
    [
        ([[0, 3]], [0], [], "outside"),
        ([[1, 1]], [0], [], "ascend"),
        ([[]], [0], [], "empty"),
        ([[0]], [~0, 0], [], "before it is inserted"),
        ([[0]], [0, ~0, ~0], [], "twice"),
        ([[0]], [0, 0], [], "once each"),
        ([[0]], [0], [2], "out of range"),
    ],
)
def test_a_stream_that_kernels_could_not_trust_is_refused(edges, updates, steps, problem):
    with pytest.raises(InputError, match=problem):
        Stream.from_updates(3, edges, updates, steps)


@pytest.mark.parametrize("policy", ["cap", "cap-fast"])
def test_lists_are_compacted_bit_by_bit_and_never_all_at_once(policy):
    # Each window is on other vertices, so the lists of all earlier ones are waste.
    pairs = [(12 * window + u, 12 * window + v) for window in range(40) for v in range(12) for u in range(v)]
    updates = [update for edge in range(len(pairs)) for update in (edge, ~(edge - 132))[: 1 + (edge >= 132)]]
    stream, epsilon = Stream.from_updates(480, pairs, updates, [len(updates)]), Fraction(1, 10)
    solver = TracedSolver(stream, epsilon, policy)
    lists = solver.state.lists
    observe(solver, stream, epsilon)
    assert solver.state.lists is lists
    assert len(lists) < 2 * len(pairs)
