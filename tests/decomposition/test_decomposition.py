"""Layers, groups and a least size, against their definitions by brute force, and against exact flow."""

import random
from collections import Counter
from fractions import Fraction
from itertools import chain, combinations

import networkx as nx
import numpy as np
import pytest

from cap import InputError, Stream, densest_groups, densest_set, vertex_densities
from cap_harness.checks.optimum import exact_optima
from oracles import brute_force, count_inside, outside_file, outside_results

pytestmark = pytest.mark.filterwarnings("ignore:this looks like")  # some cases have only vertices 0 and 1

WEIGHTS = [[1], [1, 2], [1, 2, 3, 50], [Fraction(1, 3), Fraction(1, 2), 4], [1, 10**6, 10**14]]


def small_case(seed):
    """Up to 9 vertices, with loops, repeated endpoints, parallel edges and, in one of three, a twin."""
    rng = random.Random(seed)
    has_twin = seed % 3 == 0
    n, sizes = rng.randint(1, 4 if has_twin else 9), rng.choice([[2], [1, 2, 2, 3], [2, 3, 4]])
    edges = [tuple(rng.choices(range(n), k=rng.choice(sizes))) for _ in range(rng.randint(1, 2 * n))]
    weighted = list(zip(edges, rng.choices(rng.choice(WEIGHTS), k=len(edges)), strict=True))
    if has_twin:
        weighted += [(tuple(v + n for v in edge), weight) for edge, weight in weighted]
        rng.shuffle(weighted)
    return [edge for edge, _ in weighted], [weight for _, weight in weighted]


def larger_case(seed):
    rng = np.random.RandomState(seed)
    edges = [
        set((150 * rng.rand(rng.randint(2, 3 + seed % 3)) ** 2).astype(int).tolist()) for _ in range(400)
    ]
    return edges, rng.choice([[1], [1, 2, 3], [1, 30, 1000]][seed // 3 % 3], len(edges)).tolist()


def layers_by_definition(edges, weights, solve):
    densities, left = {}, [(set(edge), weight) for edge, weight in zip(edges, weights, strict=True)]
    while left:
        density, layer = solve(*zip(*left, strict=True))
        densities |= dict.fromkeys(layer, density)
        left = [(edge - layer, weight) for edge, weight in left if edge - layer]
    return densities


def groups_by_definition(edges, weights, solve):
    named = list(chain.from_iterable(edges))
    groups, left = [], [(set(edge), weight) for edge, weight in zip(edges, weights, strict=True)]
    while left:
        density, densest = solve(*zip(*left, strict=True))
        links = nx.Graph((min(edge), v) for edge, _ in left if edge <= densest for v in edge)
        pieces = sorted(nx.connected_components(links), key=lambda p: (-len(p), min(map(named.index, p))))
        groups += [(piece, density, density) for piece in pieces]
        left = [(edge, weight) for edge, weight in left if not edge & densest]
    return groups


def checked_by_flow(edges, weights):
    vertices, density, _ = densest_set(edges, 0, weight=weights)
    stream = Stream.from_updates(150, edges, range(len(edges)), [len(edges)], weights)
    assert exact_optima(stream) == [density]
    return density, vertices


def test_vertex_densities_match_brute_force_and_add_up_to_the_total_weight():
    for seed in range(300):
        edges, weights = small_case(seed)
        densities = vertex_densities(edges, weight=weights)
        assert densities == layers_by_definition(edges, weights, brute_force), seed
        assert sum(densities.values()) == sum(weights)
        assert list(densities.values()) == sorted(densities.values(), reverse=True)


def test_groups_match_brute_force():
    for seed in range(300):
        edges, weights = small_case(seed)
        expected = groups_by_definition(edges, weights, brute_force)
        for count in (1, 2, 99):
            assert densest_groups(edges, count, weight=weights) == expected[:count], seed
        for vertices, density, _ in expected:
            assert density * len(vertices) == count_inside(edges, vertices, weights)


def test_a_least_size_keeps_its_promises_against_brute_force():
    gaps = []
    for seed in range(200):
        edges, weights = small_case(seed)
        densities = vertex_densities(edges, weight=weights)
        values, best = list(densities.values()), 0
        for size in range(len(values), 0, -1):
            heaviest = max(count_inside(edges, subset, weights) for subset in combinations(densities, size))
            best = max(best, Fraction(heaviest, size))
            vertices, density, bound = densest_set(edges, weight=weights, min_size=size)
            assert len(vertices) >= size
            assert density * len(vertices) == count_inside(edges, vertices, weights)
            assert best / 2 <= density <= best <= bound == sum(values[:size]) / size, (seed, size)
            if values[size - 1] == values[0] or values[size - 1] not in values[size:]:
                assert density == bound
            else:
                gaps.append(density < best)
    assert len(gaps) > 100 and sum(gaps) <= len(gaps) // 20


@pytest.mark.parametrize("seed", range(9))
def test_larger_hypergraphs_match_one_solve_per_layer_or_round(seed):
    edges, weights = larger_case(seed)
    densities = vertex_densities(edges, weight=weights)
    assert densities == layers_by_definition(edges, weights, checked_by_flow)
    assert densest_groups(edges, 999, weight=weights) == groups_by_definition(edges, weights, checked_by_flow)
    for size in range(1, len(densities), 7):
        vertices, density, bound = densest_set(edges, weight=weights, min_size=size)
        assert len(vertices) >= size and bound / 2 <= density <= bound
        assert density * len(vertices) == count_inside(edges, vertices, weights)


def test_peeling_and_padding_beat_the_unions_of_layers():
    # The second layer is a triangle and a long cycle. Its union gives 113/108, and the first layer padded
    # with any three vertices as little as 10/8.
    graph = nx.disjoint_union_all([nx.complete_graph(5), nx.cycle_graph(3), nx.cycle_graph(100)])
    assert densest_set(graph, min_size=8) == (set(range(8)), Fraction(13, 8), Fraction(13, 8))


def test_every_container_gives_the_same_answers():
    pairs = [(90, 70), (5, 3), (20, 21), (21, 22), (20, 22), (22, 40)]
    for offset in (0, -50, 10**12):
        edges = [(u + offset, v + offset) for u, v in pairs]
        for container in (np.array(edges), nx.Graph(edges)):
            assert vertex_densities(container) == vertex_densities(edges)
            assert densest_groups(container, 9) == densest_groups(edges, 9)
            assert densest_set(container, min_size=8) == densest_set(edges, min_size=8)
            with pytest.raises(InputError, match="min_size is 9, but the number of vertices is 8"):
                densest_set(container, min_size=9)


def test_isolated_vertices_count_as_vertices_and_form_no_group():
    graph = nx.Graph([("a", "b", {"w": 0.5})])
    graph.add_node("alone")
    assert vertex_densities(graph, weight="w") == {"a": Fraction(1, 4), "b": Fraction(1, 4), "alone": 0}
    assert densest_set(graph, min_size=3) == (set(graph), Fraction(1, 3), Fraction(1, 3))
    assert len(densest_groups(graph, 2)) == 1
    assert vertex_densities(nx.empty_graph(2)) == {0: 0, 1: 0}
    assert densest_set(nx.empty_graph(2), min_size=1) == ({0, 1}, 0, 0)
    assert (vertex_densities([]), densest_groups([], 3)) == ({}, [])


def test_other_libraries_keep_their_isolated_vertices():
    igraph, rustworkx, xgi = map(pytest.importorskip, ("igraph", "rustworkx", "xgi"))
    indexed, hypergraph = rustworkx.PyGraph(), xgi.Hypergraph([[0, 2]])
    indexed.extend_from_edge_list([(0, 2)])
    hypergraph.add_node(1)
    for container in (igraph.Graph([(0, 2)]), indexed, hypergraph):
        assert vertex_densities(container) == {0: Fraction(1, 2), 2: Fraction(1, 2), 1: 0}


@pytest.mark.parametrize(
    ("value", "error"), [(0, InputError), (-2, InputError), (2.0, TypeError), (True, TypeError)]
)
def test_a_bad_count_or_size_is_named(value, error):
    with pytest.raises(error, match="count must be"):
        densest_groups([(1, 2)], value)
    with pytest.raises(error, match="min_size must be"):
        densest_set([(1, 2)], min_size=value)


def test_weights_near_the_limit_are_exact_or_refused():
    def with_path(length):
        edges = [("a", "b")] * 20 + [(v, v + 1) for v in range(length - 1)] + [("x", "y")]
        return vertex_densities(edges, weight=[10**15] * 20 + [10**15 - 1] * (length - 1) + [7])

    # The path and the last pair, 117 vertices together, can be split only in coarser units.
    densities = with_path(115)
    assert (densities[0], densities["x"]) == (Fraction(114 * (10**15 - 1), 115), Fraction(7, 2))
    with pytest.raises(InputError, match="round the weights"):
        with_path(2000)
    with pytest.raises(InputError, match=r"round the weights$"):
        densest_groups([(v, v + 1) for v in range(1998)], 2, weight=[10**15] * 1998)


def test_a_long_run_is_resumed_between_calls():
    rng = np.random.RandomState(0)
    pairs = (100_000 * rng.rand(400_000, 2) ** 2).astype(int)
    densities = vertex_densities(pairs)
    # Each edge belongs to its sparsest endpoint's layer, and a layer's edges weigh what its vertices bear.
    sizes = Counter((value.numerator, value.denominator) for value in densities.values())
    values = np.zeros(100_000)
    values[list(densities)] = [value.numerator / value.denominator for value in densities.values()]
    assert Counter(values[pairs].min(axis=1).tolist()) == {
        a / b: size * a // b for (a, b), size in sizes.items()
    }


@pytest.mark.real_data
def test_the_layers_and_groups_of_email_eu_core():
    pairs = np.sort(np.loadtxt(outside_file("email-Eu-core.txt.gz"), int), axis=1)
    pairs = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    layers = [
        (Fraction(row["density"]), int(row["size"])) for row in outside_results("email-Eu-core-layers.tsv")
    ]
    assert list(Counter(vertex_densities(pairs).values()).items()) == layers and len(layers) == 70
    groups = [
        (str(density), str(len(found)), str(min(found))) for found, density, _ in densest_groups(pairs, 12)
    ]
    assert groups == [tuple(row.values()) for row in outside_results("email-Eu-core-groups.tsv")]
