from fractions import Fraction
from functools import cache

import pytest
import yaml

from cap.solver import CapSolver
from cap.traced import TracedSolver
from cap_datasets.project import PROJECT
from cap_harness.checks.answers import check_replies
from cap_harness.checks.observer import observe
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import replies_from
from cap_harness.running.replay import replay
from oracles import outside_results

pytestmark = pytest.mark.real_data

EPSILONS = ["1", "0.7", "0.5", "0.2", "0.1", "0.01"]

optima_of = cache(exact_optima)


def published_quality(code):
    published = yaml.safe_load((PROJECT / "config/published.yaml").read_text(encoding="utf-8"))
    return published["tables"]["quality"]["min_ratio"][code]["cap"]


def assert_outside_counts(solver, *cell):
    rows = outside_results("cap-counts.tsv")
    (row,) = (row for row in rows if (row["dataset"], row["method"], row["epsilon"]) == cell)
    expected = {name: int(row[name]) for name in ("scans", "paths", "failures", "refreshes")}
    assert expected.items() <= solver.counters().items()


@pytest.mark.parametrize("code", ["AU", "BC"])
def test_optima_equal_outside_results(real_stream, code):
    rows = outside_results(f"{code}-optimum.tsv")
    expected = [Fraction(int(row["numerator"]), int(row["denominator"])) for row in rows]
    assert optima_of(real_stream(code)) == expected


@pytest.mark.parametrize("text", EPSILONS)
@pytest.mark.parametrize("policy", ["cap", "cap-fast"])
@pytest.mark.parametrize("code", ["AU", "MA"])
def test_every_update_is_certified_and_every_answer_is_good(real_stream, code, policy, text):
    stream, epsilon = real_stream(code), Fraction(text)
    solver = TracedSolver(stream, epsilon, policy)
    replies = replies_from(observe(solver, stream, epsilon).answers)
    lowest = check_replies(stream, replies, optima_of(stream), "none", epsilon)
    assert lowest >= 1 / (1 + epsilon)
    if policy == "cap":
        assert f"{float(lowest):.4f}" == f"{published_quality(code)[EPSILONS.index(text)]:.4f}"
        assert_outside_counts(solver, code, policy, text)
        if code == "AU":
            rows = [row for row in outside_results("AU-cap-answers.tsv") if row["epsilon"] == text]
            assert [(r.edges, r.size) for r in replies] == [
                (int(row["edges"]), int(row["size"])) for row in rows
            ]


@pytest.mark.parametrize("code", ["EM", "HT", "WV", "BC"])
def test_cap_does_the_work_of_an_outside_program_on_graphs(real_stream, code):
    solver = CapSolver(real_stream(code), Fraction("0.1"))
    replay(solver, real_stream(code))
    assert_outside_counts(solver, code, "cap", "0.1")


@pytest.mark.parametrize(("code", "name"), [("AU", "AU-largest.tsv"), ("BC", "BC-optimum.tsv")])
@pytest.mark.parametrize("policy", ["cap-exact", "cap-exact-update"])
def test_exact_answers_equal_outside_results(real_stream, code, name, policy):
    stream = real_stream(code)
    answers = replay(CapSolver(stream, Fraction(1), policy), stream).answers
    for answer, row in zip(answers, outside_results(name), strict=True):
        assert answer.upper == Fraction(answer.edges, max(len(answer.vertices), 1))
        if "largest_size" in row:
            assert (answer.upper, len(answer.vertices)) == (
                Fraction(row["optimum"]),
                int(row["largest_size"]),
            )
        else:
            assert answer.upper == Fraction(int(row["numerator"]), int(row["denominator"]))


@pytest.mark.parametrize("code", ["AU", "TA", "CB", "EN", "EM", "HT", "BC", "WV", "MO"])
def test_the_forest_is_proved_at_every_update_and_equals_the_bulk_solver(real_stream, code):
    stream, one = real_stream(code), Fraction(1)
    bulk = CapSolver(stream, one, "cap-exact")
    bulk.engine.backend.stay()
    answers = observe(TracedSolver(stream, one, "cap-exact-update"), stream, one).answers
    assert replies_from(answers) == replies_from(replay(bulk, stream).answers)
