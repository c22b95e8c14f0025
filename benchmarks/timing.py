"""What the benchmarks share: contestants timed in turn, and tables in Markdown."""

import argparse
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path
from statistics import median

from cap import Stream
from cap_datasets.catalogue import build_dataset
from cap_harness.config import load_config
from cap_harness.machine import describe_machine
from cap_harness.methods import BUILT_IN, MethodSpec, load_method
from cap_harness.project import RAW_DIR
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.replay import replay, warm_up

Contestant = Callable[[], float]

_verdicts: list[bool] = []


def parse_arguments(description: str | None, opponent: bool = True) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    if opponent:
        parser.add_argument(
            "--opponent",
            type=shlex.split,
            metavar="COMMAND",
            help="a program as in docs/own-method.md, such as './other {stream} {epsilon}'; default: our cap",
        )
    parser.add_argument("--offline", action="store_true", help="never download")
    args = parser.parse_args()
    print("{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**describe_machine()), flush=True)
    return args


@cache
def dataset(code: str, offline: bool) -> Stream:
    return build_dataset(code, load_config([])["datasets"][code], RAW_DIR, offline)


def ours(
    name: str, stream: Stream, epsilon: Fraction, deferred: bool = False, part: str = "seconds"
) -> Contestant:
    method = load_method(BUILT_IN[name], deferred)
    warm_up(method)
    return lambda: float(getattr(replay(method(stream, epsilon), stream), part))


@contextmanager
def opponent(command: list[str] | None, stream: Stream, epsilon: Fraction) -> Iterator[Contestant]:
    """The program's own seconds, read as the workflow reads them; without a program, our `cap`."""
    if command is None:
        yield ours("cap", stream, epsilon)
        return
    with tempfile.TemporaryDirectory() as folder:
        filled = prepare_command(MethodSpec("opponent", "", command=command), stream, epsilon, Path(folder))
        yield lambda: parse_output(subprocess.check_output(filled, text=True), stream).seconds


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
