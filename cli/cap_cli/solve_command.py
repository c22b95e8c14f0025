"""`cap solve`: run one method on one stream, and show its answers."""

import argparse
import io
import logging
import shutil
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np

from cap.engine.policies import OURS, POLICIES
from cap.errors import InputError
from cap.files import write_text
from cap.limits import exact_epsilon
from cap.stream import Stream
from cap_cli.solution import Solution, solve, solve_groups, solve_min_size
from cap_cli.solution_text import as_csv, as_json, as_table
from cap_cli.source_options import add_source_options, check_outputs, load_source
from cap_cli.terminal import Commands, add_command, add_epsilon_option, tidy_interrupts
from cap_harness.settings.methods import BUILT_IN, MethodSpec, all_methods

_EXAMPLES = """
  cap solve events.csv --bin month --window 3
  cap solve events.csv --bin 90d --epsilon 0.01 -o groups.csv --plot groups.png
  cap solve payments.csv --bin week --weight amount --epsilon 0
  cap solve events.csv --bin year --groups 3 --vertex-densities densities.csv
  cap solve --dataset AU --method cap --json
  cap solve graph.txt --method exactflow
"""
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_DENSITY_SUFFIXES = (".csv", ".parquet")


def add_parser(commands: Commands) -> None:
    parser = add_command(commands, "solve", "find the densest group in each window", _EXAMPLES, run)
    method = parser.add_argument_group("method")
    add = method.add_argument
    add("--method", metavar="NAME", help="see `cap list` (default: cap-fast)")
    add_epsilon_option(method)
    add(
        "--certify",
        choices=("update", "query"),
        default="update",
        help="CAP's guarantee holds after every update (default), or only at queries, which is faster",
    )
    either = parser.add_argument_group("instead of the one densest set").add_mutually_exclusive_group()
    either.add_argument(
        "--groups", type=int, metavar="K", help="up to K disjoint, connected groups, densest first; exact"
    )
    either.add_argument(
        "--min-size",
        type=int,
        metavar="K",
        help="a set of at least K vertices, with at least half the best density; --epsilon does not apply",
    )
    output = parser.add_argument_group("output")
    formats = output.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="one JSON object instead of the table")
    formats.add_argument("--csv", action="store_true", help="CSV instead of the table")
    output.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write here; .csv or .json sets the format"
    )
    output.add_argument(
        "--plot", type=Path, metavar="FILE", help="also plot density and members: .png, .pdf or .svg"
    )
    output.add_argument(
        "--vertex-densities",
        type=Path,
        metavar="FILE",
        help="also write each vertex's exact density in each window: .csv or .parquet",
    )
    add_source_options(parser)


def _choose_method(args: argparse.Namespace, epsilon: Fraction) -> MethodSpec:
    methods = BUILT_IN
    if args.method is None or (not epsilon and args.method in OURS and not POLICIES[args.method].exact):
        args.method = "cap-fast" if epsilon else "cap-exact"
    if args.configfile:
        from cap_harness.settings.config import load_config

        methods = all_methods(load_config(args.configfile)["methods"])
    if args.method not in methods:
        raise InputError(f"unknown method {args.method!r}; choose from {', '.join(methods)}")
    if args.certify == "query" and not methods[args.method].is_cap:
        raise InputError(f"--certify query is for CAP's policies, not for {args.method}")
    if not epsilon and methods[args.method].guarantee != "exact":
        raise InputError(f"{args.method} is not exact and needs an --epsilon above 0; for 0, drop --method")
    return methods[args.method]


def _output_suffix(args: argparse.Namespace) -> str:
    if args.json:
        return ".json"
    if args.csv:
        return ".csv"
    return str(args.output.suffix.lower()) if args.output else ""


def _check_files(args: argparse.Namespace) -> None:
    files = {"--plot": args.plot, "--vertex-densities": args.vertex_densities, "--output": args.output}
    check_outputs(args, *files.values())
    for path, name, suffixes in (
        (args.plot, "a plot's name", _PLOT_SUFFIXES),
        (args.vertex_densities, "the name of a table of densities", _DENSITY_SUFFIXES),
    ):
        if path and path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: {name} must end in one of {', '.join(suffixes)}")
    for (one, path), (other, other_path) in combinations(files.items(), 2):
        if path and other_path and path.resolve() == other_path.resolve():
            raise InputError(f"{path}: {one} and {other} name the same file")


def _check_counts(args: argparse.Namespace) -> None:
    for option, count in (("--groups", args.groups), ("--min-size", args.min_size)):
        if count is None:
            continue
        if count < 1:
            raise InputError(f"{option} must be at least 1, not {count}")
        if (args.method or args.certify == "query") and not _runs_method(args):
            logging.getLogger("cap").warning(
                "%s solves each window by itself, so --method and --certify are not used.", option
            )


def _runs_method(args: argparse.Namespace) -> bool:
    """JSON holds the groups beside the method's own answer; the other outputs hold only the groups."""
    return args.min_size is None and (args.groups is None or _output_suffix(args) == ".json")


def _solve(
    args: argparse.Namespace, spec: MethodSpec, stream: Stream, epsilon: Fraction
) -> tuple[Solution, Solution]:
    """What to write, and what to plot."""
    source = str(args.input or args.dataset)
    if args.min_size:
        solution = solve_min_size(stream, args.min_size, source)
        return solution, solution
    grouped = solve_groups(stream, args.groups, source) if args.groups else None
    if grouped and not _runs_method(args):
        return grouped, grouped
    certify = "query" if spec.is_cap and not spec.is_observed else args.certify
    solution = solve(spec, stream, epsilon, certify, source)
    return (replace(solution, ranked=grouped.ranked), grouped) if grouped else (solution, solution)


def run(args: argparse.Namespace) -> None:
    epsilon = exact_epsilon(args.epsilon, or_zero=True)
    _check_counts(args)
    spec = _choose_method(args, epsilon)
    _check_files(args)
    stream = load_source(args)
    if not len(stream.query_steps):
        logging.getLogger("cap").info("The stream has no queries, so one is made at its end.")
        steps = [len(stream.updates)]
        stream = replace(stream, query_steps=np.array(steps), query_labels=steps)
    solution, plotted = _solve(args, spec, stream, epsilon)

    suffix = _output_suffix(args)
    if suffix in (".json", ".csv"):
        text = as_json(solution) if suffix == ".json" else as_csv(solution)
    else:
        on_screen = args.output is None and sys.stdout.isatty()
        text = as_table(solution, shutil.get_terminal_size().columns if on_screen else None)
    with tidy_interrupts():
        if args.vertex_densities:
            from cap_cli.density_table import write_densities

            write_densities(stream, args.vertex_densities)
        if args.plot:
            from cap_cli.solution_plot import write_plot

            write_plot(plotted, args.plot)
        if args.output:
            # Without the byte-order mark, spreadsheets guess a code page and garble names.
            needs_mark = suffix == ".csv" and not text.isascii()
            write_text(args.output, f"\ufeff{text}" if needs_mark else text)
        else:
            if suffix == ".csv" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            sys.stdout.write(text)
