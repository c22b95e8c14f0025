"""Synthetic data of GE's and SO's size through the workflow, against what its rules ask of Slurm."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from cap_harness.project import PROJECT
from shapes import ge_settings, so_settings
from timing import exit_code, judged, parse_arguments, print_table

CODES = ["GE-like", "SO-like"]
RULES = {"stream": "stream", "optima": "optima", "run": "timed_run", "observe": "observe"}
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
COMMAND = [
    sys.executable,
    "-m",
    "snakemake",
    "-s",
    PROJECT / "Snakefile",
    "--cores",
    "2",
    "--configfile",
    "config.yaml",
]


def allowances(folder: str) -> dict[str, tuple[float, float]]:
    """For each rule, its seconds and gigabytes."""
    done = subprocess.run([*COMMAND, "--dry-run"], cwd=folder, capture_output=True, text=True, check=True)
    jobs = re.findall(r"rule (\w+):\n(?: .*\n)*? +resources: (.*mem_mb.*)", done.stdout + done.stderr)
    numbers = {rule: dict(re.findall(r"(\w+)=(\d+)", text)) for rule, text in jobs}
    return {
        rule: (60 * int(asked["runtime"]), int(asked["mem_mb"]) / 1000) for rule, asked in numbers.items()
    }


def peak_gigabytes(process: psutil.Process) -> float:
    return int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def follow(folder: str) -> dict[tuple[str, str], tuple[float, float]]:
    """For each stage and dataset, the most seconds and gigabytes of any job."""
    most: dict[tuple[str, str], tuple[float, float]] = {}
    with psutil.Popen(COMMAND, cwd=folder) as workflow:
        while workflow.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):
                for job in workflow.children():
                    kind = job.cmdline()[5]
                    stage = (
                        tuple(job.cmdline()[6].split("/")[:2])
                        if kind == "task"
                        else ("tables, figures, report", "")
                    )
                    now = (
                        time.time() - job.create_time(),
                        sum(map(peak_gigabytes, [job, *job.children(True)])),
                    )
                    most[stage] = tuple(map(max, most.get(stage, now), now))
            time.sleep(0.2)
    if workflow.returncode:
        sys.exit("the workflow failed")
    return most


def main() -> None:
    parse_arguments(__doc__, opponent=False)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(yaml.safe_dump(CONFIG))
        allowed, used = allowances(folder), follow(folder)
    rows = []
    for (stage, code), (seconds, gigabytes) in sorted(used.items()):
        limits = allowed[RULES[stage]] if stage in RULES else None
        asked = (
            judged("{:,.0f} s, {:.0f} GB".format(*limits), seconds < limits[0] and gigabytes < limits[1])
            if limits
            else ""
        )
        rows.append([stage, code, f"{seconds:.0f}", f"{gigabytes:.1f}", asked])
    print_table(
        "The longest and the largest job of each stage", ["Stage", "Data", "Seconds", "GB", "Asked for"], rows
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
