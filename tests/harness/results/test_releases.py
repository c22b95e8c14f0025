"""What each release stored opens whole, with no finished run repeated or lost."""

import json
import shutil
from pathlib import Path

import pytest

from cap.io.streamfiles.binary import load_stream
from cap_datasets.project import PROJECT
from cap_harness.results.versions import built_in_version, timing_version
from cap_harness.settings.methods import BUILT_IN
from harness.tiny_workflow import RESULTS, repeated, snakemake, stored, table

pytestmark = pytest.mark.usefixtures("in_awkward_folder")

RELEASED = PROJECT / "tests/released"
SOLVED = {
    "bcfba16": "events.csv --bin month --window 3 --method cap",
    "adae83f": "paid.csv --time day --bin 1 --window 2 --weight amount --method cap-fast",
    "320e084": "paid.csv --time day --bin 1 --window 2 --weight amount --method cap-fast",
    "ea44e15": "paid.csv --time day --bin 1 --window 2 --weight amount --method cap-fast",
}
ADDED_TO_SMOKE = ("analysis", "crossover", "latency")
KEPT = ("method", "epsilon", "repetition", "status", "verification", "seconds", "min_ratio", "scans", "n")


def copy_folder(release):
    """Put a release's files here, and give the columns of its runs that an upgrade must keep."""
    shutil.copytree(RELEASED / release / "smoke", RESULTS)
    shutil.copytree(RELEASED / release / "examples", "examples")
    config = (RELEASED / release / "mine.yaml").read_text()
    Path("mine.yaml").write_text(
        config + "".join(f"  {name}: {{enabled: false}}\n" for name in ADDED_TO_SMOKE if name not in config)
    )
    return kept_columns()


def kept_columns():
    return [[run[key] for key in (*KEPT, "started")] for run in table("runs.csv")]


@pytest.mark.slow
@pytest.mark.parametrize("release", ["bcfba16", "adae83f", "320e084"])
def test_a_results_folder_is_upgraded_whole(release):
    rows, count, keeping = copy_folder(release), len(stored()), ["--config", "repeat_outdated=false"]
    snakemake("report", "table-running-time", options=keeping)
    assert (kept_columns(), len(stored())) == (rows, count)
    assert "‡" in (RESULTS / "tables/running-time.md").read_text(encoding="utf-8")
    assert "another version" in (RESULTS / "report.html").read_text(encoding="utf-8")
    with Path("examples/own_method.py").open("a") as code:
        code.write("# changed\n")
    assert repeated(*keeping) == ["peeling"] * (2 if release == "bcfba16" else 3)


@pytest.mark.slow
def test_a_keyed_folder_is_read_in_place_and_then_only_built_in_methods_run_again(cap):
    rows, before = copy_folder("320e084"), stored()
    cap("report", str(RESULTS))
    assert "This repeats 12 finished runs" in snakemake(options=["--dry-run"])
    assert (kept_columns(), stored()) == (rows, before)
    snakemake("running-time")
    again = {new[0] for new, old in zip(kept_columns(), rows, strict=True) if new[-1] not in ("", old[-1])}
    assert again == {"cap-fast", "di"}


def is_of_another_version(record):
    method = record["settings"]["method"]["name"]
    if method in BUILT_IN:
        return record["code"] != built_in_version(method)
    return record.get("timing_code") not in (None, timing_version())  # a command has none


@pytest.mark.slow
def test_of_the_latest_releases_runs_only_those_of_a_changed_method_are_made_again():
    rows, before = copy_folder("ea44e15"), stored()
    outdated = [path for path in before if is_of_another_version(json.loads(path.read_text()))]
    runs = str(RESULTS / "runs.csv")
    assert repeated(target=runs) == sorted(path.parts[-3] for path in outdated)
    changed = {path.parts[-3] for path in outdated}
    assert [row for row in kept_columns() if row[0] not in changed] == [
        row for row in rows if row[0] not in changed
    ]


@pytest.mark.parametrize("release", SOLVED)
def test_the_other_files_still_open(cap, release):
    folder = RELEASED / release
    assert load_stream(folder / "smoke/streams/MINE/full.stream").names[0] == "ana"
    cap("report", str(folder / "smoke/runs.csv"), "-o", "again")
    assert "MINE" in Path("again/tables/running-time.md").read_text(encoding="utf-8")
    old, (file, *options) = json.loads((folder / "solve.json").read_text()), SOLVED[release].split()
    new = json.loads(cap("solve", str(folder / "examples" / file), *options, "--json"))
    assert all(
        then.items() <= now.items() for then, now in zip(old.pop("queries"), new["queries"], strict=True)
    )
    assert old["counters"].keys() <= new["counters"].keys()  # their values follow the method's tie rules
    assert (old | {key: new[key] for key in ("seconds", "counters")}).items() <= new.items()


def test_a_weighted_stream_file_still_opens():
    stream = load_stream(RELEASED / "adae83f/smoke/streams/PAID/full.stream")
    assert max(stream.weights) / stream.weight_scale == 42.5
    rounded = load_stream(RELEASED / "320e084/smoke/streams/PAID/full.stream")
    assert max(rounded.unrounded_weights) == 9000000.125
