"""Udshp's text streams; docs/stream-formats.md gives the format."""

import logging
import re

from cap.io.base.arrays import first_true
from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.streamfiles.update_lines import (
    COMMENTS,
    as_stream,
    checked_edges,
    checked_start,
    matched_updates,
    scan_lines,
)
from cap.stream import Stream

_START = re.compile(COMMENTS + rb"(?:\d+[ \t]+\d+[ \t]*\n" + COMMENTS + rb")?(?:[-+=][ \t]|report\b)")


def recognises(document: Document, options: Options) -> bool:
    return bool(_START.match(document.data))


def read(document: Document, options: Options) -> Stream:
    checked_start(document, _START, "udshp")
    scan = scan_lines(document.data, document.source)
    numbers, inserts = scan.numbers, scan.inserts
    sizes = numbers.sizes - inserts
    if (row := first_true(sizes < 1)) is not None:
        raise scan.origin.error(row, "expected '+ VERTICES TIME' or '- VERTICES'")
    edges = numbers.spans(numbers.offsets[:-1], sizes)
    n, rank = scan.header or (int(edges.values.max(initial=-1)) + 1, None)
    edges = checked_edges(edges, n, rank, scan.origin)
    updates = matched_updates(edges.identities(), inserts, scan.origin)
    times = numbers.values[numbers.offsets[1:][inserts] - 1]
    if not len(scan.query_steps):
        logging.getLogger("cap").info("%s: the file has no queries ('= LABEL' lines)", scan.origin.source)
    return as_stream(n, rank, edges, updates, scan.query_steps, scan.query_labels, times)
