"""Running the workflow on a tiny plan, in the current folder."""

import csv
import os
import sys
from pathlib import Path

import yaml

from cap_datasets.config import load_config, resolve_config
from cap_datasets.project import PROJECT
from cap_harness.planning.plan import Plan
from cap_harness.results.collect import write_rows
from cap_harness.results.store import Store
from cap_harness.scheduling import measuring
from harness.forked_snakemake import run_snakemake

SNAKEFILE = ["-s", str(PROJECT / "Snakefile")]
ARGUMENTS = [*SNAKEFILE, "--cores", "2", "--configfile", "mine.yaml"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", *SNAKEFILE]
COMMAND = [sys.executable, "-m", "snakemake", *ARGUMENTS]
RESULTS = Path("results/smoke")


def configure(running_time=(), **settings):
    experiments = {name: {"enabled": False} for name in resolve_config({})["experiments"]}
    experiments |= {
        "datasets": {},
        "running-time": {"methods": ["cap"], "epsilons": [1], **dict(running_time)},
    }
    Path("mine.yaml").write_text(yaml.safe_dump({"preset": "smoke", "experiments": experiments, **settings}))


def snakemake(*targets, options=(), code=0):
    """Run Snakemake, and give what it printed. That takes seconds, so use it only to test the rules."""
    status, said = run_snakemake([*ARGUMENTS, *options, "--", *targets])
    assert status == code, said
    return said


def current_plan():
    return Plan(load_config([Path("mine.yaml")]))


def make_streams_and_optima(plan):
    """Make here, without Snakemake, those that the store reads as missing."""
    for variant in plan.variants.values():
        arguments = {"variant": variant.path, "slots": "0"}
        if not Store(plan).streams.is_current(variant):
            measuring.stream(plan, Path(plan.paths.statistics(variant.path)), **arguments)
        if Store(plan).optima(variant) is None:
            measuring.optima(plan, Path(Store(plan).optima_path(variant)), **arguments)


def run_missing_jobs():
    """Make here, without Snakemake, the first runs that the store reads as missing, and their rows."""
    plan = current_plan()
    make_streams_and_optima(plan)
    for cell in plan.cells:
        if Store(plan).run(cell) is None:
            measuring.first_run(plan, Path(Store(plan).run_path(cell)), cell=cell.path, slots="0")
    write_rows(Store(plan), "running-time", Path(plan.paths.rows("running-time")))


def table(name):
    with (RESULTS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def statuses():
    return [run["status"] for run in table("experiments/running-time.csv")]


def stored():
    """When each run's record was written."""
    records = (path for path in (RESULTS / "runs").rglob("*.json") if b"wall_seconds" in path.read_bytes())
    return {path: path.stat().st_mtime_ns for path in records}


def write_old(path, text):
    Path(path).write_text(text)
    os.utime(path, (1e9, 1e9))


def printing(density, first="true", seconds=0):
    return f"#!/bin/sh\n{first}\necho 0 {density}\necho seconds {seconds}\n"


def methods_run_by(action):
    """The methods whose runs an action makes, with one entry per run."""
    before = stored()
    action()
    return sorted(path.parts[-3] for path, time in stored().items() if before.get(path) != time)


def repeated(*options, target="running-time"):
    """Have Snakemake make a target, and give the methods whose runs it made."""
    return methods_run_by(lambda: snakemake(target, options=options))
