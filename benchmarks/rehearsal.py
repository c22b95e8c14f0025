"""Synthetic data of GE's and SO's size through the workflow, against what its rules ask of Slurm."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import yaml

from cap_datasets.project import PROJECT
from cap_harness.analysis.runs import read_runs
from shapes import ge_settings, so_settings
from timing import exit_code, judged, parse_arguments, print_table

CODES = ["GE-like", "SO-like"]
CONFIG = {
    "repetitions": 1,
    "run_alone": False,
    "offline": True,
    "only_methods": ["cap"],
    "only_experiments": ["running-time", "query-frequency", "data-size"],
    "datasets": {"GE-like": {"generate": ge_settings()}, "SO-like": {"generate": so_settings()}},
    "experiments": {
        "running-time": {"datasets": CODES, "epsilons": [0.1]},
        "query-frequency": {"datasets": CODES, "query_factors": [16]},
        "data-size": {"datasets": CODES, "vertex_percents": [20, 60, 100]},
    },
}
SNAKEMAKE = [sys.executable, "-m", "snakemake", "-s", str(PROJECT / "Snakefile")]
COMMAND = [*SNAKEMAKE, "--cores", "2", "--configfile", "config.yaml"]


class JobCost(NamedTuple):
    seconds: float
    gigabytes: float


def allowances(folder: str) -> dict[str, JobCost]:
    """What each job asks for, by its result. Jobs on the submitting host ask for nothing."""
    done = subprocess.run([*COMMAND, "--dry-run"], cwd=folder, capture_output=True, text=True, check=True)
    jobs = re.findall(
        r"output: ([^\s,]+).*\n(?: .*\n)*? +resources: (.*runtime.*)", done.stdout + done.stderr
    )
    asked = {result_name(output): dict(re.findall(r"(\w+)=(\d+)", text)) for output, text in jobs}
    return {name: JobCost(60 * int(a["runtime"]), int(a["mem_mb"]) / 1000) for name, a in asked.items()}


def result_name(output: str) -> str:
    return re.sub(r"^results/paper/|(@\w+)?\.\w+$", "", output)


def peak_gigabytes(process: psutil.Process) -> float:
    return int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def follow(folder: str) -> dict[str, JobCost]:
    """Run the workflow, and return the cost of each measuring job and of the costliest of each other kind.

    A job's memory is the sum of its processes' peaks.
    """
    most: dict[str, JobCost] = {}
    with psutil.Popen(COMMAND, cwd=folder) as workflow:
        while workflow.poll() is None:
            for job in workflow.children():
                with suppress(psutil.Error, OSError, IndexError, ValueError):  # it is just starting or ending
                    kind, output = job.cmdline()[5:7]
                    name = kind if kind in ("collect", "render") else result_name(output)
                    now = JobCost(
                        time.time() - job.create_time(), sum(map(peak_gigabytes, [job, *job.children(True)]))
                    )
                    most[name] = JobCost(*map(max, most.get(name, now), now))
            time.sleep(0.1)
    if workflow.returncode:
        print(judged(f"The workflow ended with status {workflow.returncode}.", False))
    return most


def row(name: str, used: JobCost, allowed: JobCost | None) -> list[str]:
    cells = [name, f"{used.seconds:,.0f}", f"{used.gigabytes:.1f}"]
    if allowed is None:
        return [*cells, ""]
    fits = used.seconds < allowed.seconds and used.gigabytes < allowed.gigabytes
    return [*cells, judged(f"{allowed.seconds:,.0f} s, {allowed.gigabytes:.0f} GB", fits)]


def main() -> None:
    parse_arguments(__doc__, opponent=False)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(yaml.safe_dump(CONFIG))
        allowed = allowances(folder)
        used = follow(folder)
        rows = [
            row(name, cost, allowed[name] if "/" in name else None) for name, cost in sorted(used.items())
        ]
        print_table("Jobs, two at a time", ["Job", "Seconds", "GB", "Asked for"], rows)
        runs = read_runs(Path(folder, "results/paper/runs.csv"))
        checked = [run for run in runs if run["verification"] == "recounted and observed"]
        whole = len(checked) == len(runs) and Path(folder, "results/paper/report.html").exists()
        print(judged(f"\n{len(checked)} of {len(runs)} runs were recounted and observed.", whole))


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
