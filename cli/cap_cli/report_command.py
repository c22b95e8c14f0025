"""`cap report`: the tables, figures and report of whatever a workflow has finished, or of a runs.csv."""

import argparse
import contextlib
import json
from pathlib import Path

from cap.errors import InputError
from cap_cli.terminal import Commands, add_command, tidy_interrupts
from cap_harness.settings.project import needs_workflow_extra

_EXAMPLES = """
  cap report                  what the latest workflow in this folder has finished, even while it runs
  cap report results/quick
  cap report results/reference/runs.csv -o rebuilt
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands, "report", "make the tables, figures and report of the finished runs", _EXAMPLES, run
    )
    parser.add_argument("runs", nargs="?", type=Path, metavar="RESULTS", help="results/PRESET, or a runs.csv")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="where to write; needed for a runs.csv"
    )


def run(args: argparse.Namespace) -> None:
    with needs_workflow_extra("cap report"):
        from cap_harness.planning.plan import Plan
        from cap_harness.rendering.everything import render_all, render_finished
    with tidy_interrupts():
        if args.runs and not args.runs.is_dir():
            if args.output is None:
                raise InputError(
                    f"{args.runs}: give a folder such as results/quick, or a runs.csv and -o FOLDER"
                )
            render_all(args.runs, args.output, args.output / "figures")
            return
        saved = _saved_config(args.runs).resolve()
        output = args.output and args.output.resolve()
        plan_folder = saved.parents[2]  # paths in a config are relative to where the workflow ran
        with contextlib.chdir(plan_folder):
            plan = Plan(json.loads(saved.read_bytes()))
            if Path(plan.saved_config).resolve() != saved:
                raise InputError(f"{saved.parent}: this folder must be called {plan.results}")
            print(plan_folder / render_finished(plan, output))


def _saved_config(folder: Path | None) -> Path:
    found = list(folder.glob("config.json") if folder else Path().glob("results/*/config.json"))
    if not found:
        raise InputError(
            f"{folder or 'results'}: no workflow has started here; for a runs.csv, name it and give -o"
        )
    return max(found, key=lambda path: path.stat().st_mtime)
