"""Files that hold a finished stream; docs/stream-formats.md gives the formats."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, match_deletions, number_ascending, running_totals
from cap.io.base.events import Origin, ids_or_names
from cap.io.base.messages import log, quoted
from cap.io.base.options import Options
from cap.io.base.sources import Document, queries_file, read_bytes
from cap.io.formats.recognition import STARTS
from cap.io.recipes.schedules import regular_steps
from cap.io.streamfiles.binary import parse_stream
from cap.io.text.decoding import clean_text, require_clean
from cap.io.text.integer_text import parse_lines
from cap.limits import MAX_RANK, MAX_VERTICES
from cap.stream import Label, Stream

_QUERY = re.compile(rb"(?:=|report\b)(.*)")
_INDENT = re.compile(rb"\n[ \t]+")


@dataclass(frozen=True)
class UpdateLines:
    """A file of lines that start with + or -, after a header of numbers."""

    header: list[int]
    numbers: Rows
    inserts: Array
    origin: Origin
    query_steps: Array
    query_labels: Sequence[Label]


def split_update_lines(text: bytes, source: str) -> UpdateLines:
    """Part the text into its header, its updates and its queries."""
    buffer = bytearray(_INDENT.sub(b"\n", b"\n" + text + b"\n"))
    codes = np.frombuffer(buffer, np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))
    marks = codes[breaks[:-1] + 1]
    is_update = (marks == ord("+")) | (marks == ord("-"))
    lines = np.flatnonzero(is_update)
    codes[breaks[lines] + 1] = ord(" ")
    header: list[int] = []
    query_lines = []
    labels = []
    for index in np.flatnonzero(~is_update & (marks != ord("\n"))).tolist():
        start = breaks[index] + 1
        end = breaks[index + 1]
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
    return UpdateLines(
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
    """Check each update's vertices against the limits, and put them in ascending order."""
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
    """Make a stream from the edge that each update names."""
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


def read(document: Document, options: Options) -> Stream:
    """Take the updates and queries as they are written: no recipe applies to them."""
    name = str(options.format)
    text = document.data
    source = document.source
    if name == "binary":
        return parse_stream(memoryview(text), source)
    if not (start := STARTS[name].match(require_clean(text, source))):
        raise InputError(f"{source}, line 1: the file does not start as the {name} format does")
    log.info("%s: read as a stream in the %s format", source, name)
    if name == "seq":
        return _seq(text, source, int(start["n"]), int(start["updates"]))
    lines = split_update_lines(text, source)
    if name == "udshp":
        return _udshp(lines)
    return _updates(lines, queries_file(document.path or Path()), options.encoding)


def _seq(text: bytes, source: str, n: int, announced: int) -> Stream:
    """Read one of DynGraphLab's sequences, which have no queries of their own."""
    numbers = parse_lines(re.sub(rb"#[^\n]*", b"", text), source)
    lines = np.flatnonzero(numbers.sizes)
    origin = Origin(source, lines + 1)
    expected = "expected '1 u v' or '0 u v'"
    origin.refuse(numbers.sizes[lines] != 3, expected)
    origin.refuse(~np.isin(numbers.values[::3], (0, 1)), expected)
    if len(lines) != announced:
        cause = f"the file ends after {len(lines):,} updates, but its header announces {announced:,}"
        raise Origin(source).error(lines.max(initial=0), cause)
    table = numbers.values.reshape(-1, 3)
    edges = checked_edges(Rows.from_pairs(table[:, 1:]), n, 2, origin)
    steps = regular_steps(len(table))
    return as_stream(
        n, 2, edges, matched_updates(edges.identities(), table[:, 0] == 1, origin), steps, steps.tolist()
    )


def _udshp(lines: UpdateLines) -> Stream:
    """Read Udshp's text, in which a deletion names its edge by the vertices."""
    numbers = lines.numbers
    inserts = lines.inserts
    sizes = numbers.sizes - inserts
    lines.origin.refuse(sizes < 1, "expected '+ VERTICES TIME' or '- VERTICES'")
    edges = numbers.spans(numbers.offsets[:-1], sizes)
    n, rank = lines.header or (int(edges.values.max(initial=-1)) + 1, None)
    edges = checked_edges(edges, n, rank, lines.origin)
    updates = matched_updates(edges.identities(), inserts, lines.origin)
    times = numbers.values[numbers.offsets[1:][inserts] - 1]
    if not len(lines.query_steps):
        log.info("%s: the file has no queries ('= LABEL' lines)", lines.origin.source)
    return as_stream(n, rank, edges, updates, lines.query_steps, lines.query_labels, times)


def _updates(lines: UpdateLines, queries: Path, encoding: str | None) -> Stream:
    """Read the CAP authors' text, with an id for each edge and the queries in a second file."""
    numbers = lines.numbers
    inserts = lines.inserts
    origin = lines.origin
    if len(lines.query_steps):
        raise InputError(
            f"{origin.source}, line 1: a file with query lines must start with 'n r', not just n"
        )
    starts = numbers.offsets[:-1]
    sizes = numbers.sizes - 2
    expected = "expected a sign, an edge id, a size k, and then k vertices"
    origin.refuse(sizes < 1, expected)
    origin.refuse(numbers.values[starts + 1] != sizes, expected)
    edges = checked_edges(numbers.spans(starts + 2, sizes), lines.header[0], None, origin)
    ids, keys = number_ascending(numbers.values[starts])
    updates = matched_updates(keys, inserts, origin)
    if (row := first_true(running_totals(keys, np.where(inserts, 1, -1)) > 1)) is not None:
        raise origin.error(row, f"inserts edge id {ids[keys[row]]}, which is still live")
    identities = edges.identities()
    deletions = np.flatnonzero(~inserts)
    if (row := first_true(identities[deletions] != identities[inserts][~updates[deletions]])) is not None:
        raise origin.error(deletions[row], "the vertices differ from those that this id was inserted with")
    steps, labels = _read_queries(queries, len(updates), encoding)
    return as_stream(lines.header[0], None, edges, updates, steps, labels)


def _read_queries(path: Path, updates: int, encoding: str | None) -> tuple[Array, Sequence[Label]]:
    if not path.exists():
        log.info("There is no %s, so the only query follows the last update", path)
        return np.array([updates]), [updates]
    steps: list[int] = []
    labels = []
    for index, line in enumerate(clean_text(read_bytes(path), str(path), encoding).decode().split("\n")):
        fields = line.split(maxsplit=1)
        if not fields or line.startswith("#") or (not steps and fields[0].lower() == "step"):
            continue
        earliest = steps[-1] - 1 if steps else -1
        if not re.fullmatch(r"-?[0-9]{1,18}", fields[0]) or not earliest <= int(fields[0]) < updates:
            cause = f"expected a step from {earliest} to {updates - 1}, found {quoted(fields[0])}"
            raise Origin(str(path)).error(index, cause)
        steps.append(int(fields[0]) + 1)
        labels.append(fields[-1].strip())
    return np.array(steps, np.int64), query_labels(labels)
