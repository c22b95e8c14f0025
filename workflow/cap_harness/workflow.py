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
from cap_harness.plan import Plan
from cap_harness.running.records import failure_path

# -P keeps the user's folder, which may hold a `cap` or a `numpy.py` of its own, off the import path.
JOB_COMMAND = [sys.executable, "-P", "-m", "cap_harness.jobs"]


def plan_or_exit(settings: Mapping[str, Any]) -> Plan:
    announce_workflow()
    try:
        return Plan(resolve_config(settings))
    except InputError as error:
        raise _exit(error) from None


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
