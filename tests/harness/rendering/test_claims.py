"""The rule for verdicts, on made-up rows of runs.csv."""

import random
import re

import pytest

from cap_harness.analysis import claims
from cap_harness.analysis.findings import Verdict
from cap_harness.analysis.published import paper_results, published
from cap_harness.rendering.verdicts import claim_row
from cap_harness.rendering.wording import VERDICTS
from cap_harness.results.runs_format import CONTROL_SUFFIX
from harness.rendering.made_up import run

REPRODUCED, HOLDS, OTHER_SIZE, ANOTHER_SIZE, INCONCLUSIVE, REVERSED, CONTRADICTED, NOT_TESTED = map(
    VERDICTS.get, Verdict
)


def judge_claims(runs):
    return list(map(claim_row, claims.judge_claims(runs)))


def verdict(runs, claim, repetitions=3):
    return next(verdict for verdict in judge_claims(runs * repetitions) if verdict.claim == claim)


@pytest.mark.parametrize(
    ("udshp", "expected"),
    [
        (run("udshp", 19), HOLDS),  # the paper has 4.03 / 0.21
        (run("udshp", 10), HOLDS),
        (run("udshp", 9), ANOTHER_SIZE),
        (run("udshp", 39), ANOTHER_SIZE),
        (run("udshp", 0.9), REVERSED),
        (run("udshp", status="time-limit"), ANOTHER_SIZE),
        (run("udshp", status="time-limit", experiments="running-time:20"), INCONCLUSIVE),
        (run("udshp", status="failed"), NOT_TESTED),
    ],
)
def test_a_speed_up_is_judged_on_its_ratio(udshp, expected):
    assert verdict([run("cap"), udshp], "over-udshp").verdict == expected


@pytest.mark.parametrize(
    "change", [{"data_kind": "synthetic"}, {"data_kind": "slice"}, {"updates": 5}, {"dataset": "CB"}]
)
def test_other_data_never_confirms_a_claim(change):
    runs = [run("cap", 1, **change), run("udshp", 19, **change)]
    assert {verdict.verdict for verdict in judge_claims(runs)} <= {NOT_TESTED, CONTRADICTED}
    assert verdict(runs, "over-udshp").cells_run == 0


@pytest.mark.parametrize(
    ("runs", "claim", "expected"),
    [
        ([run("cap", status="failed", reason="wrong answer: query 3")], "guarantee", CONTRADICTED),
        (
            [
                run(
                    "cap",
                    status="failed",
                    reason="built n=1, but expected n=2",
                    n="",
                    rank="",
                    peak_edges="",
                    updates="",
                    queries="",
                )
            ],
            "table-1",
            CONTRADICTED,
        ),
        ([run("cap", status="time-limit"), run("di", 2, epsilon="")], "fastest", REVERSED),
        (
            [run("cap", 3), run("di", 2, epsilon=""), run("cq", status="memory-limit")],
            "fastest",
            REVERSED,
        ),
        ([run("cap", 1), run("di", 2, epsilon="")], "fastest", NOT_TESTED),
        (
            [run("cap", 1, "DW", "0.5"), run("cap", 1, "DW", "0.5", query_factor=16, status="time-limit")],
            "flat-in-queries",
            REVERSED,
        ),
        ([run("cap", 1, epsilon="0.1"), run("cap-tight", 1.1, epsilon="0.1")], "ablation-time", ANOTHER_SIZE),
        ([run("hwc", min_ratio=0.4)], "hwc-too-coarse", REPRODUCED),
        ([run("hwc", min_ratio=0.6)], "hwc-too-coarse", INCONCLUSIVE),
    ],
)
def test_cells_that_go_against_the_paper_are_never_dropped(runs, claim, expected):
    assert verdict(runs, claim).verdict == expected


def test_the_papers_own_cells_reproduce_its_claims():
    runs = {}
    for table in published()["tables"]:
        for result in paper_results(table).all:
            key, seconds = result.key, result.measures.get("seconds", 1)
            fields = {"query_factor": key.query_factor, "query_mode": key.query_mode, "status": result.status}
            fields |= {"update_seconds": seconds}
            fields["min_ratio"] = (
                paper_results("quality")[key].measures.get("min_ratio", 1) + 4e-5
            )  # it is rounded
            if table != "quality":
                runs.setdefault(
                    key,
                    run(key.method, seconds, key.dataset, str(key.epsilon or ""), f"{table}:1800", **fields),
                )
    verdicts = {verdict.claim: verdict for verdict in judge_claims(list(runs.values()) * 3)}
    whole = {v.verdict for v in verdicts.values() if v.cells_run == v.cells}
    assert (whole, {v.verdict for v in verdicts.values()} - whole) == ({REPRODUCED}, {HOLDS, NOT_TESTED})
    assert [verdicts[claim].cells_run for claim in ("fastest", "over-udshp", "over-cq")] == [25, 15, 4]


def size_queries(usual, more):
    return [
        *(run("cap", s, epsilon="0.1") for s in usual),
        *(run("cap", s, epsilon="0.1", query_mode="sizes") for s in more),
    ]


def test_noise_alone_contradicts_nothing():
    assert (
        verdict(size_queries([1, 1.05, 1.1], [1, 1.1, 2.2]), "free-size-queries", 1).verdict == INCONCLUSIVE
    )
    assert (
        verdict(size_queries([1, 1.02, 1.04], [1.5, 1.52, 1.54]), "free-size-queries", 1).verdict == REVERSED
    )
    rng, found = random.Random(0), set()
    for count in [1, 3, 3, 7, 15] * 6:
        times = ([rng.lognormvariate(0, 0.2) for _ in range(count)] for _ in range(2))
        found.add(verdict(size_queries(*times), "free-size-queries", 1).verdict)
    assert found == {HOLDS, INCONCLUSIVE}


def test_no_interval_is_narrower_than_the_controls_error():
    runs = size_queries([1], [1.4])
    assert verdict(runs, "free-size-queries").verdict == REVERSED
    assert (
        verdict([*runs, run("cap" + CONTROL_SUFFIX, 1.3, epsilon="0.1")], "free-size-queries").verdict
        == INCONCLUSIVE
    )


@pytest.mark.parametrize(
    ("statuses", "limit", "expected"),
    [
        (("inferred", "inferred"), 1800, NOT_TESTED),
        (("time-limit", "time-limit"), 40, INCONCLUSIVE),  # the paper's limit is 1,800 s
        (("time-limit", "time-limit"), 1800, HOLDS),
        (("ok", "time-limit"), 1800, REVERSED),  # Udshp finishes, in 100 s
    ],
)
def test_a_time_out_must_be_measured_and_reach_the_claim(statuses, limit, expected):
    rivals = zip(("udshp", "cq"), statuses, strict=True)
    runs = [
        run(name, 100, epsilon="0.1", status=status, experiments=f"running-time:{limit}")
        for name, status in rivals
    ]
    assert verdict([run("cap", epsilon="0.1"), *runs], "dynamic-time-outs").verdict == expected


@pytest.mark.parametrize("claim", [c for c in published()["claims"] if c.get("kind") == "time-out"])
def test_a_method_that_finishes_reverses_its_time_out(claim):
    code, (epsilon,) = next(iter(claim["cells"].items()))
    over = dict(claim["over"])
    first, *others = methods if isinstance(methods := over.pop("method"), list) else [methods]

    def judged(seconds):
        cell = code, str(epsilon), f"{claim['experiment']}:9000"
        runs = [run("cap", 0.01, *cell), run("cap", 0.01, *cell, **over), run(first, seconds, *cell, **over)]
        runs += [run(name, 1, *cell, status="time-limit", **over) for name in others]
        return verdict(runs, claim["id"])

    finished = judged(250)
    assert finished.verdict == REVERSED
    assert re.search(f"finishes {code}.* in 250 s", finished.summary)
    assert judged(2000).verdict in (REPRODUCED, HOLDS)


def test_a_claim_that_ran_in_part_says_so_and_how_to_run_the_rest():
    runs = [run("cap", 1, code, "0.1") for code in ("MA", "AU")]
    runs += [
        run("di", 3.5, "AU", ""),
        run("di", dataset="MA", epsilon="", status="time-limit", experiments="running-time:6"),
    ]
    found = verdict(runs, "over-di")
    assert (found.cells_run, found.cells) == (2, 5)
    assert found.evidence.startswith(
        "On AU: 3.50×, where the paper has 3.41×. On MA, from time-outs: over 3.00×."
    )
    assert found.command == "cap reproduce --experiments running-time --datasets DW,GE,SO"
    assert "switched off" in verdict(runs, "idh-too-slow").evidence


@pytest.mark.parametrize(
    ("lowest", "expected"), [(0.54751, HOLDS), (0.55, ANOTHER_SIZE), (0.49, CONTRADICTED)]
)
def test_the_quality_tables_values_are_compared_to_four_digits(lowest, expected):
    assert verdict([run("cap", min_ratio=lowest)], "quality-values").verdict == expected


def test_the_guarantee_after_every_update_needs_the_observer():
    assert verdict([run("cap")], "guarantee-every-update").verdict == NOT_TESTED
    assert (
        verdict([run("cap", verification="recounted and observed")], "guarantee-every-update").verdict
        == HOLDS
    )


@pytest.mark.parametrize(
    ("scans", "expected"), [(158_006, HOLDS), (158_060, ANOTHER_SIZE), (3_540, ANOTHER_SIZE)]
)
def test_a_ratio_of_counts_is_judged_to_the_printed_digit(scans, expected):
    runs = [run("cap", epsilon="0.1", scans=1000), run("cap-tight", epsilon="0.1", scans=scans)]
    found = verdict(runs, "ablation-scans")
    assert (found.verdict, found.kind, verdict(runs, "ablation-time").kind) == (expected, "exact", "timing")


def test_a_speed_up_that_differs_says_which_side_moved():
    cell = "BC", "0.1", "ordinary-graphs:1800"
    found = verdict([run("cap", 0.11, *cell), run("insdel", 0.015, *cell)], "over-insdel")
    assert found.verdict == REVERSED
    assert "on BC, INS/DEL 0.100× and CAP 0.500×. So on BC the baseline is faster" in found.which_side_moved
    slower = verdict([run("cap", 1.1, *cell), run("insdel", 0.15, *cell)], "over-insdel")
    assert slower.which_side_moved.endswith("INS/DEL 1.00× and CAP 5.00×.")
    assert verdict([run("cap"), run("udshp", 19)], "over-udshp").which_side_moved == ""


def test_a_range_names_its_cells_and_those_that_finish_beyond_the_papers():
    runs = [
        run(method, seconds, epsilon=e)
        for e in ("1", "0.5")
        for method, seconds in (("cap", 0.1), ("cq", 240))
    ]
    evidence = verdict(runs, "over-cq").evidence
    assert "On AU (ε = 1): 2,400×" in evidence and "does not. On AU (ε = 0.5): 2,400×" in evidence


@pytest.mark.parametrize(
    ("seconds", "expected"), [(2.9, INCONCLUSIVE), (0.4, INCONCLUSIVE), (3.1, HOLDS), (0.3, REVERSED)]
)
def test_across_machines_a_lead_below_three_names_no_winner(seconds, expected):
    found = verdict(
        [run("cap", epsilon="0.1", machine="a"), run("di", seconds, epsilon="", machine="b")], "over-di"
    )
    assert (found.verdict, "different machines" in found.evidence) == (expected, True)


def test_the_evidence_says_if_it_rests_on_one_run_or_a_shared_machine():
    assert "run only once" in verdict([run("cap"), run("udshp", 19)], "over-udshp", repetitions=1).evidence
    assert "shared the machine" in verdict([run("cap"), run("udshp", 19, run_alone=0)], "over-udshp").evidence


def test_a_claim_on_one_dataset_has_no_verdict_from_the_others():
    runs = [run(method, seconds, "AU", e) for method, seconds, e in (("cap", 1, "0.1"), ("exact", 16, ""))]
    found = verdict(runs, "over-exact")
    assert found.verdict == NOT_TESTED and found.summary.startswith("The paper's DW did not run;")
    assert "do not count. On AU: 16.0×, where the paper has 16.3×" in found.evidence


@pytest.mark.parametrize("claim", published()["claims"][1:], ids=lambda claim: claim["id"])
def test_a_claim_that_names_datasets_is_judged_on_those(claim):
    named = set(re.findall(r"\w+", claim["statement"])) & published()["datasets"].keys()
    assert named in (set(), set(claim["cells"]))


def test_rebuilt_data_is_other_data_and_says_that_it_is_rebuilt():
    cell = "AS-R", "0.1", "ordinary-graphs:20"
    runs = [run(method, 2, *cell, data_kind="rebuilt") for method in ("cap", "improved-dynopt")]
    found = verdict(runs, "dynopt-wins-on-large")
    assert (found.verdict, found.other_data) == (NOT_TESTED, "On AS-R (rebuilt): 0.500×.")


def test_a_summary_names_both_sides_of_its_ratio():
    runs = [
        run("cap", 1),
        run("cap", 6, epsilon="0.1"),
        run("cap", 9, epsilon="0.01"),
        run("di", 3, epsilon=""),
    ]
    assert verdict(runs, "di-wins-when-fine").summary == "Here, CAP's time ÷ DI's is 3.00× on AU."
    assert verdict(runs, "over-di").summary == (
        "It is the other way round: DI's time ÷ CAP's is 0.500× on AU, where the paper has 3.41×."
    )
    assert "CAP's time ÷ its time at ε = 1 is 6.00×" in verdict(runs, "cost-of-accuracy").summary
