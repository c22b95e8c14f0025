"""Tables, verdicts and the report, from made-up rows of runs.csv."""

import csv
import re
import shutil
import subprocess

import pytest

from cap import InputError
from cap_harness.outputs import TABLES
from cap_harness.project import PROJECT
from cap_harness.rendering.claims import CONTRADICTED, NOT_TESTED, OTHER_SIZE, REPRODUCED, judge_claims
from cap_harness.rendering.everything import render_all
from cap_harness.rendering.published import paper_figures, paper_results, published
from cap_harness.rendering.results import Results
from cap_harness.rendering.runs import read_runs
from cap_harness.rendering.tables import build_table
from cap_harness.runs_format import COLUMNS, WAITING
from cap_harness.spreadsheet import csv_text

TITLE = "a_b & <c> 100% $#{}~^\\|[é漢]"


def run(method, seconds=1, dataset="AU", epsilon="1", experiments="running-time:1800", **changes):
    row = {
        "format_version": 1,
        "query_factor": 1,
        "vertex_percent": 100,
        "query_mode": "sets",
        "status": "ok",
    }
    row |= {"dataset": dataset, "dataset_title": dataset, "data_kind": "real", "verification": "recounted"}
    row |= {"method": method, "method_title": method, "epsilon": epsilon, "experiments": experiments}
    row |= {"seconds": seconds, "update_seconds": seconds / 2, "wall_seconds": seconds + 1, "min_ratio": 1}
    row["guarantee"] = "none" if method == "udshp" else "approximate"
    row |= (paper_figures(dataset) or paper_figures("AU")) | changes
    return {column: str(row.get(column, "")) for column in COLUMNS}


def texts(runs, name="running-time"):
    rows = build_table(name, Results.of(runs, name)).rows
    return [[entry.printed + "*" * entry.bold for entry in row] for row in rows]


def test_a_mean_needs_every_repetition_complete_and_verified():
    runs = [run("cap", 1), run("cap", 2), run("cap-fast", 0.001)]
    runs += [run("a"), run("a", status="time-limit"), run("a", status="cancelled")]
    runs += [run("b"), run("b", verification="")]
    runs += [
        run(status) | {"status": status} for status in ("memory-limit", "inferred", "not-run", "skipped")
    ]
    assert texts(runs) == [["AU", "1", "1.50*", "TL", "FAIL", "ML", "(TL)", "not run", "n/a", "<0.01"]]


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
        ["cap speed-up over insdel", "2.0×"],
    ]


def verdict(runs, claim):
    return next(verdict for verdict in judge_claims(runs) if verdict.claim == claim)


@pytest.mark.parametrize(
    ("udshp", "expected"),
    [
        (run("udshp", 19), REPRODUCED),  # the paper has 4.03 / 0.21
        (run("udshp", 10), REPRODUCED),
        (run("udshp", 9), OTHER_SIZE),
        (run("udshp", 39), OTHER_SIZE),
        (run("udshp", 0.9), CONTRADICTED),
        (run("udshp", status="time-limit"), OTHER_SIZE),
        (run("udshp", status="time-limit", experiments="running-time:20"), NOT_TESTED),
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
    assert REPRODUCED not in {verdict.verdict for verdict in judge_claims(runs)}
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
        ([run("cap", status="time-limit"), run("di", 2, epsilon="")], "fastest", CONTRADICTED),
        (
            [run("cap", 3), run("di", 2, epsilon=""), run("cq", status="memory-limit")],
            "fastest",
            CONTRADICTED,
        ),
        ([run("cap", 1), run("di", 2, epsilon="")], "fastest", NOT_TESTED),
        (
            [run("cap", 1, "DW", "0.5"), run("cap", 1, "DW", "0.5", query_factor=16, status="time-limit")],
            "flat-in-queries",
            CONTRADICTED,
        ),
        ([run("cap", 1, epsilon="0.1"), run("cap-tight", 1.1, epsilon="0.1")], "ablation-time", OTHER_SIZE),
        ([run("hwc", min_ratio=0.4)], "hwc-too-coarse", REPRODUCED),
        ([run("hwc", min_ratio=0.6)], "hwc-too-coarse", NOT_TESTED),
    ],
)
def test_cells_that_go_against_the_paper_are_never_dropped(runs, claim, expected):
    assert verdict(runs, claim).verdict == expected


def test_sets_that_were_not_recounted_are_marked_and_never_win():
    assert texts([run("cap", 2), run("theirs", 1, verification="counts only")]) == [
        ["AU", "1", "2.00*", "1.00†"]
    ]


def test_a_method_without_a_checked_guarantee_never_wins_and_shows_its_quality():
    runs = [run("cap", 2), run("empty", 0.1, guarantee="none", min_ratio=0)]
    assert texts(runs) == [["AU", "1", "2.00*", "0.10 [0.00]"]]


def test_runs_that_are_outdated_unfinished_or_shared_are_marked():
    waiting = run("b", status="not-run", reason=WAITING)
    runs = [run("a", 2, outdated=1), run("b", 3), waiting, *[run("c", 4, parallel_runs=3)] * 2]
    assert texts(runs) == [["AU", "1", "2.00‡*", "3.00§", "4.00¶"]]


def test_the_papers_own_cells_reproduce_its_claims():
    runs = {}
    for table in published()["tables"]:
        for result in paper_results(table).all:
            key, seconds = result.key, result.measures.get("seconds", 1)
            fields = {"query_factor": key.query_factor, "query_mode": key.query_mode, "status": result.status}
            fields |= {"update_seconds": seconds, "min_ratio": result.measures.get("min_ratio", 1)}
            if table != "quality":
                runs.setdefault(
                    key,
                    run(key.method, seconds, key.dataset, str(key.epsilon or ""), f"{table}:1800", **fields),
                )
    verdicts = {verdict.claim: verdict for verdict in judge_claims(list(runs.values()))}
    assert {verdict.verdict for verdict in verdicts.values() if verdict.cells_run} == {REPRODUCED}
    assert [verdicts[claim].cells_run for claim in ("fastest", "over-udshp", "over-cq")] == [25, 15, 4]


def write_runs(path, runs):
    path.write_text(csv_text([COLUMNS, *(row.values() for row in runs)]), encoding="utf-8")


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rendered")
    everywhere = " ".join(f"{name}:60" for name in (*TABLES, "data-size", "precision", "ablation"))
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
    assert len(list((rendered / "figures").iterdir())) == 8


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_tables_compile(rendered):
    inputs = "".join(rf"\input{{tables/{name}}}\clearpage" for name in TABLES)
    (rendered / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=rendered, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")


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


def test_the_reference_tables_and_verdicts_follow_from_the_reference_runs(tmp_path):
    reference = PROJECT / "results/reference"
    render_all(reference / "runs.csv", tmp_path, tmp_path / "figures")
    for path in [tmp_path / "claims.csv", *(tmp_path / "tables").iterdir()]:
        assert path.read_bytes() == (reference / path.relative_to(tmp_path)).read_bytes()
