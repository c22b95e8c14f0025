"""What the benchmarks share: contestants timed in turn with every answer checked, and tables in Markdown."""

import argparse
import logging
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from cap import Stream
from cap_datasets.catalogue import build_dataset, fetch, local_files
from cap_datasets.config import load_config
from cap_datasets.fetching.sources import data_folders
from cap_datasets.project import RAW_DIR
from cap_harness.checks.answers import check_replies
from cap_harness.checks.optimum import exact_optima
from cap_harness.planning.machine import describe_machine
from cap_harness.results.answers import Reply, replies_from
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.replay import replay, warm_up
from cap_harness.settings.loading import load_method
from cap_harness.settings.methods import BUILT_IN, Guarantee, MethodSpec
from processes import Cost

Contestant = Callable[[], float]

_OPPONENT_HELP = (
    "a program as in docs/own-method.md, such as './other {stream} {epsilon}'; default: one of our methods"
)
_verdicts: list[bool] = []


def parse_arguments(
    description: str | None, opponent: bool = True, options: Mapping[str, dict[str, Any]] | None = None
) -> argparse.Namespace:
    """Read the command line and print the machine. `options` gives argparse's settings for further flags."""
    parser = argparse.ArgumentParser(description=description)
    if opponent:
        parser.add_argument("--opponent", type=shlex.split, metavar="COMMAND", help=_OPPONENT_HELP)
    for flag, settings in (options or {}).items():
        parser.add_argument(flag, **settings)
    parser.add_argument("--offline", action="store_true", help="never download")
    args = parser.parse_args()
    logging.getLogger("cap").setLevel(logging.ERROR)
    print("{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**describe_machine()), flush=True)
    return args


@cache
def dataset(code: str, offline: bool, sliding: bool = False) -> Stream:
    """Build a catalogued stream. With `sliding`, its window moves by eighths of a bin, and never drains."""
    entry = dict(load_config([])["datasets"][code])
    if sliding:
        entry |= {
            "bin": entry["bin"] // 8,
            "window": 8 * entry.get("window", 1),
            "repeats": "renew",
            "expected": {},
        }
        entry["first_bin"] = 8 * entry.get("first_bin", 0)
    return build_dataset(code, entry, RAW_DIR, offline)


def raw_file(code: str, offline: bool) -> Path:
    """Return a catalogued dataset's file as it was published, after fetching it if need be."""
    entry = load_config([])["datasets"][code]
    fetch(code, entry, RAW_DIR, offline)
    return local_files(entry, RAW_DIR)[0]


def uncatalogued(pattern: str) -> Path | None:
    """Find data that is not in the catalogue in the folders of CAP_DATA, or say that it is left out."""
    found = next((path for folder in data_folders() for path in folder.glob(pattern)), None)
    if found is None:
        print(f"Left out, as it is in no folder of CAP_DATA: {pattern}", file=sys.stderr)
    return found


optima_of = lru_cache(maxsize=4)(exact_optima)


def checker(stream: Stream, guarantee: Guarantee, epsilon: Fraction) -> Callable[[list[Reply]], None]:
    """Make a check of answers against the verifier's optima, which recounts the same answers only once."""
    passed: list[list[Reply]] = []

    def check(replies: list[Reply]) -> None:
        if replies not in passed:
            check_replies(stream, replies, optima_of(stream), guarantee, epsilon)
            passed.append(replies)

    return check


def timed(work: Callable[[], object]) -> Contestant:
    """Make a contestant whose time is the wall time of one call."""

    def run() -> float:
        begun = perf_counter()
        work()
        return perf_counter() - begun

    return run


def ours(name: str, stream: Stream, epsilon: Fraction, part: str = "seconds") -> Contestant:
    """Time a built-in method as the workflow does, and check its answers. `part` names which time counts."""
    method = load_method(BUILT_IN[name])
    warm_up(method)
    check = checker(stream, BUILT_IN[name].guarantee, epsilon)

    def run() -> float:
        result = replay(method(stream, epsilon), stream)
        check(replies_from(result.answers))
        return float(getattr(result, part))

    return run


def against_opponent(
    command: list[str] | None,
    methods: Iterable[str],
    stream: Stream,
    epsilon: Fraction,
    rounds: int,
    default: str = "cap",
) -> dict[str, float]:
    """Return the median seconds of our methods and of "opponent": the program, or else our `default`."""
    with tempfile.TemporaryDirectory() as folder:
        check = checker(stream, BUILT_IN[default].guarantee, epsilon)
        spec = MethodSpec("opponent", "", command=command)
        filled = prepare_command(spec, stream, epsilon, Path(folder)) if command else None

        def run_program() -> float:
            output = parse_output(subprocess.check_output(filled, text=True), stream)
            check(output.replies)
            return output.seconds  # by the program's own clock, as in the workflow

        contestants = {"opponent": run_program if command else ours(default, stream, epsilon)}
        return interleaved(contestants | {name: ours(name, stream, epsilon) for name in methods}, rounds)


def interleaved(contestants: Mapping[str, Contestant], rounds: int) -> dict[str, float]:
    """Return median seconds. Taking turns spreads the machine's changing speed over all contestants."""
    times = [{name: run() for name, run in contestants.items()} for _ in range(rounds)]
    return {name: median(turn[name] for turn in times) for name in contestants}


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured, since a table can take many minutes."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def judged(text: str, met: bool) -> str:
    """Mark a figure that misses its target, and remember the miss for `exit_code`."""
    _verdicts.append(met)
    return text if met else f"{text} **missed**"


def print_growth(title: str, small: Cost, large: Cost, most: float) -> None:
    """Hold both the time and the memory of a larger input to `most` times those of a smaller one."""
    time = large.seconds / small.seconds
    memory = large.gigabytes / small.gigabytes
    text = f"{title}: {time:.1f} × the time, {memory:.1f} × the memory; at most {most}"
    print(judged(text, max(time, memory) <= most))


def exit_code() -> int:
    """Return 1 if any target was missed."""
    return 0 if all(_verdicts) else 1
