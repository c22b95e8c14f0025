"""What one more repetition of an instant run costs the workflow, against the start of `cap solve`."""

import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import median

import yaml

from processes import CAP, measure
from timing import exit_code, judged, parse_arguments, print_table

FEW = 3
MANY = 43
TRIALS = 3
TARGET = 0.25


def workflow_seconds(method: str, repetitions: int) -> float:
    config = {
        "repetitions": repetitions,
        "datasets": {"TINY": {"path": "edges.txt"}},
        "experiments": {"running-time": {"datasets": ["TINY"], "methods": [method], "epsilons": [0.5]}},
    }
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("edges.txt").write_text("1 2\n2 3\n1 3\n3 4\n")
        Path("config.yaml").write_text(yaml.safe_dump(config))
        command = ["reproduce", "running-time", "--configfile", "config.yaml"]
        return measure([*CAP, *command, "--experiments", "running-time"]).seconds


def solve_seconds() -> float:
    with tempfile.NamedTemporaryFile(suffix=".txt") as file:
        Path(file.name).write_text("1 2\n2 3\n1 3\n3 4\n")
        return measure([*CAP, "solve", file.name], stdout=subprocess.DEVNULL).seconds


def row(method: str) -> list[str]:
    workflow_seconds(method, 1), solve_seconds()  # compile first
    trials = [
        ((workflow_seconds(method, MANY) - workflow_seconds(method, FEW)) / (MANY - FEW), solve_seconds())
        for _ in range(TRIALS)
    ]
    more, start = map(median, zip(*trials, strict=True))
    return [method, f"{more:.3f}", f"{start:.2f}", judged(f"{more / start:.2f}", more / start <= TARGET)]


if __name__ == "__main__":
    parse_arguments(__doc__, opponent=False)
    header = ["Method", "One more repetition, s", "cap solve, s", f"Ratio, at most {TARGET}"]
    print_table("Repetitions", header, [row("cap"), row("di")])
    raise SystemExit(exit_code())
