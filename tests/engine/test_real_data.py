from fractions import Fraction
from functools import cache

import pytest

from cap.solver import CapSolver
from cap.traced import TracedSolver
from cap_harness.checks.answers import check_replies
from cap_harness.checks.observer import observe
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import replies_from
from cap_harness.running.replay import replay
from oracles import outside_results

# Positive-incidence scans of an independent C++ implementation of the paper's algorithm.
REFERENCE_SCANS = {
    ("AU", "1"): 3.2e6,
    ("AU", "0.1"): 27.5e6,
    ("AU", "0.01"): 542e6,
    ("MA", "1"): 3.5e6,
    ("MA", "0.1"): 29.8e6,
    ("MA", "0.01"): 823e6,
}

optima_of = cache(exact_optima)


@pytest.mark.parametrize("code", ["AU", "BC"])
def test_optima_equal_outside_results(real_stream, code):
    rows = outside_results(f"{code}-optimum.tsv")
    expected = [Fraction(int(row["numerator"]), int(row["denominator"])) for row in rows]
    assert optima_of(real_stream(code)) == expected


@pytest.mark.parametrize("text", ["1", "0.7", "0.5", "0.2", "0.1", "0.01"])
@pytest.mark.parametrize("policy", ["cap", "cap-fast"])
@pytest.mark.parametrize("code", ["AU", "MA"])
def test_every_update_is_certified_and_every_answer_is_good(real_stream, code, policy, text):
    stream, epsilon = real_stream(code), Fraction(text)
    solver = TracedSolver(stream, epsilon, policy)
    replies = replies_from(observe(solver, stream, epsilon).answers)
    assert check_replies(stream, replies, optima_of(stream), "none", epsilon) >= 1 / (1 + epsilon)
    if policy == "cap" and (code, text) in REFERENCE_SCANS:
        assert solver.counters()["scans"] == pytest.approx(REFERENCE_SCANS[code, text], rel=0.25)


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


@pytest.mark.parametrize("code", ["AU", "TA", "CB", "EN", "EM", "HT", "BC"])
def test_the_forest_is_proved_at_every_update_and_equals_the_bulk_solver(real_stream, code):
    stream, one = real_stream(code), Fraction(1)
    bulk = CapSolver(stream, one, "cap-exact")
    bulk.engine.backend.stay()
    answers = observe(TracedSolver(stream, one, "cap-exact-update"), stream, one).answers
    assert replies_from(answers) == replies_from(replay(bulk, stream).answers)
