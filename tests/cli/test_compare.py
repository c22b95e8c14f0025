"""`cap compare` and `cap report` on results folders, wherever they are."""

import csv
import re
import shutil
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT
from harness.rendering.made_up import run, write_runs


def rows(method, seconds, **changes):
    fields = {"machine": "this one", "started": "2026-01-01"} | changes
    return [run(method, seconds * noise, **fields) for noise in (0.98, 1, 1.02)]


def test_each_method_gets_its_ratio_and_each_change_a_line(cap):
    write_runs(Path("a/runs.csv"), [*rows("mine", 1), *rows("cap", 2), *rows("cq", 3), *rows("di", 1)])
    later = [*rows("mine", 4, min_ratio=0.9), *rows("cap", 2.02), *rows("cq", 3, status="time-limit")]
    write_runs(Path("b/results/quick/runs.csv"), later)
    said = cap("compare", "a", "b")
    assert re.search(r"mine +4\.00× \[3\.73, 4\.29\] +1 +slower in B", said)
    assert re.search(r"cap +1\.01× .* no significant change", said)
    assert "cq on AU at ε = 1: status ok → time-limit" in said
    assert "mine on AU at ε = 1: quality (lowest density ÷ optimum) 1 → 0.9" in said
    assert "only in A: 1, of di" in said and "The same machine: this one" in said


def test_other_machines_and_other_streams_are_named(cap):
    write_runs(Path("a.csv"), [*rows("mine", 1), *rows("cap", 1, stream_sha256="aa")])
    write_runs(Path("b.csv"), [*rows("mine", 2, machine="that one"), *rows("cap", 9, stream_sha256="bb")])
    said = cap("compare", "a.csv", "b.csv")
    assert "too close to call across machines" in said and "The machines differ." in said
    assert "the streams differ" in said and "9.0×" not in said


def test_a_folder_without_runs_csv_is_read_from_its_experiments(cap):
    write_runs(Path("a/runs.csv"), rows("mine", 1))
    for experiment in ("running-time", "quality"):
        write_runs(Path(f"b/experiments/{experiment}.csv"), rows("mine", 5, machine="this one, host 1a"))
    said = cap("compare", "a", "b")
    assert "5.00× [4.66, 5.36]" in said and "The same machine" in said
    Path("empty").mkdir()
    assert "empty: this folder has no runs.csv" in cap("compare", "a", "empty", code=2)


def test_a_copied_folder_is_reported_from_its_rows(cap):
    copy = shutil.copytree(PROJECT / "tests/released/adae83f/smoke", "results/smoke")
    before = Path(copy, "runs.csv").read_bytes()
    cap("report", copy)
    assert Path(copy, "runs.csv").read_bytes() == before
    assert "not run" not in Path(copy, "tables/running-time.md").read_text(encoding="utf-8")


def test_several_folders_are_merged_into_a_new_one(cap):
    write_runs(Path("a/runs.csv"), rows("mine", 1))
    write_runs(Path("b/runs.csv"), rows("cap", 2))
    assert "name a new folder with -o" in cap("report", "a", "b", code=2)
    cap("report", "a", "b", "-o", "both")
    with Path("both/tables/running-time.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert (float(row["mine"]), float(row["cap"])) == pytest.approx((1, 2))
