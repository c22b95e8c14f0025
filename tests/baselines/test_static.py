import random
from fractions import Fraction
from itertools import combinations, islice

import numpy as np
import pytest

from baselines.replaying import answers, density, optimum, replay
from cap import Stream
from cap_baselines import flow
from cap_baselines.di import Di, DiNetwork
from cap_baselines.exact import Exact
from cap_baselines.exact_cbc import ExactCbc
from cap_baselines.exactflow import ExactFlow, ExactFlowNetwork
from oracles import brute_force_optimum, count_inside, outside_results, random_stream

ONE = Fraction(1)


def subsets(vertices):
    return [set(subset) for size in range(len(vertices) + 1) for subset in combinations(vertices, size)]


def one_snapshot(n, edges):
    return Stream.from_updates(n, edges, range(len(edges)), [len(edges)])


@pytest.mark.parametrize(("method", "streams"), [(Di, 8), (ExactFlow, 8), (Exact, 8), (ExactCbc, 1)])
def test_answers_are_optimal(method, streams):
    for seed in range(streams):
        stream = random_stream(seed)
        for edges, answer in replay(method(stream, ONE), stream):
            assert density(answer) == answer.upper == brute_force_optimum(edges)


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(5))
def test_the_four_exact_methods_agree_on_500_hypergraphs(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        rng = random.Random(seed)
        n, largest = rng.choice([8, 40, 150, 450]), rng.choice([2, 5, 25])
        edges = [rng.sample(range(n), rng.randint(2, min(n, largest))) for _ in range(rng.randint(1, 130))]
        stream = one_snapshot(n, edges)
        found = [next(replay(method(stream, ONE), stream))[1] for method in (Di, ExactFlow, Exact, ExactCbc)]
        assert len({density(answer) for answer in found}) == 1, seed


@pytest.mark.parametrize("method", [Di, ExactFlow, ExactCbc])
@pytest.mark.parametrize("seed", range(4))
def test_flow_methods_and_cbc_give_the_largest_densest_set(method, seed):
    stream = random_stream(seed, n=6, length=25)
    for edges, answer in replay(method(stream, ONE), stream):
        best = brute_force_optimum(edges)
        densest = [s for s in subsets(range(6)) if edges and count_inside(edges, s) == best * len(s)]
        assert set(answer.vertices.tolist()) == set().union(*densest)


@pytest.mark.parametrize("network_type", [DiNetwork, ExactFlowNetwork])
@pytest.mark.parametrize("price", [Fraction(0), Fraction(1), Fraction(5, 7), Fraction(9, 4)])
def test_the_cut_of_every_vertex_set_has_its_stated_cost(network_type, price):
    edges = [[0], [0, 1], [0, 1], [1, 3], [0, 2, 3], [0, 1, 2, 3]]
    solver = Di(one_snapshot(4, edges), ONE)
    solver.advance(0, len(edges))
    network = network_type(solver.snapshot())
    groups, left_out = network.arcs(price)
    arcs = [arc for group in groups for arc in np.column_stack(np.broadcast_arrays(*group)).tolist()]
    for chosen in subsets(range(4)):
        sides = [chosen | nodes | {network.source} for nodes in subsets(range(4, network.source))]
        cut = min(sum(room for tail, head, room in arcs if tail in s and head not in s) for s in sides)
        outside = len(edges) - count_inside(edges, chosen)
        assert cut + left_out == price.denominator * outside + price.numerator * len(chosen)


@pytest.mark.parametrize(
    ("method", "first_rounds"), [(Di, [Fraction(7, 9)]), (ExactFlow, [0, Fraction(7, 6)])]
)
def test_each_flow_method_starts_from_its_own_density(monkeypatch, method, first_rounds):
    tried, cut = [], flow._cut
    monkeypatch.setattr(flow, "_cut", lambda *arguments: tried.append(arguments[2]) or cut(*arguments))
    stream = one_snapshot(9, [*combinations(range(4), 2), [4, 5]])
    list(answers(method(stream, ONE), stream))
    assert tried == [*first_rounds, Fraction(3, 2)]


def test_di_takes_edge_sizes_whose_common_multiple_overflows():
    stream = one_snapshot(60, [range(size) for size in range(1, 61)] + [range(7)] * 3)
    (answer,) = answers(Di(stream, ONE), stream)
    assert (sorted(answer.vertices), answer.edges) == (list(range(7)), 10)


def test_an_lp_solution_that_misses_its_objective_is_an_error(monkeypatch):
    monkeypatch.setattr(Exact, "solve", lambda *_: ([0.5, 0.5, 0.0], 3 / 4))
    stream = one_snapshot(3, [[0, 1], [1, 2]])
    with pytest.raises(RuntimeError, match="2 edges on 3"):
        list(answers(Exact(stream, ONE), stream))


@pytest.mark.real_data
@pytest.mark.parametrize(("method", "queries"), [(Di, None), (ExactFlow, None), (Exact, 12), (ExactCbc, 8)])
def test_optima_on_au(real_stream, method, queries):
    rows, stream = outside_results("AU-optimum.tsv"), real_stream("AU")
    found = [density(answer) for _, answer in islice(replay(method(stream, ONE), stream), queries)]
    assert found == [optimum(row) for row in rows[:queries]]
