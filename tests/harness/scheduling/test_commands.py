"""Every target is current, and Snakemake's own commands mean what its manual says."""

import json
import os
import re
import shutil
import time
from pathlib import Path

import pytest
import yaml

from harness.tiny_workflow import (
    RESULTS,
    configure,
    printing,
    repeated,
    snakemake,
    stored,
    table,
    write_old,
)

pytestmark = pytest.mark.slow

TABLE, RUNS = str(RESULTS / "tables/running-time.csv"), str(RESULTS / "runs.csv")
STREAM = RESULTS / "streams/E/full.stream"


def set_up(repetitions=2, methods=("mine",)):
    configure(
        {"datasets": ["E"], "methods": list(methods)},
        datasets={"E": {"path": "e.txt"}},
        methods={"mine": {"command": ["./mine"], "guarantee": "exact"}},
        only_experiments=["running-time"],
        repetitions=repetitions,
    )


def write_program(seconds, first="echo call >> calls || exit 1"):
    write_old("mine", printing("1 2 0 1", first, seconds))
    Path("mine").chmod(0o755)


def shown():
    return table("tables/running-time.csv")[0]["mine"]


def planned(*targets, options=()):
    """The jobs of a dry run, by rule."""
    said = snakemake(*targets, options=["--dry-run", *options])
    return {rule: int(count) for rule, count in re.findall(r"^(?!total)(\S+) +(\d+)$", said, re.M)}


@pytest.fixture(scope="module")
def finished_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("finished"))
        Path("e.txt").write_text("1 2\n")
        write_program(0.001)
        set_up()
        snakemake(TABLE, RUNS)
    return folder


@pytest.fixture(autouse=True)
def in_finished_folder(finished_folder, in_awkward_folder):
    shutil.copytree(finished_folder, in_awkward_folder, dirs_exist_ok=True)


def test_a_file_as_the_target_follows_the_program_and_finds_an_earlier_versions_records():
    write_program(0.002)
    said = snakemake(TABLE, options=["--dry-run"])
    assert re.search(r"reason: Missing output files: results/smoke/runs/E/full/mine/any/1@", said)
    assert (repeated(target=TABLE), shown()) == (["mine"] * 2, "0.002")
    assert table("runs.csv")[0]["seconds"] == "0.002"
    write_program(0.001)
    assert (repeated(target=RUNS), table("runs.csv")[0]["seconds"]) == ([], "0.001")
    os.utime(TABLE, (4e9, 4e9))
    assert (repeated(target=TABLE), shown()) == ([], "0.001")


def test_a_failure_leaves_the_table_when_its_cause_does():
    write_program(0.001, first="exit 3")
    snakemake(TABLE, code=1)
    assert shown() == "FAIL"
    write_program(0.001)
    assert repeated() == []
    assert (repeated(target=TABLE), shown()) == ([], "0.001")


def test_a_stream_that_is_built_again_unchanged_repeats_nothing():
    assert repeated("-R", "stream") == []
    write_old("e.txt", "# the same edge\n1 2\n")
    snakemake("running-time")
    assert Path("calls").read_text().count("call") == 2
    STREAM.unlink()
    shutil.rmtree(RESULTS / "optima")
    assert planned("running-time") == {"stream": 1, "experiment_rows": 1, "running-time": 1}
    set_up(repetitions=3)
    assert repeated() == ["mine"]
    assert STREAM.exists()


@pytest.mark.parametrize(("repetition", "made"), [(0, 2), (1, 1)])
def test_a_deleted_record_is_made_again_and_a_first_run_with_its_repetitions(repetition, made):
    sorted(stored())[repetition].unlink()
    assert repeated(target=TABLE) == ["mine"] * made


def test_the_repetitions_alone_can_be_forced():
    assert repeated("-R", "repeated_run") == ["mine"]


def test_a_damaged_record_gets_one_line_and_is_made_again_alone():
    path = max(stored())
    path.write_text(json.dumps(json.loads(path.read_text()) | {"seconds": "fast"}))
    before = stored()
    (line,) = [line for line in snakemake(TABLE).splitlines() if str(path) in line]
    assert "is damaged" in line
    assert (len(stored()), len(stored().items() & before.items()), shown()) == (2, 1, "0.001")


def test_dates_and_damaged_statistics_or_provenance_repeat_no_run():
    statistics = RESULTS / "streams/E/full.json"
    statistics.write_text(json.dumps(json.loads(statistics.read_text()) | {"origin": {}}))
    (RESULTS / "provenance/table-running-time.json").write_bytes(b"\xff")
    before = stored()
    snakemake(TABLE, RUNS)
    assert (stored(), shown()) == (before, "0.001")
    shutil.rmtree(".snakemake")
    assert "Nothing to be done" in snakemake(TABLE, RUNS)
    for age, path in enumerate(sorted(Path().rglob("*"), reverse=True)):
        os.utime(path, (1e9 + age, 1e9 + age))
    assert repeated(target=TABLE) == []


@pytest.mark.parametrize("force", [["--forceall"], ["-R", "timed_run"]])
def test_forcing_times_every_run_again(force):
    STREAM.unlink()
    before = [run["wall_seconds"] for run in table("experiments/running-time.csv")]
    assert repeated(*force) == ["mine"] * 2
    assert [run["wall_seconds"] for run in table("experiments/running-time.csv")] != before


def test_a_forced_run_that_is_cut_short_leaves_no_old_repetition():
    Path("calls").unlink()
    Path("calls").mkdir()  # the program now fails, though its code is the same
    snakemake("running-time", options=["-R", "timed_run", "optima"], code=1)
    assert stored() == {}


def test_a_variant_waits_for_its_changed_dataset_even_without_hooks():
    settings = yaml.safe_load(Path("mine.yaml").read_text()) | {
        "only_experiments": ["data-size"],
        "repetitions": 1,
    }
    settings["experiments"]["data-size"] = {"datasets": ["E"], "methods": ["di"], "vertex_percents": [60]}
    Path("mine.yaml").write_text(yaml.safe_dump(settings))
    write_old("e.txt", "".join(f"{u} {v}\n" for u in range(9) for v in range(u)))
    assert repeated("--no-hooks", target="data-size") == ["di"]
    write_old("e.txt", "1 2\n")
    assert planned("data-size")["stream"] == 2


def test_the_graphs_the_summary_and_the_report_have_every_stage_of_a_finished_run():
    set_up(methods=["mine", "cap"])
    snakemake(TABLE)
    stages = {"stream", "optima", "timed_run", "repeated_run", "observe", "experiment_rows", "table"}
    for option in ("--rulegraph", "--dag"):
        assert set(re.findall(r'label = "(\w+)', snakemake(TABLE, options=[option, "dot"]))) == stages
    rows = [
        line.split("\t") for line in snakemake(TABLE, options=["--summary"]).splitlines() if "\t" in line
    ][1:]
    assert {row[2] for row in rows} == stages
    assert {tuple(row[-2:]) for row in rows} == {("ok", "no update")}
    assert {str(path) for path in stored() if path.name.startswith("1@")} < {row[0] for row in rows}
    snakemake(TABLE, options=["--report", "made.html"])
    assert all(
        word in Path("made.html").read_text(encoding="utf-8") for word in ("running-time.csv", "timed_run")
    )
    write_program(0.002)
    assert re.search(rf"{TABLE}\t.*\tupdate pending", snakemake(TABLE, options=["--summary"]))


def test_deleting_all_output_leaves_no_record_and_says_how_much_goes():
    assert "repeats" not in snakemake(options=["--dry-run"])
    for path in stored():
        path.write_text(json.dumps(json.loads(path.read_text()) | {"wall_seconds": 600}))
    assert "repeats 2 finished runs, which took 20 min" in snakemake(options=["--forceall", "--dry-run"])
    write_program(0.002)
    assert "repeats 2 finished runs, which took 20 min" in snakemake("running-time")
    assert "deletes 4 finished runs, which took 20 min" in snakemake(options=["--delete-all-output"])
    left = {path.name for path in RESULTS.rglob("*") if path.is_file() and path.suffix != ".log"}
    assert left == {"config.json", ".lock"}


def test_another_directory_has_its_own_results(tmp_path):
    shutil.copytree(".", other := tmp_path / "other", ignore=shutil.ignore_patterns("results", ".snakemake"))
    before = stored()
    snakemake(TABLE, options=["--directory", str(other)])
    assert (stored(), (other / TABLE).read_text()) == (before, Path(TABLE).read_text())


def test_retries_gives_a_failed_job_another_attempt():
    write_program(0.002, first="test -e tried || { touch tried; exit 1; }")
    snakemake(TABLE, options=["--retries", "1"])
    assert (shown(), list(RESULTS.rglob("*.failed"))) == ("0.002", [])


def test_selecting_a_dataset_keeps_the_other_finished_rows():
    Path("f.txt").write_text("0 1\n")
    settings = yaml.safe_load(Path("mine.yaml").read_text())
    settings["datasets"] |= {name: {"path": "f.txt"} for name in "FG"}
    settings["experiments"]["running-time"]["datasets"] += ["F", "G"]
    Path("mine.yaml").write_text(yaml.safe_dump(settings))
    snakemake(RUNS, options=["--config", "only_datasets=F"])
    assert [(run["dataset"], run["status"]) for run in table("runs.csv")] == [(name, "ok") for name in "EEFF"]


def test_selecting_a_method_keeps_the_other_finished_columns():
    set_up(repetitions=1, methods=["mine", "di", "exactflow"])
    assert repeated("--config", "only_methods=di", target=TABLE) == ["di"]
    assert [column for column in table("tables/running-time.csv")[0] if ":" not in column] == [
        "Data",
        "ε",
        "mine",
        "DI",
    ]
    assert shown() == "0.001"


def test_only_the_disturbed_runs_are_timed_again_on_request():
    (record,) = RESULTS.glob("runs/**/2@*.json")
    record.write_text(record.read_text().replace('"disturbed": false', '"disturbed": true'))
    assert repeated(target=TABLE) == []
    assert repeated("--config", "repeat_disturbed=true", target=TABLE) == ["mine"]


def test_data_that_is_dated_in_the_future_is_used():
    Path("e.txt").write_text("3 4\n")
    os.utime("e.txt", (time.time() + 7200,) * 2)
    assert (repeated(target=TABLE), shown()) == (["mine"] * 2, "0.001")
