"""`cap solve` with a baseline or a user's own method. Only these need the harness."""

import ctypes
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from fractions import Fraction
from functools import partial
from pathlib import Path

from cap.errors import InputError
from cap.per_window.found_groups import FoundGroup
from cap.per_window.solving import solve_windows
from cap.stream import Stream
from cap_cli.solution import Solution
from cap_cli.terminal import tidy_interrupts, with_progress
from cap_datasets.config import load_config
from cap_harness.checks import VerificationError
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.settings.loading import check_takes, load_method
from cap_harness.settings.methods import BUILT_IN, MethodSpec
from cap_harness.settings.own_methods import all_methods, family


def find_method(name: str, configfiles: list[Path]) -> MethodSpec:
    """A built-in method, or one that the config files add."""
    methods = all_methods(load_config(configfiles)["methods"]) if configfiles else BUILT_IN
    found = [other for other in methods if name in (other, family(other))]
    if len(found) != 1:
        problem = f"{name} has parameters" if found else f"unknown method {name!r}"
        raise InputError(f"{problem}; choose from {', '.join(found or methods)}")
    return methods[found[0]]


def solve_with(spec: MethodSpec, epsilon: Fraction, stream: Stream, source: str) -> Solution:
    """`source` names the input in errors."""
    try:
        check_takes(spec, stream)
    except InputError as refusal:
        raise InputError(f"{source}: {refusal}") from None
    if spec.command:
        groups, seconds, counters = _run_command(spec, stream, epsilon)
    else:
        with _prints_on_stderr():
            method = load_method(spec)
            groups, seconds, counters = solve_windows(
                stream,
                epsilon if spec.uses_epsilon else Fraction(0),  # which spares the weights a needless rounding
                source,
                method=lambda given, _: method(given, epsilon),
                progress=partial(with_progress, stream=stream),
            )
    description = f"{spec.name}, epsilon {float(epsilon):g}" if spec.uses_epsilon else spec.name
    return Solution(description, stream, seconds, groups, spec.name, epsilon, counters=counters)


@contextmanager
def _prints_on_stderr() -> Iterator[None]:
    """What a method prints, from Python or from compiled code, must not land in our table or JSON."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _run_command(
    spec: MethodSpec, stream: Stream, epsilon: Fraction
) -> tuple[list[list[FoundGroup]], float, dict[str, float]]:
    with tidy_interrupts(), tempfile.TemporaryDirectory() as folder:
        command = prepare_command(spec, stream, epsilon, Path(folder))
        process = subprocess.run(command, stdout=subprocess.PIPE, text=True, errors="replace", check=False)
    try:
        if process.returncode:
            raise VerificationError(f"the command ended with exit code {process.returncode}")
        replies, seconds, counters, _ = parse_output(process.stdout, stream)
    except VerificationError as error:
        raise InputError(f"methods.{spec.name}: {error}") from None
    groups = []
    for edges, size, upper, vertices in replies:
        names = None if vertices is None else stream.named(vertices)
        groups.append([FoundGroup(names, size, edges, Fraction(edges), upper)])
    return groups, seconds, counters
