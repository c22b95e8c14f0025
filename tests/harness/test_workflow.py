"""The workflow as users run it, on a tiny plan."""

import csv
import os
import re
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import yaml

from cap_harness.config import resolve_config
from cap_harness.plan import Plan
from cap_harness.project import PROJECT

SNAKEMAKE = [sys.executable, "-m", "snakemake", "-s", str(PROJECT / "Snakefile"), "--cores", "2"]
COMMAND = [*SNAKEMAKE, "--configfile", "mine.yaml"]
RESULTS = Path("results/smoke")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    folder = tmp_path / "a folder's name"
    folder.mkdir()
    monkeypatch.chdir(folder)


def configure(running_time=(), **settings):
    experiments = {name: {"enabled": False} for name in resolve_config({})["experiments"]}
    experiments |= {
        "datasets": {},
        "running-time": {"methods": ["cap"], "epsilons": [1], **dict(running_time)},
    }
    Path("mine.yaml").write_text(yaml.safe_dump({"preset": "smoke", "experiments": experiments, **settings}))


def snakemake(expected_code=0):
    done = subprocess.run(COMMAND, capture_output=True, text=True, check=False)
    assert done.returncode == expected_code, done.stderr
    return done.stderr + done.stdout


def table(name):
    with (RESULTS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def stored():
    files = [
        path
        for part in ("streams", "optima", "runs", "observations")
        for path in (RESULTS / part).rglob("*.json")
    ]
    return {path: path.stat().st_mtime_ns for path in files}


def test_adding_a_dataset_and_methods_by_config_reruns_nothing_else():
    configure(repetitions=2)
    snakemake()
    assert "Nothing to be done" in snakemake()
    before = stored()

    shutil.copytree(PROJECT / "examples", "examples")
    title = "a_b & <c> 100% {x} '$(touch made)'"
    mine = {"title": title, "path": "examples/events.csv", "bin": "month", "window": 3}
    methods = yaml.safe_load(Path("examples/own_methods.yaml").read_text())["methods"]
    configure({"methods": ["cap", *methods]}, repetitions=2, datasets={"MINE": mine}, methods=methods)
    snakemake()
    assert before.items() < stored().items()
    assert {"Dataset": f"{title} (MINE)", "n": "7", "Queries": "3"}.items() <= table("tables/datasets.csv")[
        -2
    ].items()
    row = table("tables/running-time.csv")[-1]
    assert row["Data"] == "MINE"
    assert min(float(row[method]) for method in ("CAP", "Peeling", "Every vertex")) > 0
    assert not Path("made").exists()

    before = stored()
    with Path("examples/events.csv").open("a") as events:
        events.write("2024-05-20,new;newer\n")
    snakemake()
    assert {path for path in before if stored()[path] != before[path]} == {
        p for p in before if "MINE" in p.parts
    }

    # A record of an earlier stream must not be shown as one of the present stream.
    figures = RESULTS / "streams/MINE/full.json"
    figures.write_text(figures.read_text().replace('"stream_sha256": "', '"stream_sha256": "0'))
    snakemake()
    assert {run["status"] for run in table("runs.csv") if run["dataset"] == "MINE"} == {"not-run"}


def test_a_crash_is_reported_beside_the_rest_and_tried_again(misbehaving):
    configure({"methods": ["cap", "mine"]}, methods={"mine": {"python": misbehaving("Raising")}})
    assert "FAILED results/smoke/runs/SYN-A/full/mine/eps1/1: crash" in snakemake(1)
    (row,) = table("tables/running-time.csv")
    assert (row["mine"], float(row["CAP"]) > 0) == ("FAIL", True)
    assert "a fault of its own" in (RESULTS / "report.html").read_text(encoding="utf-8")
    Path("mended").touch()
    subprocess.run([*COMMAND, "--", "table-running-time"], capture_output=True, check=True)
    assert float(table("tables/running-time.csv")[0]["mine"]) > 0


def test_time_outs_cancel_repetitions_and_are_inferred_as_such():
    methods = {"slow": {"command": ["sleep", "60"]}}
    configure(
        {"methods": ["slow"], "epsilons": [1, 0.5, 0.1]},
        methods=methods,
        repetitions=2,
        time_limit=0.2,
        infer_timeouts=True,
    )
    snakemake()
    statuses = [run["status"] for run in table("runs.csv") if run["method"]]
    assert statuses == ["time-limit", "cancelled", *["inferred"] * 4]
    assert [row["slow"] for row in table("tables/running-time.csv")] == ["TL", "(TL)", "(TL)"]

    measured = {path: time for path, time in stored().items() if "eps1" in path.parts}
    Path("mine.yaml").write_text(Path("mine.yaml").read_text().replace("infer_timeouts: true", ""))
    snakemake()
    assert measured.items() < stored().items()
    assert [row["slow"] for row in table("tables/running-time.csv")] == ["TL"] * 3


@pytest.mark.parametrize(
    ("kill", "how"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGKILL), (os.killpg, signal.SIGINT)]
)
def test_the_same_command_resumes_after_a_kill(misbehaving, wait_until, is_gone, kill, how):
    configure()
    subprocess.run([*COMMAND, "--", "running-time"], capture_output=True, check=True)
    finished = stored()
    configure({"methods": ["cap", "mine"]}, methods={"mine": {"python": misbehaving("Waiting")}})
    # A test run started in the background ignores Ctrl-C, and its children would inherit that.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        COMMAND, stderr=subprocess.DEVNULL, start_new_session=True, preexec_fn=as_in_a_terminal
    ) as workflow:
        wait_until(Path("pids").exists)
        assert "another workflow is running here" in snakemake(2)
        kill(workflow.pid, how)
    wait_until(lambda: all(map(is_gone, Path("pids").read_text().split())))
    Path("go").touch()
    snakemake()
    assert finished.items() < stored().items()
    assert [run["status"] for run in table("runs.csv") if run["method"]] == ["ok", "ok"]


def test_the_paper_preset_dry_runs_without_data_or_network(monkeypatch):
    monkeypatch.delenv("CAP_DATA", raising=False)
    done = subprocess.run(
        [*SNAKEMAKE, "--dry-run", "--quiet", "rules"], capture_output=True, text=True, check=True
    )
    planned = len(Plan(resolve_config({})).cells) * 3
    assert re.search(rf"timed_run +{planned}\n", done.stdout + done.stderr)
    assert not Path("datasets").exists()
