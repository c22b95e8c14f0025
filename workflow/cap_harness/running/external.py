"""A method that is another program: what it is handed, and how its output and its crashes are read.

docs/own-method.md states the protocol.
"""

import math
import re
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cap.method import plain_counters
from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.results.answers import Reply
from cap_harness.settings.methods import MethodSpec
from cap_harness.settings.own_methods import check_placeholders, filled

_LONGEST_CAUSE = 300
# Each matches the lines that state the cause, in its groups.
_RUNTIMES = {
    "Python": r"^Traceback \(most recent call last\):\n(?:[ \t].*\n)+(.+)",
    "Java": r"^(?:Exception in thread \".*?\"|Caused by:) (.+)",
    "Rust": r"^thread '.*?'.*? (panicked at .*:)\n(.+)|^thread '.*?'.*? (panicked at .+)",
    "C++": r"^terminate called after throwing an instance of '(.+)'(?:\n\s*what\(\):\s*(.+))?",
    "Go": r"^((?:panic|fatal error): .+)",
    "R": r"^(Error in .* :) *\n\s+(.+)",
}
_STATES_A_FAULT = re.compile(
    r"error|exception|assert|fatal|abort|fault|failed|bad_alloc|out of memory|cannot|killed", re.IGNORECASE
)
_FRAME = re.compile(r"\s+(at |from |File \"|#?\d+[: ]|\[\d+\] |@ |\.\.\. )")


class ProgramOutput(NamedTuple):
    """What a program printed, parsed."""

    replies: list[Reply]
    seconds: float
    counters: dict[str, float]
    query_seconds: float | None
    """The part of `seconds` that its queries took, if it says."""


def queried_after_every_update(stream: Stream) -> Stream:
    """The stream with a query before the first update and after each, labelled by the updates done."""
    steps = np.arange(len(stream.updates) + 1)
    return replace(stream, query_steps=steps, query_labels=steps.tolist(), query_windows=None)


def prepare_command(spec: MethodSpec, stream: Stream, epsilon: Fraction, folder: Path) -> list[str]:
    """Write the stream into the folder, and return the command with its placeholders filled."""
    from cap.io.streamfiles.export import write_stream

    assert spec.command is not None
    check_placeholders(spec)
    path = folder / f"stream.{spec.stream_format}"
    write_stream(stream, path, spec.stream_format)
    scratch = folder / "scratch"
    scratch.mkdir()
    values = {
        "stream": str(path),
        "queries": str(path.with_suffix(".queries.tsv")),
        "epsilon": str(float(epsilon)),
        "epsilon_numerator": str(epsilon.numerator),
        "epsilon_denominator": str(epsilon.denominator),
        "rank": str(stream.rank),
        "scratch": str(scratch.absolute()),
    }
    words = []
    for word in spec.command:
        # In a released script, these two can only be the shell's own variables.
        shells = [name for name in ("rank", "scratch") if f"${{{name}}}" in word]
        words.append(filled(word, {name: value for name, value in values.items() if name not in shells}))
    return words


def parse_output(text: str, stream: Stream, wanted: Container[int] | None = None) -> ProgramOutput:
    """Parse lines of `LABEL EDGES SIZE [VERTEX ...]`, then `seconds SECONDS [COUNTER VALUE ...]`.

    With `wanted`, only the replies to the queries of those numbers are kept.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    labels = [*stream.query_labels, "seconds"]
    replies = []
    problems = []
    if len(lines) != len(labels):
        expected = f"one for each of {len(labels) - 1} queries, then 'seconds ...'"
        problems.append(f"the command printed {len(lines)} lines; expected {expected}")
    for query, (number, line) in enumerate(lines):
        try:
            if query == len(labels):
                raise ValueError("nothing may follow 'seconds ...'")
            label = str(labels[query])
            if not line.startswith(label) or not line[len(label) :][:1].isspace():
                raise ValueError(f"it should start with '{label}'; other messages belong on standard error")
            words = line.removeprefix(label).split()
            if query == len(labels) - 1:
                seconds, counters = _closing_line(words)
            elif wanted is None or query in wanted:
                replies.append(_reply(words, stream.n))
        except ValueError as error:
            problems.insert(0, f"line {number} of the command's output, {line[:100]!r}: {error}")
            break
    if problems:
        raise VerificationError("; ".join(problems))
    query_seconds = counters.pop("query_seconds", None)
    return ProgramOutput(replies, seconds, counters, query_seconds)


def _reply(words: list[str], n: int) -> Reply:
    edges, size, *vertices = map(int, words)
    if not all(0 <= vertex < n for vertex in vertices):
        raise ValueError(f"a vertex is outside 0 to {n - 1}")
    return Reply(edges, size, None, tuple(sorted(vertices)) if vertices or not size else None)


def _closing_line(words: list[str]) -> tuple[float, dict[str, float]]:
    seconds = float(words[0])
    if not 0 <= seconds < math.inf:
        raise ValueError("that is not a time")
    if len(words) % 2 == 0:
        raise ValueError("each counter needs a name and a value")
    values = (int(word) if word.isdecimal() else float(word) for word in words[2::2])
    counters = plain_counters(dict(zip(words[1::2], values, strict=True)))
    if not 0 <= counters.get("query_seconds", 0) <= seconds:
        raise ValueError("query_seconds is a part of the seconds")
    return seconds, counters


def crash_cause(errors: str) -> str:
    """Find the cause of a crash in what a program wrote on standard error.

    Runtimes follow the cause with frames of the stack, or with advice, so it is seldom the last line. It is
    the last report in a runtime's known form, or else the last line that speaks of a fault, or any.
    """
    reports = [found for form in _RUNTIMES.values() for found in re.finditer(form, errors, re.MULTILINE)]
    if reports:
        parts = filter(None, max(reports, key=re.Match.start).groups())
        cause = ": ".join(dict.fromkeys(part.rstrip(": ") for part in parts))
    else:
        lines = [line for line in errors.splitlines() if line.strip() and not _FRAME.match(line)]
        cause = ([line for line in lines[-20:] if _STATES_A_FAULT.search(line)] or lines or [""])[-1]
    return " ".join(cause.split())[:_LONGEST_CAUSE]
