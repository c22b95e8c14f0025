"""`group_around`, and how results show themselves."""

import random
from collections import defaultdict
from fractions import Fraction
from itertools import combinations

import networkx
import numpy as np
import pandas as pd
import pytest

from cap import InputError, densest_per_window, densest_set, group_around
from oracles import brute_force_optimum, count_inside


@pytest.mark.parametrize("seed", range(40))
def test_the_set_holds_the_seeds_and_its_numbers_are_exact(seed):
    rng = random.Random(seed)
    edges = [rng.sample(range(10), rng.choice([1, 2, 2, 3, 4])) for _ in range(rng.randint(1, 25))]
    weights = [Fraction(rng.randint(1, 900), 100) for _ in edges] if seed % 2 else None
    seeds = {rng.choice(rng.choice(edges)) for _ in range(rng.randint(1, 3))}
    vertices, density, bound = group_around(edges, seeds, weight=weights)
    assert seeds <= vertices
    assert density == Fraction(count_inside(edges, vertices, weights)) / len(vertices)
    assert bound == brute_force_optimum(edges, weights)


@pytest.mark.parametrize("rank", [2, 3])
def test_a_planted_ring_is_found_beside_a_denser_core(rank):
    rng = np.random.default_rng(rank)
    edges = (2000 * rng.random((40_000, rank)) ** 3).astype(int)
    ring = list(range(1500, 1520))
    edges = np.concatenate([edges, [rng.choice(ring, rank, replace=False) for _ in range(150)]])
    assert not densest_set(edges, 0).vertices & set(ring)
    assert group_around(edges, 1507).vertices == set(ring)


def test_a_vertex_on_the_fringe_is_not_given_the_core_and_an_isolated_one_stays_alone():
    graph = networkx.lollipop_graph(12, 3)
    graph.add_node("alone")
    assert group_around(graph, [14]).vertices <= {11, 12, 13, 14}
    assert group_around(graph, "alone")[:2] == ({"alone"}, 0)


def reviews(rng):
    """Users of a few products, of whom most wrote one review."""
    return [
        (f"user {user}", product)
        for user in range(400)
        for product in rng.sample(range(8), rng.choice([1, 1, 1, 1, 2, 2, 3]))
    ]


@pytest.mark.parametrize("weights", [[1], [1, 1, 1, 2], [0.1, 0.37, 7e9]])
@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_rows_does_not_matter_and_twins_stay_together(seed, weights):
    rng = random.Random(seed)
    edges = reviews(rng) + [(f"user {user}", 0, 1) for user in range(400, 400 + 10 * seed)]
    rows = [(edge, rng.choice(weights)) for edge in edges]
    ties = defaultdict(set)
    for edge, weight in rows:
        ties[edge[0]].add((edge[1:], weight))
    for start in (rng.choice(edges)[0], rng.randrange(8)):
        found = group_around(edges, start, weight=[weight for _, weight in rows])
        other_edges, other_weights = zip(*rng.sample(rows, len(rows)), strict=True)
        assert group_around([edge[::-1] for edge in other_edges], start, weight=other_weights) == found
        inside = {frozenset(ties[user]) for user in ties if user in found and user != start}
        assert [user for user in ties if user not in found and frozenset(ties[user]) in inside] == []


def test_a_ring_of_reviewers_is_found_without_the_users_of_one_review():
    ring = [(f"shill {user}", f"shop {shop}") for user in range(5) for shop in range(3)]
    customers = [(f"customer {shop} {user}", f"shop {shop}") for user in range(70) for shop in range(3)]
    edges = [*reviews(random.Random(0)), *ring, *customers, ("user 0", "shop 0")]
    assert group_around(edges, "shill 0").vertices == {vertex for edge in ring for vertex in edge}
    assert group_around(edges, "customer 1 0").vertices == {"customer 1 0", "shop 1"}


def test_a_heavy_leaf_counts_and_a_hub_with_only_leaves_gets_them_all():
    assert group_around([(0, 1), (0, 2), (0, 3), (2, 3)], 0, [100, 1, 1, 1]).vertices == {0, 1}
    assert group_around(networkx.star_graph(5000), 0).vertices == set(range(5001))


@pytest.mark.parametrize(
    ("given", "near"), [("Alise", "'Alice'"), ("ALICE", "'Alice'"), ("7", "7"), (12, "'user 12'")]
)
def test_an_unknown_vertex_gets_near_names(given, near):
    with pytest.raises(InputError, match=f"is not a vertex of the data; did you mean {near}"):
        group_around([("Alice", 7), (7, "user 12")], [given])


def test_each_window_has_the_group_around_the_vertices_in_it_or_a_note():
    pairs = [(1, *pair) for pair in combinations("abcdefghijkl", 2)] + [
        (1, "x", "y"),
        (2, "a", "b"),
        (3, "z", "y"),
    ]
    events = pd.DataFrame(pairs, columns=["time", "source", "target"])
    found = densest_per_window(events, bin=1, around=["x", "y"])
    assert found["vertices"].tolist() == [["x", "y"], [], ["y", "z"]]
    assert found["note"].tolist() == ["", "not in this window: x, y", "not in this window: x"]
    assert found["density"].isna().tolist() == [False, True, False]


def test_a_result_is_short_and_answers_in_about_its_vertices():
    found = densest_set([(v, (v + 1) % 5000) for v in range(5000)] + [("a", 0)], 0)
    assert repr(found).startswith("<DensestSet: size 5,001, density 1, upper bound 1, vertices {0, 1, 2,")
    assert len(repr(found)) < 120
    assert ("a" in found, "b" in found, len(found), tuple(found)[1]) == (True, False, 3, 1)
