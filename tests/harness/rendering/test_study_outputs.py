"""Merged folders, macros, the table of memory and the looks of figures, from made-up rows."""

import re

import pytest
from matplotlib.figure import Figure

from cap import InputError
from cap_harness.analysis.cells import Results
from cap_harness.analysis.merging import merged
from cap_harness.analysis.runs import kinds_of, read_runs
from cap_harness.rendering.added_figures import draw_subject_speedups
from cap_harness.rendering.entries import build_table
from cap_harness.rendering.folders import render_merged
from cap_harness.rendering.latex import latex_macros
from cap_harness.rendering.numbers import headline_numbers
from cap_harness.rendering.plotting import styles_of
from cap_harness.settings.experiments import KINDS, OVERALL
from cap_harness.settings.methods import BUILT_IN
from harness.rendering.made_up import run, write_runs

LAYOUTS = KINDS | OVERALL["table"]


def timed(method, seconds, machine="x", **changes):
    return run(method, seconds, machine=machine, started=f"2026-01-0{seconds}", **changes)


def shown(runs, layout="running-time"):
    """The printed cells, by their row's first cell and their column."""
    table = build_table(LAYOUTS[layout], Results.of(runs))
    cells = (
        (row[0].text, title, entry.printed)
        for row in table.rows
        for title, entry in zip(table.header[2:], row[2:], strict=True)
    )
    return {(name, title): text for name, title, text in cells if text != "not run"}


def macros(runs):
    return dict(re.findall(r"\\newcommand\{\\(.*?)\}\{(.*)\}", latex_macros(headline_numbers(runs))))


def test_runs_that_two_folders_share_count_once_and_a_result_replaces_a_waiting_row():
    a = [timed("cap", 1), run("di", status="not-run")]
    rows = merged({"a": a, "b": [timed("cap", 1, experiments="quality:9"), timed("di", 2)]})
    assert [(row["method"], row["source"]) for row in rows] == [("cap", "a"), ("di", "b")]
    assert rows[0]["experiments"] == "running-time:1800 quality:9"


@pytest.mark.parametrize("change", [{"machine": "y"}, {"code": "new"}, {}, {"status": "time-limit"}])
def test_other_runs_of_one_cell_get_a_column_that_names_their_folder(change):
    rows = merged({"a": [timed("cap", 1, code="old")], "b": [timed("cap", 5, **{"code": "old"} | change)]})
    later = "TL" if "status" in change else "5.00"
    assert shown(rows) == {("AU", "cap (a)"): "1.00", ("AU", "cap (b)"): later}


def test_two_versions_on_different_data_do_not_share_a_column():
    rows = merged({"a": [timed("m", 1, code="old")], "b": [timed("m", 2, dataset="MA", code="new")]})
    assert shown(rows) == {("AU", "m (a)"): "1.00", ("MA", "m (b)"): "2.00"}


def test_other_data_under_one_code_and_other_methods_under_one_title_are_kept_apart():
    a, b = [timed("m", 1, stream_sha256="1")], [timed("n", 2, stream_sha256="2", method_title="m")]
    assert shown(merged({"a": a, "b": b})) == {("AU", "m (a)"): "1.00", ("AU (b)", "m (b)"): "2.00"}


def test_experiments_of_one_name_and_two_kinds_are_kept_apart():
    a, b = ([timed(like, 1, experiments="own:9", likes=f"own:{like}")] for like in ("quality", "precision"))
    assert kinds_of(merged({"a": a, "b": b})) == {"own": "quality", "own-2": "precision"}


def test_two_kinds_of_machine_in_one_cell_are_not_averaged():
    assert shown([timed("m", 1, "x, host a"), timed("m", 5, "y, host a")]) == {
        ("AU", "m (on x)"): "1.00",
        ("AU", "m"): "5.00",
    }


def test_a_merge_is_stored_marks_ratios_across_machines_and_spares_its_inputs(tmp_path):
    a, b, both = tmp_path / "a/quick", tmp_path / "b/quick", tmp_path / "both"
    write_runs(a / "runs.csv", [timed("cap", 8, "x", subject="cap")])
    write_runs(b / "runs.csv", [timed("mine", 2, "y", subject="mine")])
    render_merged([a, b / "runs.csv"], both)
    rows = read_runs(both / "runs.csv")
    assert [row["source"] for row in rows] == [str(a), str(b)]
    assert "‖" in (both / "tables/speedups.md").read_text(encoding="utf-8")
    assert macros(rows)["SpeedupOverCapRange"] == r"4.00$\times$ (across machines)"
    with pytest.raises(InputError, match="would replace"):
        render_merged([a, b], b)


def test_macros_have_names_of_letters_and_follow_the_runs():
    rivals = [timed("g[k=2]", 3), timed("g[k=2]", 9, dataset="MA"), timed("g-k-2", 1, status="time-limit")]
    found = macros([timed("cap", 1, "A & B, host c", memory_limit_gib=8), *rivals[:1]])
    assert (found["RunMachine"], found["RunTimeLimit"], found["RunMemoryLimit"]) == (
        r"A \& B; x",
        "1,800 s",
        "8 GiB",
    )
    found = macros([timed("cap", 1), timed("cap", 2, dataset="MA"), *rivals])
    assert found["RunningTimeSpeedupOverGKTwoRange"] == r"3.00--4.50$\times$"
    assert (found["SpeedupOverGKTwoCells"], found["SpeedupOverGKTwoMinX"]) == ("2", "??")
    assert all(name.isascii() and name.isalpha() for name in found)


def test_a_process_peak_is_never_shown_as_a_methods_own():
    runs = [run("a", peak_memory_mib=111, method_memory_mib=4.04), run("b", peak_memory_mib=9)]
    runs += [
        run("c", peak_memory_mib=111, method_memory_mib=0.1),
        run("a", query_factor=4, method_memory_mib=99),
    ]
    assert shown(runs, "memory") == {
        ("AU", "a"): "4.04",
        ("AU", "b (whole process)"): "9.00",
        ("AU", "c"): "< 0.5",
    }


def test_the_total_of_a_run_that_times_single_updates_gives_no_speed_up():
    assert shown([run(method, query_mode="latency") for method in ("cap", "di")], "speedups") == {}


def test_methods_in_one_figure_can_be_told_apart_without_colour():
    found = styles_of([*list(BUILT_IN)[-8:], "cap-tight", *(f"mine[k={k}]" for k in range(5))], "mine[k=1]")
    assert len({look.marker for look in found.values()}) == len(found)
    assert [name for name, look in found.items() if look.is_subject] == ["mine[k=1]"]


def test_an_experiments_name_in_a_received_file_cannot_leave_the_output_folder(tmp_path):
    write_runs(tmp_path / "runs.csv", [run("cap", likes="../x:quality")])
    with pytest.raises(InputError, match="column likes"):
        read_runs(tmp_path / "runs.csv")


def test_the_figure_of_a_subjects_speed_ups_names_each_dataset():
    runs = [run(method, 1, dataset, subject="mine") for method in ("mine", "cap") for dataset in ("AU", "MA")]
    draw_subject_speedups(figure := Figure(layout="constrained"), Results.of(runs))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["AU", "MA"]
    assert len({line.get_marker() for line in figure.axes[0].lines}) == 2
