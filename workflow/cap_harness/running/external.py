"""A method that is another program: what it is handed, and how its output is read. See docs/own-method.md."""

import math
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
from cap_harness.settings.parameters import filled


class Output(NamedTuple):
    """What a program printed, parsed."""

    replies: list[Reply]
    seconds: float
    counters: dict[str, float]


def queried_after_every_update(stream: Stream) -> Stream:
    """The queries are labelled 0, for the empty hypergraph, to the number of updates."""
    steps = np.arange(len(stream.updates) + 1)
    return replace(stream, query_steps=steps, query_labels=steps.tolist(), query_windows=None)


def prepare_command(spec: MethodSpec, stream: Stream, epsilon: Fraction, folder: Path) -> list[str]:
    """Write the stream into the folder, and return the command with its placeholders filled."""
    from cap.io.streamfiles.export import write_stream

    assert spec.command is not None
    path = folder / f"stream.{spec.stream_format}"
    write_stream(stream, path, spec.stream_format)
    return fill_placeholders(spec.command, path, epsilon)


def fill_placeholders(command: list[str], stream_path: Path, epsilon: Fraction) -> list[str]:
    """Replace {stream} and the like."""
    values = {
        "stream": stream_path,
        "queries": stream_path.with_suffix(".queries.tsv"),
        "epsilon": float(epsilon),
        "epsilon_numerator": epsilon.numerator,
        "epsilon_denominator": epsilon.denominator,
    }
    return [filled(word, {name: str(value) for name, value in values.items()}) for word in command]


def parse_output(text: str, stream: Stream, wanted: Container[int] | None = None) -> Output:
    """Lines of `LABEL EDGES SIZE [VERTEX ...]`, then `seconds SECONDS [COUNTER VALUE ...]`.

    With `wanted`, only the replies to the queries of those numbers are kept.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    labels, replies, problems = [*stream.query_labels, "seconds"], [], []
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
    return Output(replies, seconds, counters)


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
    return seconds, plain_counters(dict(zip(words[1::2], values, strict=True)))
