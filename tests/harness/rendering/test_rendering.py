"""Tables, verdicts and the report, from made-up rows of runs.csv."""

import csv
import math
import re
import shutil
import subprocess
import warnings
from itertools import product

import matplotlib
import pytest
from matplotlib.figure import Figure

from cap import InputError
from cap_datasets.config import load_config
from cap_datasets.project import PROJECT
from cap_harness.analysis.cells import Results
from cap_harness.analysis.published import beside_the_papers, paper_datasets
from cap_harness.analysis.runs import read_runs
from cap_harness.rendering.entries import build_table, is_not_run
from cap_harness.rendering.figures import drawn
from cap_harness.rendering.folders import render_all
from cap_harness.rendering.outputs import Output
from cap_harness.rendering.paper_figures import draw_ablation
from cap_harness.rendering.plotting import add_legend
from cap_harness.rendering.table_files import write_table
from cap_harness.results.runs_format import WAITING
from cap_harness.settings.experiments import KINDS, OVERALL
from cap_harness.settings.methods import BUILT_IN
from harness.rendering.made_up import run, write_runs

LAYOUTS = KINDS | OVERALL["table"]

TITLE = "a_b & <c> 100% $#{}~^\\|[é漢] τδΩΑ"


def texts(runs, name="running-time"):
    rows = build_table(LAYOUTS[name], Results.of(runs, name)).rows
    return [[entry.printed + "*" * entry.bold for entry in row] for row in rows]


def test_a_mean_needs_every_repetition_complete_and_verified():
    runs = [run("cap", 1), run("cap", 2), run("cap-fast", 0.001)]
    runs += [run("a"), run("a", status="time-limit"), run("a", status="cancelled")]
    runs += [run("b"), run("b", verification="")]
    runs += [
        run(status) | {"status": status} for status in ("memory-limit", "inferred", "not-run", "skipped")
    ]
    assert texts(runs) == [["AU", "1", "1.50", "TL", "FAIL", "ML", "(TL)", "not run", "n/a", "0.00100"]]


def test_a_shared_run_is_held_to_each_experiments_limit():
    runs = [run("cap", 400, experiments="running-time:1800 ablation:300")]
    assert [Results.of(runs, name).all[0].status for name in ("running-time", "ablation")] == [
        "ok",
        "time-limit",
    ]


def test_on_graphs_only_the_baselines_pay_for_queries():
    runs = [run(method, 4, "EM", experiments="ordinary-graphs:9") for method in ("cap", "insdel")]
    assert texts(runs, "ordinary-graphs") == [
        ["cap", "2.00*"],
        ["insdel", "4.00"],
        ["cap speed-up over insdel", "2.00×"],
    ]


def test_sets_that_were_not_recounted_are_marked_and_never_win():
    assert texts([run("cap", 2), run("theirs", 1, verification="counts only")]) == [
        ["AU", "1", "2.00", "1.00†"]
    ]


def test_a_method_without_a_checked_guarantee_never_wins_and_shows_its_quality():
    runs = [run("cap", 2), run("empty", 0.1, guarantee="none", min_ratio=0)]
    assert texts(runs) == [["AU", "1", "2.00", "0.100 [0.00]"]]


def test_runs_that_are_outdated_unfinished_or_disturbed_are_marked():
    waiting = run("b", status="not-run", reason=WAITING)
    runs = [run("a", 2, outdated=1), run("b", 3), waiting, run("c", 4, disturbed=1)]
    assert texts(runs) == [["AU", "1", "2.00‡*", "3.00§", "4.00!"]]


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [(386.5001, "387"), (1348.2, "1,350"), (0.012345, "0.0123"), (9.996, "10.0"), (0, "0")],
)
def test_a_time_has_three_significant_digits(seconds, shown):
    assert texts([run("cap", seconds)]) == [["AU", "1", shown + "*"]]


@pytest.mark.parametrize(
    ("long_runs", "short_seconds", "which"),
    [
        ([70, 400], 50, "Times of 70.0 s or more"),
        ([70, 400], 80, "Times of 400 s or more and the runs of m70 on AU at ε = 1"),
        ([70, 400], None, "All times"),
        (range(70, 75), 80, "5 times (see runs.csv)"),
    ],
)
def test_how_long_runs_were_timed_is_said_once_and_truly(long_runs, short_seconds, which):
    runs = [run(f"m{seconds}", seconds, parallel_runs=2) for seconds in long_runs]
    runs += [run("cap", short_seconds, parallel_runs=1)] * 3 if short_seconds else []
    table = build_table(LAYOUTS["running-time"], Results.of(runs))
    assert f"{which} were measured only once, while other runs shared the machine." in table.notes
    assert not any(entry.marks for entry in table.rows[0])


def test_a_time_out_in_the_ablation_ends_at_its_limit_and_has_no_scans():
    runs = [run("cap", 2, experiments="ablation:20", scans=5_000_000)]
    runs += [run("cap-tight", status="time-limit", experiments="ablation:20")]
    runs += [run("cap-unit", status="inferred", experiments="ablation:20")]
    draw_ablation(figure := Figure(), Results.of(runs, "ablation"))
    assert [[bar.get_height() for bar in axes.patches] for axes in figure.axes] == [[2, 20], [5]]


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rendered")
    everywhere = " ".join(f"{name}:60" for name in KINDS if name != "analysis")
    runs = [run("mine", dataset_title=TITLE, method_title="=" + TITLE, experiments=everywhere)]
    for status in ("ok", "time-limit", "memory-limit", "inferred", "failed", "not-run"):
        runs.append(
            run(
                "cap",
                epsilon=f"0.{len(runs)}",
                dataset_title=TITLE,
                status=status,
                reason="<script>",
                experiments=everywhere,
            )
        )
    write_runs(folder / "runs.csv", runs)
    with warnings.catch_warnings(action="error"):  # as for a letter that the font lacks
        render_all(folder / "runs.csv", folder, folder / "figures")
    return folder


def test_users_text_stays_text(rendered):
    page = (rendered / "report.html").read_text(encoding="utf-8")
    assert "a_b &amp; &lt;c&gt; 100%" in page
    assert not re.search(r"<c>|<script|https?://", page)
    assert r"a\_b \& \<c\> 100%" in (rendered / "tables/datasets.md").read_text(encoding="utf-8")
    assert r"a\_b \& \textless{}c\textgreater{} 100\%" in (rendered / "tables/datasets.tex").read_text(
        encoding="utf-8"
    )
    with (rendered / "tables/running-time.csv").open(encoding="utf-8") as file:
        assert next(csv.reader(file))[2] == "'=" + TITLE
    assert len(list((rendered / "figures").iterdir())) == 16


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_tables_fit_two_columns_and_have_labels(rendered):
    methods = ["cap", *(f"A method with the long title number {number}" for number in range(14))]
    many = [run(m, 1234, f"D{d}", f"0.{e}") for m in methods for d in range(12) for e in range(1, 6)]
    write_table(Output("running-time", LAYOUTS["running-time"], "running-time"), many, rendered / "large")
    write_table(Output("speedups", LAYOUTS["speedups"]), many[:180], rendered / "large")
    files = [*rendered.glob("*/*.tex"), *PROJECT.glob("results/reference/tables/*.tex")]
    files = [file for file in files if file.stem != "numbers" and ".tabular" not in file.name]
    inputs = "".join(rf"Table~\ref{{tab:{file.stem}}}.\input{{{file}}}\clearpage " for file in files)
    bare = PROJECT.glob("results/reference/tables/*.tabular.tex")
    inputs += "".join(rf"\sbox0{{\input{{{file}}}}}" for file in bare)  # as wide as they like
    (rendered / "all.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}\end{{document}}"
    )
    for _ in range(2):
        done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=rendered, capture_output=True)
        assert done.returncode == 0, done.stdout.decode(errors="replace")
    assert not re.findall(rb"Overfull.*|Float too large.*|Reference.*undefined", done.stdout)
    assert not any("ours" in file.read_text(encoding="utf-8") for file in files)


def test_two_versions_of_a_method_are_never_averaged():
    runs = [
        run("mine", 1, code="aaa", started="2026-01-01"),
        run("mine", 4, code="bbb", started="2026-01-02"),
    ]
    table = build_table(LAYOUTS["running-time"], Results.of(runs))
    assert dict(zip(table.header, (entry.value for entry in table.rows[0]), strict=True)) == {
        "Data": None,
        "ε": None,
        "mine": 4,
        "mine (version aaa)": 1,
    }


def test_across_machines_only_a_threefold_lead_is_in_bold():
    assert texts([run("a", 1, machine="x"), run("b", 2.9, machine="y")]) == [["AU", "1", "1.00‖", "2.90‖"]]
    assert texts([run("a", 1, machine="x"), run("b", 3.1, machine="y")]) == [["AU", "1", "1.00*", "3.10"]]


def test_the_subjects_speed_ups_lead_the_report(tmp_path):
    runs = [run("mine", seconds, epsilon="") for seconds in (0.9, 1, 1.1)]
    runs += [
        *[run("cap", 4), run("cap", 8, epsilon="0.5"), run("cap-fast", 0.5)] * 3,
        run("cq", status="time-limit"),
    ]
    write_runs(tmp_path / "runs.csv", runs := [row | {"subject": "mine"} for row in runs])
    assert texts(runs)[0] == ["AU", "1", "1.00", "4.00", "TL", "0.500*"]
    render_all(tmp_path, tmp_path, tmp_path / "figures")
    with (tmp_path / "tables/speedups.csv").open(encoding="utf-8") as file:
        loose, fine = csv.DictReader(file)
    width = math.exp(4.30 * 0.1 / math.sqrt(3))  # Student's t for three runs
    assert [float(loose[column]) for column in ("cap", "cap: low", "cap: high")] == pytest.approx(
        [4, 4 / width, 4 * width]
    )
    assert (fine["cap"], loose["cap-fast"], loose["cq"][:4]) == ("8.0", "0.5", "over")
    first_lines, _, rest = (tmp_path / "report.html").read_text(encoding="utf-8").partition("A rerun of")
    assert "4.00× [3.12, 5.13] on AU at ε = 1" in first_lines
    assert "config: mine." in rest and "our own" not in rest


def test_an_inferred_time_out_bounds_no_speed_up():
    runs = [run("cap", 1), run("cq", status="time-limit")]
    runs += [run("cap", 2, epsilon="0.5"), run("cq", epsilon="0.5", status="inferred")]
    timed_out, inferred = (row[2].text for row in build_table(LAYOUTS["speedups"], Results.of(runs)).rows)
    assert (timed_out[:4], inferred) == ("over", "(TL)")


def test_a_table_names_every_time_limit_of_a_dataset():
    runs = [
        run("cap", 1, experiments="running-time:1800"),
        run("cap", 1, "CB", experiments="running-time:20"),
    ]
    runs += [
        run("cq", status=status, epsilon=epsilon, experiments="running-time:1800")
        for status, epsilon in (("time-limit", "1"), ("inferred", "0.5"))
    ]
    runs += [
        run("cap", 2, epsilon="0.5", experiments="running-time:1800"),
        run("cap-tight", 9, experiments="ablation:300"),
    ]
    note = "The limit is 1800 s for the whole process; on AU, 300 or 1800 s; on CB, 20 s."
    assert note in build_table(LAYOUTS["speedups"], Results.of(runs)).notes


def test_every_row_of_a_markdown_table_names_its_dataset(tmp_path):
    runs = [run("cap", 1, code, epsilon) for code in ("AU", "MA") for epsilon in ("1", "0.5", "0.1")]
    write_table(Output("running-time", LAYOUTS["running-time"], "running-time"), runs, tmp_path)
    lines = (tmp_path / "running-time.md").read_text(encoding="utf-8").splitlines()
    assert [line.split()[1] for line in lines if line.startswith("|")][2:] == ["AU"] * 3 + ["MA"] * 3


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"format_version": 2}, "newer release"),
        ({"scans": "x"}, "scans"),
        ({"epsilon": "2"}, "epsilon"),
        ({"query_factor": ""}, "query_factor"),
    ],
)
def test_a_bad_row_is_named(tmp_path, change, problem):
    write_runs(tmp_path / "runs.csv", [run("cap"), run("cap", **change)])
    with pytest.raises(InputError, match=f"runs.csv:3: .*{problem}"):
        read_runs(tmp_path / "runs.csv")


@pytest.mark.slow
def test_the_reference_tables_and_verdicts_follow_from_the_reference_runs(tmp_path):
    reference = PROJECT / "results/reference"
    render_all(reference / "runs.csv", tmp_path, tmp_path / "figures")
    for path in [tmp_path / "claims.csv", *(tmp_path / "tables").iterdir()]:
        assert path.read_bytes() == (reference / path.relative_to(tmp_path)).read_bytes()


def test_our_cell_and_the_papers_are_in_one_row():
    runs = [run("cap", 0.1, "MA"), run("cap", 0.2, "AU"), run("cap", 0.3, "DW", data_kind="slice")]
    runs.insert(0, run("cap", 1, "CB"))
    rows = build_table(LAYOUTS["running-time"], beside_the_papers(Results.of(runs), "running-time")).rows
    assert [(row[0].text, row[2].text, row[2].paper, is_not_run(row)) for row in rows] == [
        ("DW (slice)", "0.300", "", False),
        ("MA", "0.100", "0.28", False),
        ("AU", "0.200", "0.21", False),
        ("GE", "not run", "2.47", True),
        ("SO", "not run", "11.94", True),
        ("CB (stand-in)", "1.00", "", False),
    ]


def test_the_main_latex_table_is_one_float_with_its_notes_below(tmp_path):
    methods = load_config([])["experiments"]["running-time"]["methods"]
    runs = [
        run(method, 1234, code, epsilon if BUILT_IN[method].uses_epsilon else "")
        | {"method_title": BUILT_IN[method].title, "min_ratio": "0.5"}
        for code, method, epsilon in product(
            paper_datasets("running-time"), methods, ["1", ".7", ".5", ".2", ".1"]
        )
    ]
    write_table(Output("running-time", LAYOUTS["running-time"], "running-time"), runs, tmp_path)
    source = (tmp_path / "running-time.tex").read_text(encoding="utf-8")
    assert re.findall(r"\\caption{(.*)}", source) == ["Mean running time (s)."]
    assert source.index("Bold marks") > source.index("bottomrule")


@pytest.mark.parametrize(
    "titles", [["CAP", "DI"], [f"A method with the long title number {i} 漢" * 3 for i in range(9)]]
)
def test_a_legend_stays_inside_its_figure(titles):
    figure = Figure(figsize=(3.35, 2), layout="constrained")
    axes = figure.subplots()
    add_legend(figure, {title: axes.plot([0, 1])[0] for title in titles})
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    assert axes.bbox.y1 <= box.y0 < box.y1 <= figure.bbox.height


def test_a_figure_ignores_the_users_matplotlib_settings():
    def picture():
        return drawn(lambda figure: figure.text(0.5, 0.5, "text"), "png")

    plain = picture()
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black", "savefig.bbox": "tight"}):
        assert picture() == plain
