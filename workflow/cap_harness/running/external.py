"""A method that is another program: what it is handed, and how its output is read. See docs/own-method.md."""

import math
import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.results.answers import Reply
from cap_harness.settings.methods import MethodSpec


class Output(NamedTuple):
    replies: list[Reply]
    seconds: float
    counters: dict[str, int]


def prepare_command(spec: MethodSpec, stream: Stream, epsilon: Fraction, folder: Path) -> list[str]:
    """Write the stream into the folder, and return the command with its placeholders filled."""
    from cap.io.streamfiles.export import write_stream

    assert spec.command is not None
    path = folder / f"stream.{spec.stream_format}"
    write_stream(stream, path, spec.stream_format)
    return fill_placeholders(spec.command, path, epsilon)


def fill_placeholders(command: list[str], stream_path: Path, epsilon: Fraction) -> list[str]:
    values = {
        "stream": stream_path,
        "queries": stream_path.with_suffix(".queries.tsv"),
        "epsilon": float(epsilon),
        "epsilon_numerator": epsilon.numerator,
        "epsilon_denominator": epsilon.denominator,
    }
    return [re.sub(r"\{(\w+)\}", lambda name: str(values.get(name[1], name[0])), word) for word in command]


def parse_output(text: str, stream: Stream) -> Output:
    """Lines of `LABEL EDGES SIZE [VERTEX ...]`, then `seconds SECONDS [COUNTER VALUE ...]`."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) != len(stream.query_labels) + 1:
        expected = f"one for each of {len(stream.query_labels)} queries, then 'seconds ...'"
        raise VerificationError(f"the command printed {len(lines)} lines; expected {expected}")
    replies = []
    for (number, line), label in zip(lines, [*stream.query_labels, "seconds"], strict=True):
        try:
            if not line.startswith(str(label)) or not line[len(str(label)) :][:1].isspace():
                raise ValueError(f"it should start with '{label}'")
            words = line.removeprefix(str(label)).split()
            if number < lines[-1][0]:
                edges, size, *vertices = map(int, words)
                if not all(0 <= vertex < stream.n for vertex in vertices):
                    raise ValueError(f"a vertex is outside 0 to {stream.n - 1}")
                replies.append(
                    Reply(edges, size, None, tuple(sorted(vertices)) if vertices or not size else None)
                )
            else:
                seconds = float(words[0])
                counters = dict(zip(words[1::2], map(int, words[2::2]), strict=True))
                if not 0 <= seconds < math.inf:
                    raise ValueError("that is not a time")
        except ValueError as error:
            raise VerificationError(
                f"line {number} of the command's output, {line[:60]!r}: {error}"
            ) from None
    return Output(replies, seconds, counters)
