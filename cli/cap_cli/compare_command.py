"""`cap compare`: what changed between two results folders."""

import argparse
from pathlib import Path

from cap_cli.terminal import Commands, add_command

_EXAMPLES = """
  cp -r results/quick before       then change your method, and run the workflow again
  cap compare before results/quick
"""


def add_parser(commands: Commands) -> None:
    """Declare `cap compare` and its options."""
    summary = "compare the times, statuses and quality of two results folders"
    parser = add_command(commands, "compare", summary, _EXAMPLES, run)
    parser.add_argument(
        "a", type=Path, metavar="FOLDER_A", help="results/PRESET or a copy of it, or a runs.csv"
    )
    parser.add_argument("b", type=Path, metavar="FOLDER_B", help="the same; each ratio is its time over A's")


def run(args: argparse.Namespace) -> None:
    """Print each method's change in time, and the cells whose status or quality changed."""
    from cap_harness.analysis.runs import read_results
    from cap_harness.rendering.comparison import comparison_lines

    lines = comparison_lines(read_results(args.a), read_results(args.b))
    print(f"A: {args.a}", f"B: {args.b}", "", *lines, sep="\n")
