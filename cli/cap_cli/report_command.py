"""`cap report`: the tables, figures and report of whatever a workflow has finished, or of a runs.csv."""

import argparse
import contextlib
import json
from pathlib import Path
from typing import TYPE_CHECKING

from cap.errors import InputError
from cap_cli.terminal import Commands, add_command, tidy_interrupts
from cap_datasets.project import needs_workflow_extra, refuse_windows

if TYPE_CHECKING:
    from cap_harness.planning.plan import Plan

_EXAMPLES = """
  cap report                  what the latest workflow in this folder has finished, even while it runs
  cap report results/quick    or a copy of it, anywhere
  cap report results/reference/runs.csv -o rebuilt
  cap report results/laptop results/server -o both     several folders as one
"""


def add_parser(commands: Commands) -> None:
    """Declare `cap report` and its options."""
    parser = add_command(
        commands, "report", "make the tables, figures and report of the finished runs", _EXAMPLES, run
    )
    parser.add_argument(
        "runs",
        nargs="*",
        type=Path,
        metavar="RESULTS",
        help="a results folder, or a runs.csv; several are merged",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="where to write; needed for a runs.csv, and to merge",
    )


def run(args: argparse.Namespace) -> None:
    """Render a workflow's folder from its records, and anything else from its runs.csv."""
    refuse_windows("cap report")
    with needs_workflow_extra("cap report"):
        from cap_harness.rendering.folders import render_all, render_finished, render_merged
    stored, *others = args.runs or [_latest_folder()]
    with tidy_interrupts():
        if others:
            if args.output is None:
                raise InputError("to merge several results, name a new folder with -o FOLDER")
            render_merged(args.runs, args.output)
            print(args.output / "report.html")
        elif plan := _plan_in_place(stored):
            output = args.output and args.output.resolve()
            project = stored.resolve().parents[1]
            with contextlib.chdir(project):
                print(project / render_finished(plan, output))
        elif output := args.output or (stored if stored.is_dir() else None):
            render_all(stored, output, output / "figures")
            print(output / "report.html")
        else:
            raise InputError(f"{stored}: give a folder such as results/quick, or a runs.csv and -o FOLDER")


def _latest_folder() -> Path:
    if not (found := list(Path().glob("results/*/config.json"))):
        raise InputError(
            "results: no workflow has started here; name a results folder, or a runs.csv with -o"
        )
    return max(found, key=lambda path: path.stat().st_mtime).parent


def _plan_in_place(folder: Path) -> "Plan | None":
    """The folder's plan, if its data and programs are beside it. A copy is rendered from its runs.csv."""
    from cap_datasets.config import with_added_keys
    from cap_harness.planning.plan import Plan
    from cap_harness.scheduling.preflight import check_own_files

    saved = (folder / "config.json").resolve()
    if not saved.is_file() or len(saved.parents) < 3:
        return None
    with contextlib.chdir(saved.parents[2]):  # paths in a config are relative to where the workflow ran
        # Nothing is run here, so runs of another version of a method are shown, and marked.
        plan = Plan(with_added_keys(json.loads(saved.read_bytes())) | {"repeat_outdated": False})
        try:
            check_own_files(plan)
        except InputError:
            return None
        return plan if Path(plan.paths.saved_config).resolve() == saved else None
