"""DynGraphLab's sequences; docs/stream-formats.md gives the format."""

import re

import numpy as np

from cap.io.base.arrays import Rows, first_true
from cap.io.base.document import Document
from cap.io.base.events import Origin
from cap.io.base.options import Options
from cap.io.recipes.schedules import regular_steps
from cap.io.streamfiles.update_lines import (
    as_stream,
    checked_edges,
    checked_start,
    matched_updates,
)
from cap.io.text.integer_text import parse_lines
from cap.stream import Stream

_START = re.compile(
    rb"\s*#[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?:\s+[01][ \t]+\d+[ \t]+\d+[ \t]*(?=\n|\Z)|\s*\Z)"
)


def recognises(document: Document, options: Options) -> bool:
    return bool(_START.match(document.data))


def read(document: Document, options: Options) -> Stream:
    text, source = document.data, document.source
    n, announced = map(int, checked_start(document, _START, "seq").groups())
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
    edges = checked_edges(Rows.from_pairs(table[:, 1:]), n, 2, origin)
    steps = regular_steps(len(table))
    return as_stream(
        n, 2, edges, matched_updates(edges.identities(), table[:, 0] == 1, origin), steps, steps.tolist()
    )
