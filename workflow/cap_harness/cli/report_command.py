"""`cap report`: make the tables, figures and report again from a runs.csv."""

import argparse
from pathlib import Path

from cap_harness.cli.terminal import Commands, add_command, tidy_interrupts
from cap_harness.project import needs_workflow_extra

_EXAMPLES = """
  cap report results/reference/runs.csv -o rebuilt
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands, "report", "make the tables, figures and report from a runs.csv", _EXAMPLES, run
    )
    parser.add_argument("runs", type=Path, metavar="RUNS_CSV")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER", help="where to write them"
    )


def run(args: argparse.Namespace) -> None:
    with needs_workflow_extra("cap report"):
        from cap_harness.rendering.everything import render_all
    with tidy_interrupts():
        render_all(args.runs, args.output, args.output / "figures")
