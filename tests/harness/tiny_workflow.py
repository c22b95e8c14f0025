"""Running the workflow on a tiny plan, in the current folder."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import yaml

from cap_datasets.config import resolve_config
from cap_datasets.project import PROJECT

SNAKEMAKE = [sys.executable, "-m", "snakemake", "-s", str(PROJECT / "Snakefile"), "--cores", "2"]
COMMAND = [*SNAKEMAKE, "--configfile", "mine.yaml"]
RESULTS = Path("results/smoke")


def configure(running_time=(), **settings):
    experiments = {name: {"enabled": False} for name in resolve_config({})["experiments"]}
    experiments |= {
        "datasets": {},
        "running-time": {"methods": ["cap"], "epsilons": [1], **dict(running_time)},
    }
    Path("mine.yaml").write_text(yaml.safe_dump({"preset": "smoke", "experiments": experiments, **settings}))


def snakemake(*targets, options=(), code=0):
    done = subprocess.run([*COMMAND, *options, "--", *targets], capture_output=True, text=True, check=False)
    assert done.returncode == code, done.stderr
    return done.stderr + done.stdout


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


def repeated(*options, target="running-time"):
    """Make a target, and give the methods whose runs were made, with one entry per run."""
    before = stored()
    snakemake(target, options=options)
    return sorted(path.parts[-3] for path, time in stored().items() if before.get(path) != time)
