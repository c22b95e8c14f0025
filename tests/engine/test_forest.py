"""The forest: alone as cap-exact-update, and changing over with the other backends."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from awkward import AWKWARD, FLAT
from cap import DensestSubhypergraph, InputError, Stream, densest_set
from cap.io.recipes.schedules import with_query_frequency
from cap.solver import CapSolver
from cap.traced import TracedSolver
from cap_datasets.synthetic import generate
from cap_harness.checks.answers import check_replies
from cap_harness.checks.observer import observe
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import replies_from
from cap_harness.running.replay import replay
from oracles import brute_force, random_stream, weighted_snapshots, with_random_weights

ONE = Fraction(1)


def observed(stream):
    return observe(TracedSolver(stream, ONE, "cap-exact-update"), stream, ONE)


@pytest.mark.parametrize("seed", range(30))
def test_every_update_gives_the_largest_densest_set_by_brute_force(seed):
    stream = random_stream(seed, n=3 + seed % 6, sizes=(2,) if seed % 3 == 0 else (1, 2, 2, 3, 4))
    if seed % 2:
        stream = with_random_weights(stream, seed, most=4 if seed % 4 == 1 else 10**15)
    for answer, graph in zip(observed(stream).answers, weighted_snapshots(stream), strict=True):
        assert (answer.upper, set(answer.vertices.tolist())) == brute_force(*graph)


def equal_cliques(count):
    pairs = [pair for first in range(0, 4 * count, 4) for pair in combinations(range(first, first + 4), 2)]
    deletions = ~np.random.RandomState(0).permutation(len(pairs))
    return Stream.from_updates(4 * count, pairs, [*range(len(pairs)), *deletions], range(0, 12 * count, 7))


def larger_streams():
    for seed, (rank, vertices) in enumerate([(2, 200), (5, 100), (60, 1000)]):
        stream = generate(vertices=vertices, events=2500, bins=4, window=2, rank=rank, seed=seed)
        yield from (with_query_frequency(stream, 4), with_random_weights(stream, seed, 10**9))
    yield from (make(600) for make in (*AWKWARD.values(), *FLAT.values()))
    yield equal_cliques(20)


@pytest.mark.parametrize(
    "stream", list(larger_streams()), ids=lambda stream: f"{stream.n}-{stream.edge_count}"
)
def test_the_proof_holds_on_larger_streams_and_settling_late_gives_the_same(stream):
    replies = replies_from(observed(stream).answers)
    assert check_replies(stream, replies, exact_optima(stream), "exact", ONE) == 1
    for policy in ("cap-exact-update", "cap-exact"):
        assert replies_from(replay(CapSolver(stream, ONE, policy, deferred=True), stream).answers) == replies


@pytest.mark.parametrize("deferred", [False, True])
def test_pausing_at_every_chance_gives_the_same_answers(deferred):
    stream = with_query_frequency(generate(vertices=60, events=600, bins=4, window=2, rank=4), 4)
    solver = CapSolver(stream, ONE, "cap-exact-update", deferred)
    s, answers, step = solver.state, [], 0
    for query in stream.query_steps.tolist():
        while step < query:
            s.review_at = s.scans
            step = solver.engine.backend.apply_updates(solver.batch, step, query)
            if s.out_of_space:
                solver.engine.reserve_for(solver.batch, step)
        answers.append(solver.query())
    assert replies_from(answers) == replies_from(observed(stream).answers)


def skewed_pairs(count):
    pairs = (300 * np.random.RandomState(0).rand(count, 2) ** 1.5).astype(int).tolist()
    return [(u, v + (u == v)) for u, v in pairs]


def is_in_forest(dense):
    return type(dense._engine.backend.active).__name__ == "ForestBackend"


@pytest.mark.parametrize("epsilon", [0, Fraction(1, 10_000)])
def test_frequent_reads_bring_the_forest_and_a_flat_graph_sends_it_away(epsilon):
    dense, pairs = DensestSubhypergraph(epsilon), skewed_pairs(4000)
    ids = dense.insert_many(pairs[:3000])
    assert dense.size > 0
    assert not is_in_forest(dense)
    for pair in pairs[3000:]:
        ids.append(dense.insert(pair))
        assert dense.size > 0
    assert is_in_forest(dense)
    assert (dense.vertices, dense.density, dense.upper_bound) == densest_set(pairs, 0)

    dense.delete_many(ids)
    grid = FLAT["grid"](40_000).endpoints.reshape(-1, 2)
    dense.insert_many(grid)
    assert dense.density <= densest_set(grid, 0).density <= dense.upper_bound <= (1 + epsilon) * dense.density
    assert not is_in_forest(dense)


def test_the_choice_does_not_depend_on_how_the_updates_are_cut_into_calls():
    stream = with_query_frequency(generate(vertices=150, events=6000, bins=6, window=2, rank=3), 32)
    whole, singly, done = CapSolver(stream, ONE, "cap-exact"), CapSolver(stream, ONE, "cap-exact"), 0
    replay(whole, stream)
    for query in stream.query_steps.tolist():
        for step in range(done, query):
            singly.advance(step, step + 1)
        singly.query()
        done = query
    singly.advance(done, len(stream.updates))
    assert whole.engine.backend.changes > 0
    assert whole.counters() == singly.counters()


def test_the_forest_answers_where_the_bulk_solver_would_overflow():
    star = [(0, leaf) for leaf in range(1, 1000)]
    weights = [10**15 - 1, *[10**15] * 998]
    with pytest.raises(InputError, match="round the weights"):
        densest_set(star, 0, weight=weights)
    dense = DensestSubhypergraph(0)
    dense.insert_many(star, weights)
    assert (dense.size, dense.density) == (1000, Fraction(sum(weights), 1000))
    assert sum(shares[0] for shares in dense.allocation().values()) == dense.density


def test_the_forest_reuses_its_storage():
    sizes = []
    for bins in (10, 100):
        stream = generate(vertices=500, events=400 * bins, bins=bins, rank=6)
        solver = CapSolver(stream, ONE, "cap-exact-update")
        replay(solver, stream)
        sizes.append(solver.engine.backend.nbytes)
    assert sizes[1] < 1.25 * sizes[0]


@pytest.mark.parametrize("policy", ["cap-exact", "cap-exact-update", "cap-fast", "cap-fast-query"])
def test_overlapping_large_edges(policy):
    stream, epsilon = random_stream(0, n=200, sizes=(2, 40, 90, 150), length=40), Fraction(1, 100)
    replies = replies_from(replay(CapSolver(stream, epsilon, policy), stream).answers)
    guarantee = "exact" if "exact" in policy else "approximate"
    assert check_replies(stream, replies, exact_optima(stream), guarantee, epsilon) >= 1 / (1 + epsilon)
