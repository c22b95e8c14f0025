"""Cornell's triples: edge sizes, their vertices end to end, and times, with optional vertex labels."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, number_ascending
from cap.io.base.events import Events, Origin, labelled
from cap.io.base.messages import log, quoted
from cap.io.base.options import COLUMN_OPTIONS, TEXT_OPTIONS, Options, ignore_options, refuse_options
from cap.io.base.sources import CORNELL_FILE, CORNELL_LABELS, CORNELL_PARTS, Document, Files, member_source
from cap.io.text.cell_marks import UNREADABLE, unreadable_cause
from cap.io.text.decoding import clean_text, marked_text
from cap.io.text.integer_text import parse_lines
from cap.stream import Label

Parts = Mapping[str, tuple[str, Callable[[], bytes]]]
"""For each part, its name in messages and a function that reads it."""

_LABEL = re.compile(r"\s*([+-]?[0-9]{1,18})(?:\s+(.*))?", re.DOTALL)


def read(document: Document, options: Options) -> Events:
    """Say which parts are missing, as one file is never a whole dataset."""
    return read_parts({}, document.source, options)


def archived_parts(files: Files, source: str) -> Parts:
    """The parts of the one dataset in an archive; empty if it holds none."""
    found = [
        (match[2], name) for name in files if (match := CORNELL_FILE.fullmatch(PurePosixPath(name).name))
    ]
    if len(dict(found)) < len(found):
        raise InputError(f"{source}: the archive holds several datasets; unpack the one you want")
    parts = {part: (member_source(source, name), files[name]) for part, name in found}
    return parts if parts.keys() & {"nverts", "simplices"} else {}


def read_parts(parts: Parts, source: str, options: Options) -> Events:
    """Read the parts as one list of events."""
    refuse_options(options, source, "Cornell files", "sides", "weight", *TEXT_OPTIONS)
    ignore_options(options, source, "Cornell files", *COLUMN_OPTIONS)

    def text(part: str) -> tuple[bytes, str]:
        name, read = parts[part]
        return clean_text(read(), name, options.encoding), name

    if missing := [f"NAME-{part}.txt" for part in CORNELL_PARTS if part not in parts]:
        raise InputError(f"{source}: a Cornell dataset also needs {' and '.join(missing)}")
    sizes, origin = _column(*text("nverts"))
    origin.refuse((sizes < 1) | (sizes >= 2**31), lambda row: f"an edge cannot have {sizes[row]} vertices")
    vertices, vertex_origin = _column(*text("simplices"))
    _check_length(vertex_origin, len(vertices), int(sizes.sum()), "vertices", origin)
    ids, vertices = number_ascending(vertices)
    times, time_origin, kept = _times(*text("times"), options)
    _check_length(time_origin, len(times), len(sizes), "times", origin)
    labels = _labels(*parts[CORNELL_LABELS], options) if CORNELL_LABELS in parts else {}
    note = "%s: read as Cornell's files of sizes, vertices and times%s"
    log.info(note, source, ", with labels" if labels else "")
    members = Rows.from_sizes(sizes, vertices)
    if kept is not None:
        origin = origin.take(kept)
        members = members.take(kept)
        times = times[kept]
    names: Sequence[Label] = labelled(ids.tolist(), labels) if labels else ids.tolist()
    return Events(origin=origin, members=members, names=names, times=times)


def _column(text: bytes, source: str) -> tuple[Array, Origin]:
    lines = parse_lines(text, source)
    sizes = lines.sizes
    Origin(source).refuse(sizes > 1, lambda line: f"expected one number, found {sizes[line]}")
    return lines.values, Origin(source, None if sizes.all() else np.flatnonzero(sizes) + 1)


def _times(text: bytes, source: str, options: Options) -> tuple[Array, Origin, Array | None]:
    """The times, where they stand, and the rows to keep if some are left out."""
    try:
        return *_column(text, source), None
    except InputError:  # fractions or dates, or else a fault that the general parser reports too
        import pyarrow as pa

        from cap.io.base.events import BadRows
        from cap.io.text.delimited import split_rows
        from cap.io.values.times import parse_times

        blocks = split_rows(text, "\n")
        cells = pa.concat_arrays([block.column(0) for block in blocks])
        bad = BadRows(Origin(source, np.concatenate([block.lines for block in blocks])), len(cells), options)
        return parse_times(cells, bad, options).values, bad.origin, bad.kept()


def _check_length(origin: Origin, found: int, wanted: int, what: str, sizes: Origin) -> None:
    cause = f"the file has {found:,} {what}, but {sizes.source} calls for {wanted:,}"
    if found == wanted:
        return
    if not found:
        raise InputError(f"{origin.source}: {cause}")
    raise origin.error(min(found - 1, wanted), cause)


def _labels(source: str, read: Callable[[], bytes], options: Options) -> dict[int, str]:
    """Read the vertices' labels. No answer depends on them, so their faults are warnings."""
    try:
        lines = marked_text(read(), source, options.encoding).decode().split("\n")
    except InputError as error:
        log.warning("%s; vertices are named by their ids", error)
        return {}
    labels: dict[int, str] = {}
    faults = []
    for index, line in enumerate(lines):
        if UNREADABLE in line:
            faults.append((index, unreadable_cause(line)))
        if match := _LABEL.fullmatch(line):
            vertex = int(match[1])
            label = (match[2] or "").strip().replace("\r", " ").replace(UNREADABLE, "\\x")
            if labels.setdefault(vertex, label) != label:  # one of the two is the end of a wrapped label
                faults.append((index, f"vertex {vertex} has a second label"))
                labels[vertex] = ""
        elif line.strip():
            faults.append((index, f"expected 'id label', found {quoted(line)}"))
    if faults:
        first = Origin(source).error(*faults[0])
        log.warning("%s; faults in labels change only names (%s in this file)", first, f"{len(faults):,}")
    return labels
