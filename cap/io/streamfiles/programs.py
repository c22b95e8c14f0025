"""The stream files of other programs, taken as written; docs/stream-formats.md gives the formats."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, match_deletions, number_ascending, running_totals
from cap.io.base.events import Origin, ids_or_names
from cap.io.base.locations import queries_file
from cap.io.base.unpacking import read_bytes
from cap.io.recipes.schedules import regular_steps
from cap.io.text.decoding import clean_text, quoted, require_clean
from cap.io.text.integer_text import parse_lines
from cap.limits import MAX_RANK, MAX_VERTICES
from cap.stream import Label, Stream

_NOTES = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)*+[ \t]*+"
_UDSHP = re.compile(_NOTES + rb"(?:\d+[ \t]+\d+[ \t]*\n" + _NOTES + rb")?(?:[-+=][ \t]|report\b)")
_UPDATES = re.compile(_NOTES + rb"\d+[ \t]*\n" + _NOTES + rb"[-+][ \t]")
_SEQ = re.compile(
    rb"\s*#[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?:\s+[01][ \t]+\d+[ \t]+\d+[ \t]*(?=\n|\Z)|\s*\Z)"
)
_QUERY = re.compile(rb"(?:=|report\b)(.*)")
_INDENT = re.compile(rb"\n[ \t]+")


def stream_format(text: bytes) -> str | None:
    """Which of these formats the text starts like, if any."""
    forms = {"udshp": _UDSHP, "updates": _UPDATES, "seq": _SEQ}
    return next((name for name, form in forms.items() if form.match(text)), None)


def read_stream_text(text: bytes, name: str, source: str, path: Path, encoding: str | None) -> Stream:
    if stream_format(require_clean(text, source)) != name:
        raise InputError(f"{source}, line 1: the file does not start as the {name} format does")
    logging.getLogger("cap").info("%s: read as a stream in the %s format", source, name)
    if name == "seq" and (header := _SEQ.match(text)):
        return _read_seq(text, source, int(header[1]), int(header[2]))
    scan = _scan(text, source)
    return _read_udshp(scan) if name == "udshp" else _read_updates(scan, queries_file(path), encoding)


@dataclass(frozen=True)
class _Scan:
    """A file of lines that start with + or -, after a header of numbers."""

    header: list[int]
    numbers: Rows
    inserts: Array
    origin: Origin
    query_steps: Array
    query_labels: Sequence[Label]


def _scan(text: bytes, source: str) -> _Scan:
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
    return _Scan(
        header=header,
        numbers=Rows.from_sizes(numbers.sizes[lines], numbers.values),
        inserts=marks[lines] == ord("+"),
        origin=Origin(source, lines + 1),
        query_steps=np.searchsorted(lines, query_lines),
        query_labels=_labels(labels),
    )


def _labels(written: list[str]) -> list[Label]:
    return [ids_or_names([label])[0] for label in written]


def _read_udshp(scan: _Scan) -> Stream:
    numbers, inserts = scan.numbers, scan.inserts
    sizes = numbers.sizes - inserts
    if (row := first_true(sizes < 1)) is not None:
        raise scan.origin.error(row, "expected '+ VERTICES TIME' or '- VERTICES'")
    edges = numbers.spans(numbers.offsets[:-1], sizes)
    n, rank = scan.header or (int(edges.values.max(initial=-1)) + 1, None)
    edges = _checked_edges(edges, n, rank, scan.origin)
    updates = _match(edges.identities(), inserts, scan.origin)
    times = numbers.values[numbers.offsets[1:][inserts] - 1]
    if not len(scan.query_steps):
        logging.getLogger("cap").info("%s: the file has no queries ('= LABEL' lines)", scan.origin.source)
    return _stream(n, rank, edges, updates, scan.query_steps, scan.query_labels, times)


def _read_updates(scan: _Scan, queries: Path, encoding: str | None) -> Stream:
    numbers, inserts, origin = scan.numbers, scan.inserts, scan.origin
    if len(scan.query_steps):
        raise InputError(
            f"{origin.source}, line 1: a file with query lines must start with 'n r', not just n"
        )
    starts, sizes = numbers.offsets[:-1], numbers.sizes - 2
    if (row := first_true(sizes < 1)) is None:
        row = first_true(numbers.values[starts + 1] != sizes)
    if row is not None:
        raise origin.error(row, "expected a sign, an edge id, a size k, and then k vertices")
    edges = _checked_edges(numbers.spans(starts + 2, sizes), scan.header[0], None, origin)
    ids, keys = number_ascending(numbers.values[starts])
    updates = _match(keys, inserts, origin)
    if (row := first_true(running_totals(keys, np.where(inserts, 1, -1)) > 1)) is not None:
        raise origin.error(row, f"inserts edge id {ids[keys[row]]}, which is still live")
    identities, deletions = edges.identities(), np.flatnonzero(~inserts)
    if (row := first_true(identities[deletions] != identities[inserts][~updates[deletions]])) is not None:
        raise origin.error(deletions[row], "the vertices differ from those that this id was inserted with")
    steps, labels = _read_queries(queries, len(updates), encoding)
    return _stream(scan.header[0], None, edges, updates, steps, labels)


def _read_queries(path: Path, updates: int, encoding: str | None) -> tuple[Array, Sequence[Label]]:
    if not path.exists():
        logging.getLogger("cap").info("There is no %s, so the only query follows the last update", path)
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
    return np.array(steps, np.int64), _labels(labels)


def _read_seq(text: bytes, source: str, n: int, announced: int) -> Stream:
    numbers = parse_lines(re.sub(rb"#[^\n]*", b"", text), source)
    lines = np.flatnonzero(numbers.sizes)
    origin = Origin(source, lines + 1)
    if (row := first_true(numbers.sizes[lines] != 3)) is None:
        row = first_true(~np.isin(numbers.values[::3], (0, 1)))
    if row is not None:
        raise origin.error(row, "expected '1 u v' or '0 u v'")
    if len(lines) != announced:
        cause = f"the file ends after {len(lines):,} updates, but its header announces {announced:,}"
        raise Origin(source).error(lines.max(initial=0), cause)
    table = numbers.values.reshape(-1, 3)
    edges = _checked_edges(Rows.from_pairs(table[:, 1:]), n, 2, origin)
    steps = regular_steps(len(table))
    return _stream(n, 2, edges, _match(edges.identities(), table[:, 0] == 1, origin), steps, steps.tolist())


def _checked_edges(edges: Rows, n: int, rank: int | None, origin: Origin) -> Rows:
    """Each update's vertices in ascending order."""
    if n > MAX_VERTICES or (rank or 0) > MAX_RANK:
        raise InputError(f"{origin.source}: n may be at most {MAX_VERTICES:,}, and the rank {MAX_RANK:,}")
    limit = MAX_RANK if rank is None else rank
    if (row := first_true(edges.sizes > limit)) is not None:
        raise origin.error(row, f"the edge has {edges.sizes[row]:,} vertices; the rank allows {limit:,}")
    if (position := first_true((edges.values < 0) | (edges.values >= n))) is not None:
        raise origin.error(edges.row_of(position), f"vertex {edges.values[position]} is outside 0 to {n - 1}")
    sets = Rows(edges.offsets, edges.values.astype(np.int32, copy=False)).as_sets()
    if (row := first_true(sets.sizes != edges.sizes)) is not None:
        raise origin.error(row, "the edge names a vertex twice")
    return sets


def _match(keys: Array, inserts: Array, origin: Origin) -> Array:
    if (row := first_true(running_totals(keys, np.where(inserts, 1, -1)) < 0)) is not None:
        raise origin.error(row, "deletes an edge that is not live")
    return match_deletions(keys, inserts)


def _stream(
    n: int,
    rank: int | None,
    updated: Rows,
    updates: Array,
    steps: Array,
    labels: Sequence[Label],
    times: Array | None = None,
) -> Stream:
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
