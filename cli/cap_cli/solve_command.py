"""`cap solve`: run one method on one stream, and show its answers."""

import argparse
import io
import logging
import shutil
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from cap.engine.policies import OURS, POLICIES
from cap.errors import InputError
from cap.files import write_text
from cap.limits import exact_epsilon
from cap_cli.solution import solve
from cap_cli.solution_text import as_csv, as_json, as_table
from cap_cli.source_options import add_source_options, check_outputs, load_source
from cap_cli.terminal import Commands, add_command, add_epsilon_option, tidy_interrupts
from cap_harness.settings.methods import BUILT_IN, MethodSpec, all_methods

_EXAMPLES = """
  cap solve events.csv --bin month --window 3
  cap solve events.csv --bin 90d --epsilon 0.01 -o groups.csv --plot groups.png
  cap solve payments.csv --bin week --weight amount --epsilon 0
  cap solve --dataset AU --method cap --json
  cap solve graph.txt --method exactflow
"""
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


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


def run(args: argparse.Namespace) -> None:
    epsilon = exact_epsilon(args.epsilon, or_zero=True)
    spec = _choose_method(args, epsilon)
    certify = "query" if spec.is_cap and not spec.is_observed else args.certify
    check_outputs(args, args.output, args.plot)
    if args.plot and args.plot.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"{args.plot}: a plot's name must end in one of {', '.join(_PLOT_SUFFIXES)}")
    if args.plot and args.plot == args.output:
        raise InputError(f"{args.plot}: --plot and --output name the same file")
    stream = load_source(args)
    if not len(stream.query_steps):
        logging.getLogger("cap").info("The stream has no queries, so one is made at its end.")
        steps = [len(stream.updates)]
        stream = replace(stream, query_steps=np.array(steps), query_labels=steps)
    solution = solve(spec, stream, epsilon, certify, str(args.input or args.dataset))

    suffix = _output_suffix(args)
    if suffix in (".json", ".csv"):
        text = as_json(solution) if suffix == ".json" else as_csv(solution)
    else:
        on_screen = args.output is None and sys.stdout.isatty()
        text = as_table(solution, shutil.get_terminal_size().columns if on_screen else None)
    with tidy_interrupts():
        if args.plot:
            from cap_cli.solution_plot import write_plot

            write_plot(solution, args.plot)
        if args.output:
            # Without the byte-order mark, spreadsheets guess a code page and garble names.
            needs_mark = suffix == ".csv" and not text.isascii()
            write_text(args.output, f"\ufeff{text}" if needs_mark else text)
        else:
            if suffix == ".csv" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            sys.stdout.write(text)
