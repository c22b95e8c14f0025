"""The head start on ordinary graphs changes no answer."""

from fractions import Fraction

import numpy as np
import pytest

from cap import InputError, Stream, densest_groups, densest_set, vertex_densities
from cap_harness.checks.optimum import exact_optima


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
    for _ in range(150):
        edges = random_edges(rng)
        weights = heaviest and (1 + heaviest ** rng.random(len(edges))).astype(int).tolist()
        answers = []
        for least in (1, 10**9):
            monkeypatch.setattr("cap.objects.hypergraph.PAIRS_FROM_EDGES", least)
            groups, densities = (
                densest_groups(edges, 3, weight=weights),
                vertex_densities(edges, weight=weights),
            )
            answers.append((densest_set(edges, 0, weight=weights), groups, densities))
        assert answers[0] == answers[1]
        members = [sorted(set(edge)) for edge in edges]
        stream = Stream.from_updates(
            max(map(max, edges)) + 1, members, range(len(edges)), [len(edges)], weights=weights
        )
        assert exact_optima(stream) == [answers[0][0].density] == [answers[0][0].upper_bound]


def test_weights_near_the_limit_are_exact_or_refused():
    path = np.stack([np.arange(2000), np.arange(1, 2001)], axis=1)
    assert densest_set(path, 0, weight=[10**14 + 1] * 2000).density == Fraction(2000 * (10**14 + 1), 2001)
    with pytest.raises(InputError, match="round the weights"):
        densest_set(path, 0, weight=[10**15 - 1 - edge % 2 * 2 for edge in range(1999)] + [10**15 - 5])
