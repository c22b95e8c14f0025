import math
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from baselines.replaying import answers, density, optimum, reachable, replay
from cap import InputError, Stream
from cap_baselines.di import Di
from cap_baselines.improved_dynopt import ImprovedDynOpt
from cap_baselines.insdel import InsDel
from oracles import brute_force_optimum, count_inside, outside_results, random_stream

EPSILON = Fraction(1, 10)
both_methods = pytest.mark.parametrize("method", [ImprovedDynOpt, InsDel])


def graph_stream(seed, **shape):
    """Simple for even seeds, and with parallel edges for odd ones."""
    return random_stream(seed, sizes=(2,), simple=seed % 2 == 0, **shape)


def out_neighbours(graph):
    starts = zip(graph.start.tolist(), graph.load.tolist(), strict=True)
    return [graph.arcs["neighbour"][start : start + load].tolist() for start, load in starts]


def top_reach(graph):
    return reachable(out_neighbours(graph), [v for v, load in enumerate(graph.load) if load == graph.top])


def check_orientation(graph, edges):
    oriented = [sorted([tail, head]) for tail, heads in enumerate(out_neighbours(graph)) for head in heads]
    assert sorted(oriented) == sorted(edges)
    assert graph.top == graph.load.max()
    if edges:
        assert graph.top_count == (graph.load == graph.top).sum()
        assert min(graph.load[vertex] for vertex in top_reach(graph)) >= graph.top - 1


@both_methods
@pytest.mark.parametrize("seed", range(10))
def test_the_largest_load_is_the_optimum_rounded_up(method, seed):
    stream = graph_stream(seed, length=90)
    solver = method(stream, EPSILON)
    for edges, answer in replay(solver, stream):
        check_orientation(solver.graph, edges)
        assert answer.upper == math.ceil(brute_force_optimum(edges))


@both_methods
@pytest.mark.parametrize("seed", range(4))
def test_orientations_stay_optimal_where_paths_are_long(method, seed):
    stream = graph_stream(seed, n=60, length=700)
    solver = method(stream, EPSILON)
    for (edges, answer), exact in zip(
        replay(solver, stream), answers(Di(stream, EPSILON), stream), strict=True
    ):
        check_orientation(solver.graph, edges)
        assert answer.upper == math.ceil(exact.upper)


@both_methods
def test_the_top_is_recounted_after_it_falls_to_one(method):
    edges, updates, numbers = [], [], {}
    for sign, *pair in "+13 -13 +02 +34 +12 -34 +01 +03 +23 -02 +14 -12 -14 +04 +02".split():  # noqa: SIM905
        edge = tuple(map(int, pair))
        if sign == "+":
            numbers[edge] = len(edges)
            edges.append(edge)
        updates.append(numbers[edge] if sign == "+" else ~numbers[edge])
    stream = Stream.from_updates(5, edges, updates, range(len(updates) + 1))
    results = list(replay(method(stream, EPSILON), stream))
    assert [answer.upper for _, answer in results] == [math.ceil(brute_force_optimum(e)) for e, _ in results]
    assert results[-1][1].upper == 1


def densest_of(edges, sets):
    return max(sets, key=lambda chosen: Fraction(count_inside(edges, chosen), max(1, len(chosen))))


def plain_candidates(method, graph, edges):
    if method is InsDel:
        return [top_reach(graph)]
    order = sorted(range(len(graph.load)), key=lambda vertex: -graph.load[vertex])
    suffixes = [set(order)]
    while len(suffixes[-1]) > 1:
        degrees = Counter(vertex for edge in edges if suffixes[-1].issuperset(edge) for vertex in edge)
        suffixes.append(suffixes[-1] - {min(sorted(suffixes[-1]), key=degrees.__getitem__)})
    return [set(order[:size]) for size in range(1, len(order) + 1)] + suffixes


@both_methods
@pytest.mark.parametrize("epsilon", [EPSILON, Fraction(1)])
@pytest.mark.parametrize("seed", range(4))
def test_the_cached_set_changes_only_when_uncertified_and_beaten(method, seed, epsilon):
    stream = graph_stream(seed, n=14, length=120)
    solver, cached, extractions = method(stream, epsilon), set(), 0
    for edges, answer in replay(solver, stream):
        if not edges:
            continue
        if not cached or answer.upper * len(cached) > (1 + epsilon) * count_inside(edges, cached):
            cached = densest_of(edges, [cached, *plain_candidates(method, solver.graph, edges)])
            extractions += 1
        assert set(answer.vertices.tolist()) == cached
    assert solver.counters()["extractions"] == extractions


@both_methods
def test_a_certified_set_is_answered_without_extraction(method):
    stream = Stream.from_updates(7, [*combinations(range(5), 2), [5, 6]], range(11), [10, 11])
    solver = method(stream, EPSILON)
    assert [density(answer) for answer in answers(solver, stream)] == [2, 2]
    assert solver.counters()["extractions"] == 1


@both_methods
@pytest.mark.parametrize("edge", [[2], [0, 1, 2]])
def test_a_hypergraph_is_refused(method, edge):
    stream = Stream.from_updates(3, [[0, 1], edge], [0, 1], [2])
    with pytest.raises(InputError, match=f"needs an ordinary graph.* size {len(edge)}$"):
        method(stream, EPSILON)


@pytest.mark.real_data
@both_methods
def test_largest_loads_on_bc(real_stream, method):
    rows, stream = outside_results("BC-optimum.tsv"), real_stream("BC")
    loads = [answer.upper for _, answer in replay(method(stream, EPSILON), stream)]
    assert loads == [math.ceil(optimum(row)) for row in rows]
