"""A verdict or a table says what was timed, on made-up rows of runs.csv."""

import pytest
from matplotlib.figure import Figure

from cap_datasets.project import PROJECT
from cap_harness.analysis.cells import Results
from cap_harness.analysis.claims import judge_claims
from cap_harness.analysis.runs import read_runs
from cap_harness.rendering.entries import build_table
from cap_harness.rendering.first_screen import main_findings, overview
from cap_harness.rendering.latex import latex
from cap_harness.rendering.numbers import headline_numbers
from cap_harness.rendering.outputs import outputs_of
from cap_harness.rendering.plotting import explain_marks
from cap_harness.rendering.report import write_report
from cap_harness.rendering.verdicts import claim_row
from cap_harness.settings.experiments import KINDS, OVERALL
from harness.rendering.made_up import run

BC = "BC", "0.1", "ordinary-graphs:1800"
REVERSED = "reversed with our reconstructions"
OURS = [run("cap", 0.08, *BC), run("insdel", 0.012, *BC)]


def theirs(cap, insdel, **changes):
    return [
        run("their-cap", 2 * cap, *BC, stands_for="cap", **changes),  # half of it is in queries
        run("their-insdel", insdel, *BC, stands_for="insdel"),
    ]


def row(runs, claim="over-insdel"):
    return next(claim_row(judged) for judged in judge_claims(runs) if judged.claim["id"] == claim)


@pytest.mark.parametrize(("insdel", "verdict"), [(1.4, "holds where run"), (0.7, "contradicted")])
def test_the_papers_programs_decide_and_ours_are_shown_beside_them(insdel, verdict):
    found = row(3 * (OURS + theirs(1, insdel)))
    assert (found.verdict, found.timed, found.our_verdict) == (verdict, "the paper's programs", REVERSED)
    assert f"{insdel:.2f}" in found.summary and "0.300×" in found.our_summary


def test_their_baseline_is_never_divided_by_our_cap():
    runs = 3 * [*OURS, theirs(1, 1.4)[1]]
    assert (row(runs).verdict, row(runs).timed) == (REVERSED, "our reconstructions")
    results = Results.of(runs)
    assert build_table(OVERALL["table"]["speedups"], results).header == ["Data", "ε", "insdel"]
    graphs = build_table(KINDS["ordinary-graphs"], results)
    assert [r[0].text for r in graphs.rows if "speed-up" in r[0].text] == ["cap speed-up over insdel"]
    assert not any("Their" in r[0].text for r in headline_numbers(runs).rows)


def test_their_programs_decide_no_claim_about_answers():
    runs = [run("cap", min_ratio=0.54751), run("their-cap", min_ratio=0.6, stands_for="cap")]
    assert (row(runs, "quality-values").verdict, row(runs, "quality-values").timed) == ("holds where run", "")


def test_a_program_without_a_query_time_pays_for_its_queries_and_is_marked():
    found = row(3 * theirs(1, 2.8, update_seconds=""))
    assert "1.40×" in found.summary and "no query time apart" in found.evidence


def test_the_first_screen_keeps_our_finding_apart_from_the_papers_errors():
    def first_screen(runs):
        judgements = judge_claims(3 * runs)
        return overview(judgements, Results.of(runs)), dict(main_findings(judgements, Results([])))

    answer, points = first_screen(OURS)
    assert answer.lead == "This run cannot say." and "none is contradicted" in answer.text
    assert list(points) == ["Stronger baselines narrow the gap."]
    assert "guarantee" not in points["Stronger baselines narrow the gap."]
    (text,) = first_screen([OURS[0], OURS[1] | {"guarantee": "orientation"}])[1].values()
    assert "the sets of insdel have no guarantee of quality" in text
    assert "1 is contradicted" in first_screen(OURS + theirs(1, 0.7))[0].text
    slow_cap = [run("cap", 2, *BC), run("insdel", 0.15, *BC)]
    assert list(first_screen(slow_cap)[1]) == ["Our reconstructions differ."]


def test_a_disturbed_run_decides_no_verdict():
    steady = 3 * theirs(1, 1.4)
    slowed = theirs(3.5, 1.4, disturbed=1)
    assert row(steady + 9 * slowed[:1]) == row(steady)
    found = row(3 * slowed)
    assert found.verdict == "inconclusive" and "disturbed" in found.summary


def test_a_disturbed_run_keeps_its_mark_in_macros_and_figures():
    experiments = "running-time:99 precision:99 ablation:99 data-size:99 crossover:99"
    runs = [
        run("cap", experiments=experiments, disturbed=1, progress="9:1"),
        run("udshp", 19, experiments=experiments),
    ]
    macros = {name.text: value.text for name, value, _ in headline_numbers(runs).rows}
    assert macros["\\SpeedupOverUdshpMin"] == "19.0× (disturbed)"
    for output in outputs_of(runs):
        if output.form == "figure" and output.name != "certificate":
            figure = Figure()
            output.layout.function(figure, Results.of(runs, output.experiment) if output.experiment else runs)
            explain_marks(figure)
            assert figure.get_supxlabel().startswith("!: slowed"), output.name


def test_no_bold_time_of_the_reference_is_the_slowest_and_the_graphs_are_one_float():
    runs = read_runs(PROJECT / "results/reference/runs.csv")
    graphs = build_table(KINDS["ordinary-graphs"], Results.of(runs, "ordinary-graphs"))
    assert latex(graphs, "graphs").count(r"\caption") == 1
    assert [title for title, _ in graphs.titled_blocks] == ["", "", "Ours, not in the paper"]
    assert {r[0].text.split()[0] for r in graphs.unprinted} == {"CAP-Fast", "CAP-Exact-Update"}
    for entries in list(zip(*graphs.blocks[0], strict=True))[1:]:
        assert [e.value for e in entries if e.bold] == [min(e.value for e in entries)]


def test_the_only_time_of_the_papers_methods_is_not_bold_beside_a_faster_variant():
    runs = [run("cap", 2), run("udshp", status="time-limit"), run("cap-fast", 1)]
    assert not any(entry.bold for entry in build_table(KINDS["running-time"], Results.of(runs)).rows[0])


def test_without_the_papers_data_the_report_is_about_the_users(tmp_path):
    absent = dict.fromkeys(("n", "rank", "peak_edges", "updates", "queries"), "") | {
        "status": "not-run",
        "reason": "the data is not at hand",
    }
    write_report(
        [
            run("cap", 1, "MINE", peak_memory_mib=9),
            run("di", 3, "MINE", "", peak_memory_mib=9),
            run("cap", 1, "DW", **absent),
        ],
        tmp_path,
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h1>CAP on MINE</h1>" in page and "left out: DW." in page
    assert "not run" not in page and "Each claim" not in page


def test_a_macro_keeps_its_meaning_when_a_parameter_gets_another_value():
    values = ["1", "-1", "1.5", "15", "one", "a-b", "a_b", "aB", "A", "a", "1e-05", "1e05", "α", "β", "a,b"]

    def macros(chosen):
        rivals = [run(f"m[k={value}]", 2 + values.index(value)) for value in chosen]
        return {(name.text, value.text) for name, value, _ in headline_numbers([run("cap"), *rivals]).rows}

    assert all(macros([value]) <= macros(values) for value in values)
    assert ("\\SpeedupOverMKMinusOneMin", "3.00×") in macros(values)


@pytest.mark.parametrize(
    ("status", "reason"), [("not-run", "dataset DW is missing"), ("failed", "dataset DW: built n=1")]
)
def test_data_that_could_not_be_had_is_no_failure_of_a_method(status, reason):
    lost = dict.fromkeys(("n", "rank", "peak_edges", "updates", "queries"), "") | {
        "status": status,
        "reason": reason,
    }
    table = build_table(KINDS["running-time"], Results.of([run("cap", 1, "DW", **lost)]))
    assert table.rows[0][2].text == "no data"
    assert f"D{reason[1:]}." in table.notes
