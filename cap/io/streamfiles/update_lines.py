"""What the text streams of other programs share: lines of updates, taken as written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, match_deletions, running_totals
from cap.io.base.events import Origin, ids_or_names
from cap.io.base.messages import quoted
from cap.io.text.integer_text import parse_lines
from cap.limits import MAX_RANK, MAX_VERTICES
from cap.stream import Label, Stream

_QUERY = re.compile(rb"(?:=|report\b)(.*)")
_INDENT = re.compile(rb"\n[ \t]+")


@dataclass(frozen=True)
class Scan:
    """A file of lines that start with + or -, after a header of numbers."""

    header: list[int]
    numbers: Rows
    inserts: Array
    origin: Origin
    query_steps: Array
    query_labels: Sequence[Label]


def scan_lines(text: bytes, source: str) -> Scan:
    """Part the text into its header, its updates and its queries."""
    buffer = bytearray(_INDENT.sub(b"\n", b"\n" + text + b"\n"))
    codes = np.frombuffer(buffer, np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))
    marks = codes[breaks[:-1] + 1]
    is_update = (marks == ord("+")) | (marks == ord("-"))
    lines = np.flatnonzero(is_update)
    codes[breaks[lines] + 1] = ord(" ")
    header: list[int] = []
    query_lines, labels = [], []
    for index in np.flatnonzero(~is_update & (marks != ord("\n"))).tolist():
        start, end = breaks[index] + 1, breaks[index + 1]
        line = bytes(buffer[start:end])
        codes[start:end] = ord(" ")
        if query := _QUERY.fullmatch(line):
            query_lines.append(index)
            labels.append(query[1].decode().strip() or str(np.searchsorted(lines, index)))
        elif not header and not is_update[:index].any() and all(map(bytes.isdigit, line.split())):
            header = [int(field[:20]) for field in line.split()]
        elif not line.startswith((b"%", b"#")):
            raise Origin(source).error(
                index, f"expected a line that starts with +, - or =, found {quoted(line)}"
            )
    numbers = parse_lines(bytes(memoryview(buffer)[1:]), source)
    return Scan(
        header=header,
        numbers=Rows.from_sizes(numbers.sizes[lines], numbers.values),
        inserts=marks[lines] == ord("+"),
        origin=Origin(source, lines + 1),
        query_steps=np.searchsorted(lines, query_lines),
        query_labels=query_labels(labels),
    )


def query_labels(written: list[str]) -> list[Label]:
    return [ids_or_names([label])[0] for label in written]


def checked_edges(edges: Rows, n: int, rank: int | None, origin: Origin) -> Rows:
    """Each update's vertices in ascending order."""
    if n > MAX_VERTICES or (rank or 0) > MAX_RANK:
        raise InputError(f"{origin.source}: n may be at most {MAX_VERTICES:,}, and the rank {MAX_RANK:,}")
    limit = MAX_RANK if rank is None else rank
    if (row := first_true(edges.sizes > limit)) is not None:
        raise origin.error(row, f"the edge has {edges.sizes[row]:,} vertices; the rank allows {limit:,}")
    if (position := first_true((edges.values < 0) | (edges.values >= n))) is not None:
        raise origin.error(edges.row_of(position), f"vertex {edges.values[position]} is outside 0 to {n - 1}")
    sets = Rows(edges.offsets, edges.values.astype(np.int32, copy=False)).as_sets()
    origin.refuse(sets.sizes != edges.sizes, "the edge names a vertex twice")
    return sets


def matched_updates(keys: Array, inserts: Array, origin: Origin) -> Array:
    """A stream's `updates`, where equal keys stand for the same edge."""
    origin.refuse(running_totals(keys, np.where(inserts, 1, -1)) < 0, "deletes an edge that is not live")
    return match_deletions(keys, inserts)


def as_stream(
    n: int,
    rank: int | None,
    updated: Rows,
    updates: Array,
    steps: Array,
    labels: Sequence[Label],
    times: Array | None = None,
) -> Stream:
    """A stream from the edge that each update names."""
    edges = updated.take(np.flatnonzero(updates >= 0))
    return Stream(
        n=n,
        rank=int(edges.sizes.max(initial=2)) if rank is None else rank,
        offsets=edges.offsets,
        endpoints=edges.values,
        times=np.zeros(len(edges), np.int64) if times is None else times,
        updates=updates,
        query_steps=steps,
        query_labels=labels,
    )
