"""The report's first screen, on made-up rows of runs.csv."""

import pytest

from cap_harness.analysis.cells import Results
from cap_harness.analysis.claims import judge_claims
from cap_harness.analysis.ratios import shared_time_over_cpu_time
from cap_harness.rendering.first_screen import main_findings, overview
from harness.rendering.made_up import run

GRAPH = "BC", "0.1", "ordinary-graphs:1800"
RIGHT = run("cap", min_ratio=0.54751, verification="recounted and observed")


def findings(runs):
    return dict(main_findings(judge_claims(runs * 3), Results.of(runs * 3, "running-time")))


@pytest.mark.parametrize(
    ("runs", "answer"),
    [
        ([run("cap", data_kind="synthetic")], "This run cannot say."),
        ([RIGHT], "Yes, as far as this run tests it."),
        ([RIGHT, run("cap", 1, *GRAPH), run("insdel", 0.1, *GRAPH)], "Mostly."),
        ([run("cap", min_ratio=0.4)], "Only in part."),
    ],
)
def test_the_answer_follows_from_the_verdicts(runs, answer):
    assert overview(judge_claims(runs * 3), Results.of(runs)).lead == answer


def test_synthetic_data_gives_no_finding():
    runs = [run("cap", 2), run("cap-exact", 1, epsilon=""), run("di", 1, epsilon="")]
    assert findings([row | {"data_kind": "synthetic"} for row in runs]) == {}


def test_the_answers_reproduce_only_if_they_do():
    assert findings([RIGHT])["The answers reproduce."] == (
        "1 of 1 quality values equal the paper's to four digits. "
        "CAP's guarantee of 1/(1+ε) holds after every update."
    )
    assert findings([run("cap", min_ratio=0.6)])["The answers differ."].endswith("holds at every query.")
    assert findings([run("cap", min_ratio=0.4)])["The answers differ."].endswith("fails.")


def test_each_loss_is_named_with_what_the_paper_says():
    runs = [run("cap", 1, *GRAPH), run("insdel", 0.1, *GRAPH), run("improved-dynopt", 9, *GRAPH)]
    runs += [run("cap", 9, epsilon="0.01"), run("di", 1, epsilon=""), run("exactflow", 20, epsilon="")]
    runs += [run("cap", 9, "CB", "0.1"), run("di", 1, "CB", "")]
    assert findings(runs)["Where CAP loses."] == (
        "As in the paper, it is slower than di on AU at ε = 0.01. "
        "It loses in some settings on other data: CB."
    )


@pytest.mark.parametrize(("seconds", "rows"), [(0.5, "in all 2 rows"), (1.5, "in 1 of the 2 rows")])
def test_the_exact_method_is_counted_row_by_row(seconds, rows):
    runs = [run("cap", 1), run("cap", 2, epsilon="0.5"), run("cap-exact", seconds, epsilon="")]
    assert rows in list(findings(runs).values())[-1]


def test_a_range_of_speed_ups_says_that_it_leaves_out_the_papers_time_outs():
    runs = [run("cap", 1), run("udshp", 3), run("cap", 1, epsilon="0.1"), run("udshp", 900, epsilon="0.1")]
    text = " ".join(findings(runs).values())
    assert "Where the paper has a time to compare, its speed-up is 3.00× over our Udshp" in text


def test_only_shared_built_in_runs_are_compared_with_their_cpu_time():
    alone, own = run("cap", 2, cpu_seconds=1, parallel_runs=1), run("mine", 1, cpu_seconds=4, parallel_runs=2)
    assert shared_time_over_cpu_time(Results.of([alone, own])) is None
    shared = run("cq", 105, cpu_seconds=100, parallel_runs=2)
    assert shared_time_over_cpu_time(Results.of([alone, own, shared])) == pytest.approx(1.05)
