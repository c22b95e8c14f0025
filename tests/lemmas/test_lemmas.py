"""The paper's analysis: its quantities against plain definitions, and each of its checks against a fault."""

from dataclasses import replace
from fractions import Fraction

import pytest

from cap import Stream
from cap.lemmas.potential import potential
from cap.lemmas.solver import AnalysedCap
from cap.solver import CapSolver
from cap_datasets.synthetic import generate
from cap_harness.analysis.cells import Result
from cap_harness.analysis.lemmas import STATEMENTS, outcomes
from cap_harness.analysis.runs import CellKey
from cap_harness.running.replay import replay
from oracles import outside_results, random_stream

HALF = Fraction(1, 2)
BUSY = generate(vertices=60, events=3000, bins=10)


def analysed(stream, epsilon, subject=None):
    solver = AnalysedCap(stream, epsilon, subject)
    replay(solver, stream)
    return Result(CellKey("S", "cap-analysis", epsilon), "ok", counters=solver.counters())


def broken(result):
    return {name for name, outcome in outcomes(result).items() if outcome.violations}


@pytest.mark.parametrize("epsilon", [Fraction(1), Fraction(1, 3), Fraction(1, 20)])
def test_it_is_a_run_of_cap_in_which_every_statement_holds(epsilon):
    for stream in [BUSY, *map(random_stream, range(20))]:
        plain, measured = CapSolver(stream, epsilon), AnalysedCap(stream, epsilon)
        for one, other in zip(*(replay(solver, stream).answers for solver in (plain, measured)), strict=True):
            assert (one.vertices.tolist(), one.edges, one.upper) == (
                other.vertices.tolist(),
                other.edges,
                other.upper,
            )
        assert measured.subject.counters() == plain.counters()
        assert not broken(Result(CellKey("S", "", epsilon), counters=measured.counters()))


@pytest.mark.parametrize("seed", range(5))
def test_the_potential_is_that_of_its_definition_after_every_update(seed):
    stream = random_stream(seed, length=150)
    solver = AnalysedCap(stream, HALF)
    s = solver.subject.state
    for step in range(len(stream.updates)):
        solver.advance(step, step + 1)
        expected = 0
        if s.live_edges:
            scale = (1 + HALF) * s.units * Fraction(s.witness_edges, s.witness_size)
            beta = (1 + HALF / 2) / (1 + HALF)
            expected = sum(max(load - beta * scale + 1, 0) ** 2 for load in s.loads[: s.n].tolist()) / scale
        assert potential.py_func(solver._snapshots[2], s.units, HALF) == expected


@pytest.mark.parametrize(
    ("subject", "statements"),
    [
        (lambda: CapSolver(BUSY, HALF, "cap-tight"), {"threshold_growth", "deletion_charge"}),
        (
            lambda: CapSolver(replace(BUSY, rank=30), HALF),
            {"insertion_transport", "insertion_potential", "stable_potential"},
        ),
    ],
    ids=["no slack", "too many units"],
)
def test_a_broken_variant_fails_the_statements_about_one_update(subject, statements):
    assert statements <= broken(analysed(BUSY, HALF, subject()))


def test_a_search_after_a_deletion_outside_the_witness_is_caught():
    stream = Stream.from_updates(5, [[0, 1], [1, 2], [0, 2], [3, 4]], [0, 1, 2, 3, ~3], [])
    solver = AnalysedCap(stream, HALF)
    solver.advance(0, 4)
    solver.subject.state.capacity = solver.subject.state.threshold = 1
    solver.advance(4, 5)
    assert solver.counters()["broken_outside_deletion"] == 1


@pytest.mark.parametrize(
    ("counter", "statements"),
    [
        ("endpoint_tests", {"search_work"}),
        ("transport", {"transport_by_exposure", "transport_by_region"}),
        ("failures", {"failed_searches"}),
        ("Q", {"search_load"}),
    ],
)
def test_a_run_that_wastes_work_fails_the_bound_on_it(counter, statements):
    result = analysed(BUSY, HALF)
    assert broken(replace(result, counters=result.counters | {counter: 10**15})) == statements


def test_every_statement_has_an_outcome_that_can_tie():
    result = analysed(BUSY, HALF)
    counts = result.counters
    tied = counts["units"] * counts["insertions"] + counts["h"] * counts["V_alpha"]
    found = [outcomes(replace(result, counters=counts | {"transport": tied + more})) for more in (0, 1)]
    assert [one["transport_by_region"].violations for one in found] == [0, 1]
    assert found[0].keys() == STATEMENTS.keys()


@pytest.mark.real_data
@pytest.mark.parametrize("epsilon", ["1", "0.1"])
@pytest.mark.parametrize("code", ["AU", "EN", "EM", "HT", "WV", "BC"])
def test_the_quantities_equal_outside_results(real_stream, code, epsilon):
    (row,) = (
        r for r in outside_results("cap-analysis.tsv") if (r["dataset"], r["epsilon"]) == (code, epsilon)
    )
    result = analysed(real_stream(code), Fraction(epsilon))
    expected = {name: float(value) for name, value in list(row.items())[3:]}
    assert {name: round(result.counters[name], 4) for name in expected} == expected
    assert not broken(result)
