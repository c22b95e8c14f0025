"""The bulk solver in its three uses: cap-exact, cap-fast at queries, and densest_set."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from awkward import AWKWARD, FLAT
from cap import DensestSubhypergraph, densest_set
from cap.io.recipes.schedules import with_query_frequency
from cap.solver import CapSolver
from cap_datasets.synthetic import generate
from cap_harness.checks.answers import check_replies
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import replies_from
from cap_harness.running.replay import replay
from oracles import brute_force, random_stream, weighted_snapshots, with_random_weights


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_answer_is_the_largest_densest_set_by_brute_force(seed):
    stream = random_stream(seed, n=3 + seed % 6, sizes=(2,) if seed % 3 == 0 else (1, 2, 2, 3, 4))
    stream = with_random_weights(stream, seed, most=4 if seed % 4 else 10**9) if seed % 2 else stream
    answers = replay(CapSolver(stream, Fraction(1), "cap-exact"), stream).answers
    for answer, (edges, weights) in zip(answers, weighted_snapshots(stream), strict=True):
        optimum, largest = brute_force(edges, weights)
        assert (set(answer.vertices.tolist()), answer.upper) == (largest, optimum)
        assert answer.edges == optimum * len(largest)
        assert densest_set(edges, 0, weight=weights) == (largest, optimum, optimum)


def larger_streams():
    for seed, (rank, vertices) in enumerate([(2, 400), (5, 150), (12, 3000)]):
        stream = generate(vertices=vertices, events=15_000, bins=4, window=2, rank=rank, seed=seed)
        yield from (stream, with_query_frequency(stream, 16), with_random_weights(stream, seed))
    yield from (make(3000) for make in (*AWKWARD.values(), *FLAT.values()))


@pytest.mark.parametrize(
    "stream", list(larger_streams()), ids=lambda stream: f"{stream.n}-{stream.edge_count}"
)
def test_answers_agree_with_the_verifiers_flow(stream):
    optima = exact_optima(stream)
    for policy, guarantee, epsilon in [
        ("cap-exact", "exact", Fraction(1)),
        *(("cap-fast-query", "approximate", Fraction(1, parts)) for parts in (1, 10, 100_000)),
    ]:
        answers = replay(CapSolver(stream, epsilon, policy), stream).answers
        assert check_replies(stream, replies_from(answers), optima, guarantee, epsilon) >= 1 / (1 + epsilon)
        for (vertices, inside, upper), optimum in zip(answers, optima, strict=True):
            assert optimum <= upper <= (1 + epsilon) * Fraction(inside, max(len(vertices), 1))


@pytest.mark.parametrize("epsilon", [0, 0.5, 0.001])
def test_the_allocation_proves_the_bound_after_a_bulk_solve(epsilon):
    rng, dense = np.random.RandomState(0), DensestSubhypergraph(epsilon, certify="query")
    for _ in range(3):
        ids = dense.insert_many((600 * rng.rand(5000, 3) ** 2).astype(int), rng.randint(1, 9, 5000))
        dense.delete_many(ids[::3])
        loads = {}
        for shares in dense.allocation().values():
            for vertex, share in shares.items():
                loads[vertex] = loads.get(vertex, 0) + share
        assert max(loads.values()) == dense.upper_bound <= (1 + Fraction(str(epsilon))) * dense.density


def test_a_query_does_no_work_when_the_changes_cannot_matter():
    dense = DensestSubhypergraph(0)
    dense.insert_many([*combinations(range(20), 2), *nx.path_graph(range(20, 50_000)).edges])
    assert dense.vertices == set(range(20))
    work = dense._state.scans
    dense.delete(dense.insert([30, 40_000]))
    dense.insert([0, 25_000])
    assert (dense.density, dense._state.scans) == (Fraction(19, 2), work)
    dense.insert([0, 1])
    assert dense.density == Fraction(191, 20)
    assert 0 < dense._state.scans - work < 20_000


def test_equally_dense_parts_are_all_in_the_answer():
    triangles = [(3 * i + a, 3 * i + b) for i in range(50) for a, b in combinations(range(3), 2)]
    assert densest_set(np.array([*triangles, (0, 150), (200, 201)]), 0) == (set(range(151)), 1, 1)
