"""`cap solve`: run one method on one stream, and show its answers."""

import argparse
import io
import shutil
import sys
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from cap.engine.policies import OURS, POLICIES
from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.sources import source_name
from cap.io.recipes.calendar import CountedEvents
from cap.io.recipes.exclusion import find_vertices
from cap.limits import exact_epsilon
from cap.objects.names import not_found
from cap.output.files import write_text
from cap.output.spreadsheet import csv_encoding
from cap.per_window.solving import cap_method, default_policy, solve_windows
from cap.stream import Stream
from cap_cli.reading_options import add_exclude_option, list_files, listed_names
from cap_cli.solution import Solution, as_csv, as_json, as_table
from cap_cli.source_options import add_source_options, check_outputs, load_source
from cap_cli.terminal import (
    Commands,
    add_command,
    add_epsilon_option,
    listed_members,
    tidy_interrupts,
    with_progress,
)

_EXAMPLES = """
  cap solve events.csv --bin month --window 3
  cap solve events.csv --bin 90d --epsilon 0.01 -o groups.csv --plot groups.png
  cap solve payments.csv --bin week --weight amount --epsilon 0
  cap solve events.csv --bin year --groups 3 --vertex-densities densities.csv
  cap solve payments.csv --bin month --around acct-17 --exclude @hubs.txt --events-out rows.csv
  cap solve --dataset AU --method cap --json
  cap solve graph.txt --method exactflow
"""
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_TABLE_SUFFIXES = (".csv", ".parquet")


def add_parser(commands: Commands) -> None:
    """Declare `cap solve` and its options."""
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
    either.add_argument(
        "--around",
        action="append",
        metavar="VERTEX",
        help="the dense group that this vertex belongs to, chosen by a heuristic; repeatable; "
        "@FILE reads a name from each line, unless a vertex has that very name",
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
    output.add_argument(
        "--events-out",
        type=Path,
        metavar="FILE",
        help="also write the input's rows behind each group, with all their columns: .csv or .parquet",
    )
    add_source_options(parser)
    add_exclude_option(parser)


Solve = Callable[[Stream, str], Solution]
"""Solves a stream, given with the name that errors call it by."""


def _choose_method(args: argparse.Namespace, epsilon: Fraction) -> Solve:
    name = args.method
    if name is None or (not epsilon and name in OURS and not POLICIES[name].exact):
        name = default_policy(epsilon)
    if name in POLICIES:
        is_exact = POLICIES[name].exact
        solve = partial(_solve_with_cap, name, epsilon, args.certify)
    else:
        from cap_cli.other_methods import find_method, solve_with

        spec = find_method(name, args.configfile)
        if args.certify == "query":
            raise InputError(f"--certify query is for CAP's policies, not for {name}")
        is_exact = spec.guarantee == "exact"
        solve = partial(solve_with, spec, epsilon)
    if not epsilon and not is_exact:
        raise InputError(f"{name} is not exact and needs an --epsilon above 0; for 0, drop --method")
    return solve


def _solve_with_cap(name: str, epsilon: Fraction, certify: str, stream: Stream, source: str) -> Solution:
    policy = POLICIES[name]
    settings = [name]
    if stream.weights is not None and name not in OURS:
        raise InputError(f"{source}: {name} takes no weights; {', '.join(OURS)} do")
    if not policy.exact:
        settings.append(f"epsilon {float(epsilon):g}")
    if certify == "query" and not policy.deferred:
        settings.append("certified at queries only")
    groups, seconds, counters = solve_windows(
        stream,
        Fraction(0) if policy.exact else epsilon,
        source,
        method=cap_method(name, deferred=certify == "query"),
        progress=partial(with_progress, stream=stream),
    )
    certified = "query" if policy.deferred else certify
    return Solution(", ".join(settings), stream, seconds, groups, name, epsilon, certified, counters)


def _output_suffix(args: argparse.Namespace) -> str:
    if args.json:
        return ".json"
    if args.csv:
        return ".csv"
    return str(args.output.suffix.lower()) if args.output else ""


def _check_files(args: argparse.Namespace) -> None:
    files = {"--plot": args.plot, "--vertex-densities": args.vertex_densities, "--output": args.output}
    files["--events-out"] = args.events_out
    check_outputs(args, *files.values())
    for path, name, suffixes in (
        (args.plot, "a plot's name", _PLOT_SUFFIXES),
        (args.vertex_densities, "the name of a table of densities", _TABLE_SUFFIXES),
        (args.events_out, "the name of a table of events", _TABLE_SUFFIXES),
    ):
        if path and path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: {name} must end in one of {', '.join(suffixes)}")
    for (one, path), (other, other_path) in combinations(files.items(), 2):
        if path and other_path and path.resolve() == other_path.resolve():
            raise InputError(f"{path}: {one} and {other} name the same file")


def _check_instead_of_one_set(args: argparse.Namespace) -> None:
    for option, value in (
        ("--groups", args.groups),
        ("--min-size", args.min_size),
        ("--around", args.around),
    ):
        if isinstance(value, int) and value < 1:
            raise InputError(f"{option} must be at least 1, not {value}")
        if value and (args.method or args.certify == "query"):
            log.warning("%s solves each window by itself, so --method and --certify are not used.", option)


def _seeds(words: list[str], stream: Stream) -> list[str]:
    """The vertices that --around names. A vertex's own name always means that vertex, even with an @."""
    names = stream.names or range(stream.n)
    _, unknown = find_vertices(names, words)
    seeds = []
    for word in words:
        file = next(iter(list_files([word])), None)
        if word not in unknown:
            if file and file.is_file():
                log.warning("--around %s is taken as the vertex; for the file, give @./%s.", word, file)
            seeds.append(word)
        elif file and not file.exists():
            raise InputError(f"--around {word}: there is no such file, and {not_found(word, names)}")
        elif listed := listed_names("--around", [word]):
            seeds += listed
        else:
            raise InputError(f"--around {word!r} names no vertex")
    return list(dict.fromkeys(seeds))


def _solve(args: argparse.Namespace, solve: Solve, stream: Stream) -> Solution:
    source = args.dataset or source_name(args.input)
    progress = partial(with_progress, stream=stream)
    if not (args.groups or args.min_size or args.around):
        return solve(stream, source)
    seeds = _seeds(args.around, stream) if args.around else []
    choice = {"groups": args.groups, "min_size": args.min_size, "around": seeds}
    groups, seconds, _ = solve_windows(stream, Fraction(0), source, progress=progress, **choice)
    if args.groups:
        return Solution(f"groups {args.groups}, exact", stream, seconds, groups, is_ranked=True)
    if args.min_size:
        description = f"min-size {args.min_size}, at least half the best density, epsilon does not apply"
        return Solution(description, stream, seconds, groups, min_size=args.min_size)
    title = f"around {listed_members(seeds, 40)}, by a heuristic"
    description = f"{title}; the bound covers all sets"
    return Solution(description, stream, seconds, groups, "around", around=seeds, plot_title=title)


def run(args: argparse.Namespace) -> None:
    """Check the options, read the input, solve it, and only then write the outputs."""
    epsilon = exact_epsilon(args.epsilon, or_zero=True)
    _check_instead_of_one_set(args)
    solve = _choose_method(args, epsilon)
    _check_files(args)
    counted: list[CountedEvents] = []
    stream = load_source(args, counted.append if args.events_out else None)
    if not len(stream.query_steps):
        log.info("The stream has no queries, so one is made at its end.")
        steps = [len(stream.updates)]
        stream = replace(stream, query_steps=np.array(steps), query_labels=steps)
    solution = _solve(args, solve, stream)

    suffix = _output_suffix(args)
    if suffix in (".json", ".csv"):
        text = as_json(solution) if suffix == ".json" else as_csv(solution)
    else:
        on_screen = args.output is None and sys.stdout.isatty()
        text = as_table(solution, shutil.get_terminal_size().columns if on_screen else None)
    with tidy_interrupts():
        if args.events_out:
            from cap_cli.events_file import write_events

            write_events(solution, counted[0] if counted else None, args.events_out)
        if args.vertex_densities:
            from cap_cli.density_table import write_densities

            write_densities(stream, args.vertex_densities)
        if args.plot:
            from cap_cli.solution_plot import write_plot

            write_plot(solution, args.plot)
        if args.output:
            write_text(args.output, text, csv_encoding([text]) if suffix == ".csv" else "utf-8")
        else:
            if suffix == ".csv" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            sys.stdout.write(text)
