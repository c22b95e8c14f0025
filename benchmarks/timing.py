"""What the benchmarks share: contestants timed in turn with every answer checked, and tables in Markdown."""

import argparse
import logging
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from statistics import median
from time import perf_counter

from cap import Stream
from cap_datasets.catalogue import build_dataset, fetch, local_files
from cap_harness.checks.answers import check_replies
from cap_harness.checks.optimum import exact_optima
from cap_harness.planning.machine import describe_machine
from cap_harness.results.answers import Reply, replies_from
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.replay import replay, warm_up
from cap_harness.settings.config import load_config
from cap_harness.settings.methods import BUILT_IN, Guarantee, MethodSpec, load_method
from cap_harness.settings.project import RAW_DIR

Contestant = Callable[[], float]

_verdicts: list[bool] = []


def argument_parser(
    description: str | None, opponent: bool = True, earlier: bool = False
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    if opponent:
        parser.add_argument(
            "--opponent",
            type=shlex.split,
            metavar="COMMAND",
            help=(
                "a program as in docs/own-method.md, such as './other {stream} {epsilon}'; default: one "
                "of our methods"
            ),
        )
    if earlier:
        parser.add_argument(
            "--earlier", type=Path, required=True, metavar="FOLDER", help="a checkout of an earlier release"
        )
    parser.add_argument("--offline", action="store_true", help="never download")
    return parser


def parse_with(parser: argparse.ArgumentParser) -> argparse.Namespace:
    args = parser.parse_args()
    logging.getLogger("cap").setLevel(logging.ERROR)
    print("{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**describe_machine()), flush=True)
    return args


def parse_arguments(
    description: str | None, opponent: bool = True, earlier: bool = False
) -> argparse.Namespace:
    return parse_with(argument_parser(description, opponent, earlier))


@cache
def dataset(code: str, offline: bool, sliding: bool = False) -> Stream:
    """With `sliding`, the same window moves in steps of an eighth of a bin, and so never drains."""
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
    entry = load_config([])["datasets"][code]
    fetch(code, entry, RAW_DIR, offline)
    return local_files(entry, RAW_DIR)[0]


optima_of = lru_cache(maxsize=4)(exact_optima)


def checker(stream: Stream, guarantee: Guarantee, epsilon: Fraction) -> Callable[[list[Reply]], None]:
    """Holds answers to the verifier's optima. The same answers are not recounted twice."""
    passed: list[list[Reply]] = []

    def check(replies: list[Reply]) -> None:
        if replies not in passed:
            check_replies(stream, replies, optima_of(stream), guarantee, epsilon)
            passed.append(replies)

    return check


def timed(work: Callable[[], object]) -> Contestant:
    def run() -> float:
        begun = perf_counter()
        work()
        return perf_counter() - begun

    return run


def ours(
    name: str, stream: Stream, epsilon: Fraction, deferred: bool = False, part: str = "seconds"
) -> Contestant:
    method = load_method(BUILT_IN[name], deferred)
    warm_up(method)
    check = checker(stream, BUILT_IN[name].guarantee, epsilon)

    def run() -> float:
        result = replay(method(stream, epsilon), stream)
        check(replies_from(result.answers))
        return float(getattr(result, part))

    return run


@contextmanager
def opponent(
    command: list[str] | None, stream: Stream, epsilon: Fraction, default: str = "cap"
) -> Iterator[Contestant]:
    """The program's own seconds, read as the workflow reads them; without a program, our `default`'s."""
    if command is None:
        yield ours(default, stream, epsilon)
        return
    with tempfile.TemporaryDirectory() as folder:
        filled = prepare_command(MethodSpec("opponent", "", command=command), stream, epsilon, Path(folder))
        check = checker(stream, BUILT_IN[default].guarantee, epsilon)

        def run() -> float:
            output = parse_output(subprocess.check_output(filled, text=True), stream)
            check(output.replies)
            return output.seconds

        yield run


def interleaved(contestants: Mapping[str, Contestant], rounds: int) -> dict[str, float]:
    """Median seconds. Taking turns spreads the machine's changing mood over all of them."""
    times = [{name: run() for name, run in contestants.items()} for _ in range(rounds)]
    return {name: median(turn[name] for turn in times) for name in contestants}


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def judged(text: str, met: bool) -> str:
    _verdicts.append(met)
    return text if met else f"{text} **missed**"


def exit_code() -> int:
    """1 if any target was missed."""
    return 0 if all(_verdicts) else 1
