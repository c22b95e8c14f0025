"""What the Snakefile does outside its rules: before the first job, and after a failure."""

import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap_harness.collect import write_runs
from cap_harness.config import resolve_config
from cap_harness.lifetime import announce_workflow, lock_folder
from cap_harness.plan import Cell, Plan
from cap_harness.running.records import failure_path, read_record

# -P keeps the user's folder, which may hold a `cap` or a `numpy.py` of its own, off the import path.
JOB_COMMAND = [sys.executable, "-P", "-m", "cap_harness.jobs"]


def plan_or_exit(settings: Mapping[str, Any]) -> Plan:
    announce_workflow()
    try:
        return Plan(resolve_config(settings))
    except InputError as error:
        raise _exit(error) from None


def forget_outdated_inferences(plan: Plan) -> None:
    """Drop each inferred time-out whose grounds are gone, so that its cell runs. No measurement is lost."""
    for cell in sorted(plan.runnable.values(), key=lambda cell: cell.epsilon or 0, reverse=True):
        if _status(plan, cell) == "inferred":
            looser = plan.looser_cell(cell)
            if looser is None or _status(plan, looser) not in ("time-limit", "inferred"):
                for repetition in plan.repetitions:
                    Path(plan.record(cell, repetition)).unlink(missing_ok=True)


def _status(plan: Plan, cell: Cell) -> str | None:
    """That of a cell's first record, if it is current and small enough to be one without answers."""
    path = Path(plan.record(cell, 1))
    if not path.exists() or path.stat().st_size > 2**16:
        return None
    record = read_record(path)
    return record["status"] if record["settings"] == plan.settings(cell) else None


def start(plan: Plan) -> None:
    try:
        lock_folder(Path(plan.results))
    except InputError as error:
        raise _exit(error) from None
    methods = json.dumps({"methods": sorted({cell.method for cell in plan.runnable.values()})})
    subprocess.run([*JOB_COMMAND, "compile_methods", methods, f"{plan.results}/compile"], check=True)


def report_failures(plan: Plan) -> None:
    """Render what has finished, with the failed cells marked, and say what failed."""
    failures = [path for file in plan.files() if (path := failure_path(Path(file))).exists()]
    if not failures:
        return  # interrupted, or a fault that Snakemake has shown
    from cap_harness.rendering.everything import render_all

    runs = Path(plan.results, "runs.csv")
    write_runs(plan, runs)
    render_all(runs, Path(plan.results), Path(plan.figures))
    for path in failures:
        print(f"FAILED {path.with_suffix('')}: {path.read_text(encoding='utf-8').strip()}", file=sys.stderr)
    print(f"{plan.results}/report.html shows the rest. The same command tries these again.", file=sys.stderr)


def _exit(error: InputError) -> SystemExit:
    print(f"cap: {error}", file=sys.stderr)
    return SystemExit(2)
