"""The tables of work and of the analysis, and what the report says of them, on made-up rows of runs.csv."""

import csv
import json

from matplotlib.figure import Figure

from cap_harness.analysis.cells import Results
from cap_harness.rendering.lemmas import draw_analysis, lemma_findings
from cap_harness.rendering.numbers import headline_numbers
from cap_harness.rendering.outputs import Output
from cap_harness.rendering.table_files import write_table
from cap_harness.rendering.work import draw_progress, leads_from_queries
from cap_harness.settings.experiments import KINDS, OVERALL
from harness.rendering.made_up import run

HT = "HT", "0.1", "ordinary-graphs:1800"
COUNTS = {
    "units": 10,
    "rank": 5,
    "insertions": 1000,
    "updated_endpoints": 5000,
    "without_search": 382_000,
    "positive_scans": 40,
    "endpoint_tests": 60,
    "paths": 4,
    "failures": 1,
    "transport": 9,
    "h": 30,
    "Q": 20,
    "expanded_vertices": 15,
    "insertion_search_work": 10,
    "exposure": 2.5,
    "V_alpha": 4,
    "V_gamma": 3,
    "largest_load": 20,
    **{f"broken_{name}": 0 for name in ("insertion_transport", "insertion_potential", "deletion_charge")},
    **{f"broken_{name}": 0 for name in ("outside_deletion", "stable_potential", "threshold_growth")},
}


def analysis(**changes):
    return run(
        "cap-analysis",
        1,
        "AU",
        "1",
        "analysis:9",
        query_mode="analysis",
        other_counters=json.dumps(COUNTS | changes),
    )


def written(output, runs, folder):
    write_table(output, runs, folder)
    with (folder / f"{output.name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_counts_are_per_update_done_and_settings_are_not(tmp_path):
    ended = {
        "status": "time-limit",
        "updates_done": 10,
        "other_counters": '{"copies_per_edge": 4, "flips": 50}',
    }
    runs = [run("cap", 3, scans=764_014, query_seconds=1.5), run("udshp", **ended)]
    cap, udshp = written(Output("work", OVERALL["table"]["work"]), runs, tmp_path)
    assert (cap["Updates (s)"], cap["Queries (s)"], cap["scans per update"]) == ("1.5", "1.5", "2.0")
    assert (udshp["Updates (s)"], udshp["flips per update"], udshp["copies_per_edge"]) == ("TL", "5.0", "4")


def test_a_lead_that_comes_from_a_rivals_queries_is_said():
    def said(update_seconds):
        rival = run(
            "improved-dynopt", 13, *HT, update_seconds=update_seconds, query_seconds=13 - update_seconds
        )
        return leads_from_queries(Results.of(3 * [run("cap", 2, *HT), rival]))

    (sentence,) = said(0.5)
    assert "by 13.0×, but 96%" in sentence and "2.00 times as fast" in sentence
    assert said(4) == []


def test_a_time_out_is_drawn_as_far_as_it_got_and_an_old_record_has_no_line():
    runs = [
        run("cap", progress="100:0.1 382007:1"),
        run("cq", status="time-limit", progress="38200:9"),
        run("udshp"),
    ]
    figure = Figure()
    draw_progress(figure, runs)
    assert [round(line.get_xdata()[-1]) for line in figure.axes[0].lines] == [100, 10]
    assert [line.get_ydata()[-1] for line in figure.axes[0].lines] == [1, 1800]


def test_logarithmic_axes_have_plain_numbers():
    progress, bounds = Figure(), Figure()
    draw_progress(progress, [run("cap", progress="100:0.1 382007:1")])
    draw_analysis(bounds, Results.of([analysis()]))
    for axis in (progress.axes[0].yaxis, bounds.axes[1].xaxis):
        assert axis.get_major_formatter().format_ticks([1000, 10**8]) == ["1,000", "10⁸"]


def test_the_titles_of_narrow_panels_keep_their_epsilon_within_the_figure():
    runs = [
        run("cap", 1, f"SYN-{code}", "0.1", data_kind="synthetic", progress="9:1")
        for code in ("DW", "GE", "SO")
    ]
    figure = Figure(layout="constrained")
    draw_progress(figure, runs)
    figure.draw_without_rendering()
    assert max(axes.title.get_window_extent().x1 for axes in figure.axes) <= figure.bbox.x1


def test_the_analysis_has_its_raw_counts_and_each_bound_over_its_measured_value(tmp_path):
    (row,) = written(Output("analysis", KINDS["analysis"], "analysis"), [analysis()], tmp_path)
    assert (row["endpoint_tests"], row["exposure"], row["Violations"]) == ("60", "2.5", "0")
    assert float(row["Search work"]) == ((1 + 5) * 30 * 20 * (9 + 1) + 9) / 100


def test_a_loose_bound_is_no_error_and_a_false_statement_is():
    def leads(**changes):
        return [point.lead for point in lemma_findings(Results.of([analysis(**changes)]))][:2]

    assert leads() == ["The lemmas hold.", "Their bounds are too loose to explain the speed."]
    assert leads(h=1) == ["The lemmas hold.", "How close their bounds come."]
    assert leads(broken_deletion_charge=1) == ["Some statements fail here."]


def test_the_analysis_is_no_rival():
    assert not any("Analysis" in row[0].text for row in headline_numbers([run("cap"), analysis()]).rows)
