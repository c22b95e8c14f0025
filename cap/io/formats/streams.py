"""Files that hold a finished stream; docs/stream-formats.md gives the formats."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, number_ascending, running_totals
from cap.io.base.document import Document
from cap.io.base.events import Origin
from cap.io.base.locations import queries_file
from cap.io.base.messages import log, quoted
from cap.io.base.options import Options
from cap.io.base.unpacking import read_bytes
from cap.io.formats.recognition import STARTS
from cap.io.recipes.schedules import regular_steps
from cap.io.streamfiles.binary import parse_stream
from cap.io.streamfiles.update_lines import (
    Scan,
    as_stream,
    checked_edges,
    matched_updates,
    query_labels,
    scan_lines,
)
from cap.io.text.decoding import clean_text, require_clean
from cap.io.text.integer_text import parse_lines
from cap.stream import Label, Stream


def read(document: Document, options: Options) -> Stream:
    """Take the updates and queries as they are written: no recipe applies to them."""
    name, text, source = str(options.format), document.data, document.source
    if name == "binary":
        return parse_stream(memoryview(text), source)
    if not (start := STARTS[name].match(require_clean(text, source))):
        raise InputError(f"{source}, line 1: the file does not start as the {name} format does")
    log.info("%s: read as a stream in the %s format", source, name)
    if name == "seq":
        return _seq(text, source, int(start["n"]), int(start["updates"]))
    scan = scan_lines(text, source)
    if name == "udshp":
        return _udshp(scan)
    return _updates(scan, queries_file(document.path or Path()), options.encoding)


def _seq(text: bytes, source: str, n: int, announced: int) -> Stream:
    """DynGraphLab's sequences, which have no queries of their own."""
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


def _udshp(scan: Scan) -> Stream:
    """Udshp's text, in which a deletion names its edge by the vertices."""
    numbers, inserts = scan.numbers, scan.inserts
    sizes = numbers.sizes - inserts
    scan.origin.refuse(sizes < 1, "expected '+ VERTICES TIME' or '- VERTICES'")
    edges = numbers.spans(numbers.offsets[:-1], sizes)
    n, rank = scan.header or (int(edges.values.max(initial=-1)) + 1, None)
    edges = checked_edges(edges, n, rank, scan.origin)
    updates = matched_updates(edges.identities(), inserts, scan.origin)
    times = numbers.values[numbers.offsets[1:][inserts] - 1]
    if not len(scan.query_steps):
        log.info("%s: the file has no queries ('= LABEL' lines)", scan.origin.source)
    return as_stream(n, rank, edges, updates, scan.query_steps, scan.query_labels, times)


def _updates(scan: Scan, queries: Path, encoding: str | None) -> Stream:
    """The CAP authors' text, with an id for each edge and the queries in a second file."""
    numbers, inserts, origin = scan.numbers, scan.inserts, scan.origin
    if len(scan.query_steps):
        raise InputError(
            f"{origin.source}, line 1: a file with query lines must start with 'n r', not just n"
        )
    starts, sizes = numbers.offsets[:-1], numbers.sizes - 2
    expected = "expected a sign, an edge id, a size k, and then k vertices"
    origin.refuse(sizes < 1, expected)
    origin.refuse(numbers.values[starts + 1] != sizes, expected)
    edges = checked_edges(numbers.spans(starts + 2, sizes), scan.header[0], None, origin)
    ids, keys = number_ascending(numbers.values[starts])
    updates = matched_updates(keys, inserts, origin)
    if (row := first_true(running_totals(keys, np.where(inserts, 1, -1)) > 1)) is not None:
        raise origin.error(row, f"inserts edge id {ids[keys[row]]}, which is still live")
    identities, deletions = edges.identities(), np.flatnonzero(~inserts)
    if (row := first_true(identities[deletions] != identities[inserts][~updates[deletions]])) is not None:
        raise origin.error(deletions[row], "the vertices differ from those that this id was inserted with")
    steps, labels = _read_queries(queries, len(updates), encoding)
    return as_stream(scan.header[0], None, edges, updates, steps, labels)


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
