"""The CAP authors' updates, with queries in a second file; docs/stream-formats.md gives the format."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, first_true, number_ascending, running_totals
from cap.io.base.document import Document
from cap.io.base.events import Origin
from cap.io.base.locations import queries_file
from cap.io.base.options import Options
from cap.io.base.unpacking import read_bytes
from cap.io.streamfiles.update_lines import (
    COMMENTS,
    as_stream,
    checked_edges,
    checked_start,
    matched_updates,
    query_labels,
    scan_lines,
)
from cap.io.text.decoding import clean_text, quoted
from cap.stream import Label, Stream

_START = re.compile(COMMENTS + rb"\d+[ \t]*\n" + COMMENTS + rb"[-+][ \t]")


def recognises(document: Document, options: Options) -> bool:
    return bool(_START.match(document.data))


def read(document: Document, options: Options) -> Stream:
    checked_start(document, _START, "updates")
    scan = scan_lines(document.data, document.source)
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
    edges = checked_edges(numbers.spans(starts + 2, sizes), scan.header[0], None, origin)
    ids, keys = number_ascending(numbers.values[starts])
    updates = matched_updates(keys, inserts, origin)
    if (row := first_true(running_totals(keys, np.where(inserts, 1, -1)) > 1)) is not None:
        raise origin.error(row, f"inserts edge id {ids[keys[row]]}, which is still live")
    identities, deletions = edges.identities(), np.flatnonzero(~inserts)
    if (row := first_true(identities[deletions] != identities[inserts][~updates[deletions]])) is not None:
        raise origin.error(deletions[row], "the vertices differ from those that this id was inserted with")
    steps, labels = _read_queries(queries_file(document.path or Path()), len(updates), options.encoding)
    return as_stream(scan.header[0], None, edges, updates, steps, labels)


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
    return np.array(steps, np.int64), query_labels(labels)
