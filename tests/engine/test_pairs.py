"""The head start on ordinary graphs changes no answer."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from cap import InputError, Stream, densest_groups, densest_set, vertex_densities
from cap_harness.checks.optimum import exact_optima
from oracles import count_inside


def random_edges(rng):
    """With loops, edges of one vertex, repeats and unused numbers, from flat to skewed."""
    n, count = rng.integers(2, 120), rng.integers(1, 900)
    pairs = (n * rng.random((count, 2)) ** rng.choice([1, 1, 3])).astype(int) * rng.integers(1, 3)
    if rng.random() < 0.2:  # equal cycles, of which the answer is the union
        pairs = np.stack([np.arange(5 * n), np.arange(5 * n) // 5 * 5 + (np.arange(5 * n) + 1) % 5], axis=1)
    return [pair[: 1 if rng.random() < 0.02 else 2] for pair in pairs.tolist()]


@pytest.mark.parametrize("heaviest", [None, 3, 10**9])
def test_it_finds_the_optimum_and_what_the_bulk_solver_alone_does(monkeypatch, heaviest):
    rng = np.random.default_rng(heaviest or 0)
    for _ in range(100):
        edges = random_edges(rng)
        weights = heaviest and (1 + heaviest ** rng.random(len(edges))).astype(int).tolist()
        answers = []
        for pairs_from, hubs_from in ((1, 1), (1, 10**9), (10**9, 10**9)):
            monkeypatch.setattr("cap.objects.hypergraph.PAIRS_FROM_EDGES", pairs_from)
            monkeypatch.setattr("cap.engine.pairs.handover.HUBS_FROM_EDGES", hubs_from)
            groups, densities = (
                densest_groups(edges, 3, weight=weights),
                vertex_densities(edges, weight=weights),
            )
            answers.append((densest_set(edges, 0, weight=weights), groups, densities))
        assert answers[0] == answers[1] == answers[2]
        assert optimum_of(edges, weights) == answers[0][0].density == answers[0][0].upper_bound


@pytest.fixture
def low_limit(monkeypatch):
    """Let the bulk solver hold only 1,500 pairs, and treat more as a large graph."""
    monkeypatch.setattr("cap.engine.pairs.handover.HUBS_FROM_EDGES", 1501)
    monkeypatch.setattr("cap.objects.hypergraph.MAX_LIVE_INCIDENCES", 3000)


def skewed_pairs(rng):
    """6,000 edges, with loops and repeats, of which pruning leaves few."""
    return (2000 * rng.random((6000, 2)) ** 2.5).astype(int)


def optimum_of(edges, weights=None):
    members = [sorted(set(edge)) for edge in edges]
    stream = Stream.from_updates(max(map(max, edges)) + 1, members, range(len(edges)), [len(edges)], weights)
    return exact_optima(stream)[0]


@pytest.mark.parametrize("heaviest", [None, 3, 10**9])
@pytest.mark.parametrize("seed", range(4))
def test_the_limit_applies_to_what_pruning_leaves(request, heaviest, seed):
    rng = np.random.default_rng(seed)
    pairs = skewed_pairs(rng) * (1, 10**12)[seed % 2]
    weights = heaviest and (1 + heaviest ** rng.random(len(pairs))).astype(int).tolist()
    optimum = optimum_of((pairs // (1, 10**12)[seed % 2]).tolist(), weights)
    within_the_limit = densest_set(pairs, 0, weight=weights)
    request.getfixturevalue("low_limit")
    assert densest_set(pairs, 0, weight=weights) == within_the_limit
    for epsilon in (0, Fraction(1, 100), 1):
        vertices, density, bound = densest_set(pairs, epsilon, weight=weights)
        assert density * len(vertices) == count_inside(pairs.tolist(), vertices, weights)
        assert density <= optimum <= bound <= (1 + epsilon) * density


def test_weights_in_an_array_may_be_decimals_or_zero_past_the_limit(low_limit):
    rng = np.random.default_rng(0)
    pairs, quarters = skewed_pairs(rng), rng.integers(0, 9, 6000)
    optimum = optimum_of(pairs[quarters > 0].tolist(), quarters[quarters > 0].tolist()) / 4
    assert densest_set(pairs, 0, weight=quarters / 4).density == optimum
    _, density, bound = densest_set(pairs, weight=quarters / 4)
    assert density <= optimum <= bound <= density * Fraction(11, 10)


def test_the_hubs_show_a_dense_set_where_the_average_density_prunes_nothing(low_limit):
    ring = [(v, (v + step) % 1000) for v in range(1000) for step in range(1, 6)]
    clique = list(combinations(range(20), 2))
    vertices, density, _ = densest_set(np.array(ring + clique), 0)
    assert (vertices, density) == (set(range(20)), optimum_of(ring + clique))


@pytest.mark.parametrize("degree", [4, 5, 6])
def test_a_vertex_that_is_no_hub_is_kept_if_it_ties(monkeypatch, degree):
    monkeypatch.setattr("cap.engine.pairs.handover.HUBS_FROM_EDGES", 1)
    clique = list(combinations(range(11), 2))  # of density 5
    edges = clique + [(v, 11) for v in range(degree)] + [(v, v + 1) for v in range(12, 4012, 2)]
    edges += [(v, v + 1) for v in range(5000, 5600, 2)] * degree  # so that the hubs are just the clique
    vertices, density, _ = densest_set(np.array(edges), 0)
    assert (vertices, density) == (set(range(11 if degree < 5 else 12)), optimum_of(edges))


def test_edges_of_one_vertex_count_once_towards_the_limit(low_limit):
    assert densest_set([[v] for v in range(3000)], 0) == (set(range(3000)), 1, 1)


@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_what_cannot_fit_is_refused(low_limit, monkeypatch, epsilon):
    def cycle(length):
        return np.stack([np.arange(length), np.roll(np.arange(length), 1)], axis=1)

    rng = np.random.default_rng(0)
    assert densest_set(cycle(1500), epsilon).density == 1
    with pytest.raises(InputError, match=r"at most 1,500 edges may be left .* but 1,501 of these 1,501 are"):
        densest_set(cycle(1501), epsilon)
    with pytest.raises(InputError, match="at most 1,500 edges may be left"):
        densest_set(rng.integers(0, 1000, (6000, 2)), epsilon)
    with pytest.raises(InputError, match="sizes may sum to at most 3,000, not 6,000"):
        densest_set(rng.integers(0, 1000, (2000, 3)), epsilon)
    with pytest.raises(InputError, match="sizes may sum to at most 3,000, not 12,000"):
        vertex_densities(skewed_pairs(rng))
    monkeypatch.setattr("cap.objects.hypergraph.total_memory", lambda: 100_000)
    with pytest.raises(InputError, match=r"pruning 6,000 edges takes up to .* of memory"):
        densest_set(skewed_pairs(rng), epsilon)


@pytest.mark.parametrize("place", [0, 499, 500, 1199])
def test_one_larger_edge_anywhere_makes_a_hypergraph(monkeypatch, place):
    monkeypatch.setattr("cap.objects.hypergraph._BLOCK", 500)
    edges = [[v] for v in range(1199)]
    edges.insert(place, [0, 1, 2])
    assert densest_set(edges, 0).density == Fraction(4, 3)


def test_weights_near_the_limit_are_exact_or_refused():
    path = np.stack([np.arange(2000), np.arange(1, 2001)], axis=1)
    assert densest_set(path, 0, weight=[10**14 + 1] * 2000).density == Fraction(2000 * (10**14 + 1), 2001)
    with pytest.raises(InputError, match="round the weights"):
        densest_set(path, 0, weight=[10**15 - 1 - edge % 2 * 2 for edge in range(1999)] + [10**15 - 5])
