"""Running a method for `cap solve`, with its answers in the input's own names."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from cap.errors import InputError
from cap.io.answers import counts_and_weights
from cap.io.recipes.weight_steps import fitted
from cap.stream import Label, Stream
from cap_cli.terminal import tidy_interrupts
from cap_harness.checks import VerificationError
from cap_harness.results.answers import Reply, replies_from
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.replay import replay, warm_up
from cap_harness.settings.methods import MethodSpec, check_takes, load_method


@dataclass(frozen=True)
class Group:
    """The answer to one query."""

    label: Label
    window: tuple[str, str] | None
    edges: int
    weight: Fraction
    size: int
    upper: Fraction | None
    vertices: list[Label] | None

    @property
    def density(self) -> float:
        return float(self.weight / max(self.size, 1))


@dataclass(frozen=True)
class Solution:
    method: MethodSpec
    epsilon: Fraction
    certify: str
    stream: Stream
    seconds: float
    counters: dict[str, int]
    groups: list[Group]

    @property
    def description(self) -> str:
        settings = [self.method.name]
        if self.method.uses_epsilon:
            settings.append(f"epsilon {float(self.epsilon):g}")
        if self.certify == "query" and self.method.is_observed:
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
    windows: Sequence[tuple[str, str] | None] = stream.query_windows or [None] * len(replies)
    if stream.weights is None:
        totals = [(reply.edges, Fraction(reply.edges)) for reply in replies]
    else:
        totals = counts_and_weights(stream, [reply.vertices or () for reply in replies])
    groups = []
    for label, window, (edges, weight), reply in zip(
        stream.query_labels, windows, totals, replies, strict=True
    ):
        upper = None if reply.upper is None else Fraction(reply.upper, stream.weight_scale)
        names = None if reply.vertices is None else stream.named(reply.vertices)
        groups.append(Group(label, window, edges, weight, reply.size, upper, names))
    return Solution(spec, epsilon, certify, stream, seconds, counters, groups)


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
            result = replay(solver, stream, lambda done: bar.update(done - bar.n))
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
