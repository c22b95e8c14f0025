"""Finding what `cap solve` was asked for, with its answers in the input's own names."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from time import perf_counter
from typing import TypeVar

from cap.errors import InputError
from cap.io.answers import NO_EDGES, Found, counts_and_weights
from cap.io.recipes.weight_steps import fitted
from cap.stream import Label, Stream
from cap_cli.terminal import tidy_interrupts
from cap_harness.checks import VerificationError
from cap_harness.results.answers import Reply, replies_from
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.replay import replay, warm_up
from cap_harness.settings.methods import MethodSpec, check_takes, load_method

Item = TypeVar("Item")
Window = tuple[str, str] | None

# Two layers, with a size of 4 inside the second: solving it loads every kernel before the clock starts.
_WARM_UP = Stream.from_updates(5, [[0, 1], [1, 2], [0, 2], [3, 4]], range(4), [4])


@dataclass(frozen=True)
class Group:
    """The answer to one query, or one of its ranked groups."""

    label: Label
    window: Window
    edges: int
    weight: Fraction
    size: int
    upper: Fraction | None
    vertices: list[Label] | None
    rank: int | None = None
    note: str = ""
    """Why the window has no answer."""

    @property
    def density(self) -> float:
        return math.nan if self.note else float(self.weight / max(self.size, 1))


@dataclass(frozen=True)
class Solution:
    description: str
    stream: Stream
    seconds: float
    groups: list[Group]
    """One for each query."""
    method: str = "layers"
    epsilon: Fraction | None = None
    certify: str | None = None
    counters: dict[str, int] = field(default_factory=dict)
    ranked: list[list[Group]] | None = None
    """With --groups, each query's groups."""
    min_size: int | None = None

    @property
    def rows(self) -> list[Group]:
        """With --groups, a window without edges keeps its one row."""
        if self.ranked is None:
            return self.groups
        return [row for one, ranked in zip(self.groups, self.ranked, strict=True) for row in ranked or [one]]


def windows_of(stream: Stream) -> list[tuple[Label, Window]]:
    windows: Sequence[Window] = stream.query_windows or [None] * len(stream.query_labels)
    return list(zip(stream.query_labels, windows, strict=True))


def with_progress(per_window: Iterable[Item], stream: Stream) -> Iterable[Item]:
    if not sys.stderr.isatty():
        return per_window
    from tqdm import tqdm

    return tqdm(per_window, total=len(stream.query_steps), unit=" windows", delay=1, leave=False)


def solve_groups(stream: Stream, count: int, source: str) -> Solution:
    from cap.io.per_window import groups_per_window  # loads numba

    found, seconds = _timed(groups_per_window, stream, count, source)
    ranked, firsts = [], []
    for (label, window), sets in zip(windows_of(stream), found, strict=True):
        ranked.append([_group(label, window, one, rank) for rank, one in enumerate(sets, 1)])
        firsts.append(ranked[-1][0] if sets else _group(label, window, NO_EDGES))
    return Solution(f"groups {count}, exact", stream, seconds, firsts, ranked=ranked)


def solve_min_size(stream: Stream, size: int, source: str) -> Solution:
    from cap.io.per_window import large_set_per_window

    found, seconds = _timed(large_set_per_window, stream, size, source)
    groups = [_group(*when, one) for when, one in zip(windows_of(stream), found, strict=True)]
    description = f"min-size {size}, at least half the best density, epsilon does not apply"
    return Solution(description, stream, seconds, groups, min_size=size)


def _group(label: Label, window: Window, found: Found, rank: int | None = None) -> Group:
    vertices, edges, weight, upper, note = found
    return Group(label, window, edges, weight, len(vertices), upper, vertices, rank, note)


def _timed(
    find: Callable[[Stream, int], Iterator[Item]], stream: Stream, k: int, source: str
) -> tuple[list[Item], float]:
    list(find(_WARM_UP, 4))
    begun = perf_counter()
    try:
        return list(with_progress(find(stream, k), stream)), perf_counter() - begun
    except InputError as refusal:
        raise InputError(f"{source}: {refusal}") from None


def _describe(spec: MethodSpec, epsilon: Fraction, certify: str) -> str:
    settings = [spec.name]
    if spec.uses_epsilon:
        settings.append(f"epsilon {float(epsilon):g}")
    if certify == "query" and spec.is_observed:
        settings.append("certified at queries only")
    return ", ".join(settings)


def solve(spec: MethodSpec, stream: Stream, epsilon: Fraction, certify: str, source: str) -> Solution:
    """`source` names the input in errors."""
    try:
        check_takes(spec, stream)
    except InputError as refusal:
        raise InputError(f"{source}: {refusal}") from None
    if spec.uses_epsilon:
        stream = fitted(stream, epsilon, source)
    if spec.command:
        replies, seconds, counters = _run_command(spec, stream, epsilon)
    else:
        replies, seconds, counters = _run_python(spec, stream, epsilon, certify == "query", source)
    if stream.weights is None:
        totals = [(reply.edges, Fraction(reply.edges)) for reply in replies]
    else:
        totals = counts_and_weights(stream, [reply.vertices or () for reply in replies])
    groups = []
    for (label, window), (edges, weight), reply in zip(windows_of(stream), totals, replies, strict=True):
        upper = None if reply.upper is None else Fraction(reply.upper, stream.weight_scale)
        names = None if reply.vertices is None else stream.named(reply.vertices)
        groups.append(Group(label, window, edges, weight, reply.size, upper, names))
    description, certified = _describe(spec, epsilon, certify), certify if spec.is_cap else None
    return Solution(description, stream, seconds, groups, spec.name, epsilon, certified, counters)


def _run_python(
    spec: MethodSpec, stream: Stream, epsilon: Fraction, deferred: bool, source: str
) -> tuple[list[Reply], float, dict[str, int]]:
    method = load_method(spec, deferred)
    warm_up(method)
    try:
        solver = method(stream, epsilon)
    except InputError as refusal:
        raise InputError(f"{source}: {refusal}") from None
    if sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=len(stream.updates), unit=" updates", unit_scale=True, delay=1, leave=False) as bar:
            result = replay(solver, stream, lambda so_far: bar.update(so_far.updates_done - bar.n))
    else:
        result = replay(solver, stream)
    return replies_from(result.answers), result.seconds, solver.counters()


def _run_command(
    spec: MethodSpec, stream: Stream, epsilon: Fraction
) -> tuple[list[Reply], float, dict[str, int]]:
    with tidy_interrupts(), tempfile.TemporaryDirectory() as folder:
        command = prepare_command(spec, stream, epsilon, Path(folder))
        process = subprocess.run(command, stdout=subprocess.PIPE, text=True, errors="replace", check=False)
    try:
        if process.returncode:
            raise VerificationError(f"the command ended with exit code {process.returncode}")
        return parse_output(process.stdout, stream)
    except VerificationError as error:
        raise InputError(f"methods.{spec.name}: {error}") from None
