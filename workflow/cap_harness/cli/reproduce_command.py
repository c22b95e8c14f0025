"""`cap reproduce`: run the packaged workflow in the current folder."""

import argparse
import importlib.util
import os
import sys

from cap_harness.cli.terminal import Commands, add_command
from cap_harness.project import PROJECT, needs_workflow_extra

_EXAMPLES = """
  cap reproduce --preset smoke
  cap reproduce --preset quick --cores 2 --config offline=true
  cap reproduce --configfile mine.yaml --dry-run

Every other argument goes to Snakemake. The default is --cores all.
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(commands, "reproduce", "run the paper's evaluation in this folder", _EXAMPLES, run)
    parser.add_argument("--preset", metavar="NAME", help="paper (the default; days), quick, smoke or slices")


def snakemake_arguments(preset: str | None, rest: list[str]) -> list[str]:
    arguments = [f"--snakefile={PROJECT / 'Snakefile'}", "--cores=all", *rest]
    if preset is None:
        return arguments
    # Snakemake reads only its last --config, so the preset must join the user's if there is one.
    for place in reversed(range(len(arguments))):
        option, _, value = arguments[place].partition("=")
        if option in ("--config", "-C"):
            joined = [option, f"preset={preset}", *filter(None, [value])]
            return [*arguments[:place], *joined, *arguments[place + 1 :]]
    return [f"--config=preset={preset}", *arguments]


def run(args: argparse.Namespace) -> None:
    with needs_workflow_extra("cap reproduce"):
        for package in ("snakemake", "ortools"):
            if importlib.util.find_spec(package) is None:
                raise ModuleNotFoundError(name=package)
    os.execv(
        sys.executable,
        [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(args.preset, args.rest)],
    )
