"""A method that is another program: what it is handed, and how its output is read. See docs/own-method.md."""

import math
import re
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.results.answers import Reply
from cap_harness.settings.methods import MethodSpec


class Output(NamedTuple):
    """What a program printed, parsed."""

    replies: list[Reply]
    seconds: float
    counters: dict[str, int]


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
    """Replace {stream} and the like. Braces around any other word are left as they are."""
    values = {
        "stream": stream_path,
        "queries": stream_path.with_suffix(".queries.tsv"),
        "epsilon": float(epsilon),
        "epsilon_numerator": epsilon.numerator,
        "epsilon_denominator": epsilon.denominator,
    }
    return [re.sub(r"\{(\w+)\}", lambda name: str(values.get(name[1], name[0])), word) for word in command]


def parse_output(text: str, stream: Stream, wanted: Container[int] | None = None) -> Output:
    """Lines of `LABEL EDGES SIZE [VERTEX ...]`, then `seconds SECONDS [COUNTER VALUE ...]`.

    With `wanted`, only the replies to the queries of those numbers are kept.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) != len(stream.query_labels) + 1:
        expected = f"one for each of {len(stream.query_labels)} queries, then 'seconds ...'"
        raise VerificationError(f"the command printed {len(lines)} lines; expected {expected}")
    replies = []
    for query, ((number, line), label) in enumerate(
        zip(lines, [*stream.query_labels, "seconds"], strict=True)
    ):
        try:
            if not line.startswith(str(label)) or not line[len(str(label)) :][:1].isspace():
                raise ValueError(f"it should start with '{label}'")
            words = line.removeprefix(str(label)).split()
            if number == lines[-1][0]:
                seconds, counters = _closing_line(words)
            elif wanted is None or query in wanted:
                replies.append(_reply(words, stream.n))
        except ValueError as error:
            raise VerificationError(
                f"line {number} of the command's output, {line[:60]!r}: {error}"
            ) from None
    return Output(replies, seconds, counters)


def _reply(words: list[str], n: int) -> Reply:
    edges, size, *vertices = map(int, words)
    if not all(0 <= vertex < n for vertex in vertices):
        raise ValueError(f"a vertex is outside 0 to {n - 1}")
    return Reply(edges, size, None, tuple(sorted(vertices)) if vertices or not size else None)


def _closing_line(words: list[str]) -> tuple[float, dict[str, int]]:
    seconds = float(words[0])
    if not 0 <= seconds < math.inf:
        raise ValueError("that is not a time")
    return seconds, dict(zip(words[1::2], map(int, words[2::2]), strict=True))
