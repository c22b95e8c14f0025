"""What each release stored opens whole, with no finished run repeated or lost."""

import json
import shutil
from pathlib import Path

import pytest

from cap.io.streamfiles.binary import load_stream
from cap_harness.settings.project import PROJECT
from harness.tiny_workflow import RESULTS, repeated, snakemake, stored, table

pytestmark = pytest.mark.usefixtures("in_awkward_folder")

RELEASED = PROJECT / "tests/released"
SOLVED = {
    "bcfba16": "events.csv --bin month --window 3 --method cap",
    "adae83f": "paid.csv --time day --bin 1 --window 2 --weight amount --method cap-fast",
}


@pytest.mark.parametrize("release", SOLVED)
def test_a_results_folder_is_migrated_whole(release):
    shutil.copytree(RELEASED / release / "smoke", RESULTS)
    shutil.copytree(RELEASED / release / "examples", "examples")
    config = (RELEASED / release / "mine.yaml").read_text()
    Path("mine.yaml").write_text(
        config if "crossover" in config else config + "  crossover: {enabled: false}\n"
    )
    before, rows = stored(), table("runs.csv")
    snakemake("report", "table-running-time")
    assert stored() == before
    kept = ("method", "epsilon", "repetition", "status", "verification", "seconds", "min_ratio", "scans", "n")
    assert [[run[key] for key in kept] for run in table("runs.csv")] == [
        [run[key] for key in kept] for run in rows
    ]
    assert "‡" in (RESULTS / "tables/running-time.md").read_text(encoding="utf-8")
    assert "another version" in (RESULTS / "report.html").read_text(encoding="utf-8")
    with Path("examples/own_method.py").open("a") as code:
        code.write("# changed\n")
    assert repeated() == ["peeling"] * {"bcfba16": 2, "adae83f": 3}[release]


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
