"""CSV and TSV files with a header row, which may stand below a title."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cap.errors import InputError
from cap_datasets.events import Events, Origin, ids_or_names
from cap_datasets.options import Options
from cap_datasets.readers.columns import choose_columns, members_columns, time_column
from cap_datasets.readers.text import line_at

_DELIMITERS = ",;\t| "
_SEPARATING = re.compile(r"[,;\t|]")
_COMMENT = re.compile(r"\s*[#%](?![,;\t|])")
_HEAD_LINES = 40
_HEAD_BYTES = 1 << 18
_LONGEST_CELL = 2**31 - 1
_SPACE_AFTER_QUOTE = r'"[ ]+(?={}|$)'


@dataclass(frozen=True)
class Header:
    line: int
    """From 0."""
    delimiter: str
    cells: list[str]


def find_header(text: bytes, options: Options) -> Header | None:
    """The row near the top that names the members column. A title may do so too, so the likeliest wins."""
    csv.field_size_limit(_LONGEST_CELL)
    best, best_score = None, (False, False)
    for index, line in enumerate(text[:_HEAD_BYTES].decode(errors="replace").split("\n")[:_HEAD_LINES]):
        if _COMMENT.match(line):
            continue
        for delimiter in _DELIMITERS:
            cells = _cells(line, delimiter)
            members = members_columns(cells, options)
            filled = [cell for cell in cells if cell]
            # In "Tags by date" spaces part words; in "source target time" they part columns.
            if not members or (delimiter == " " and len(members) < 2):
                continue
            if len(filled) == 1 and _SEPARATING.search(line.strip(delimiter + " ")):
                continue
            has_time = time_column(cells, options) is not None
            looks_like_data = not has_time and any(cell[0].isdigit() for cell in filled)
            score = (has_time, len(filled) > 1)
            if not looks_like_data and (best is None or score > best_score):
                best, best_score = Header(index, delimiter, cells), score
    return best


def read_table(text: bytes, source: str, header: Header, options: Options) -> Events:
    import pandas as pd

    from cap_datasets.readers.frames import table_events

    columns = choose_columns(header.cells, f"{source}, line {header.line + 1}", options)
    roles = (columns.time, columns.clock, columns.event, *columns.members)
    used = [column for column in roles if column is not None]
    if header.line:
        logging.getLogger("cap").info("%s: the header is on line %d", source, header.line + 1)
    kept: dict[int, list[str]] = {column: [] for column in used}
    width, needed = len(header.cells), max(used) + 1
    lines = []
    unfinished = None if text.endswith(b"\n") else line_at(text, len(text))
    for line, cells in _records(text.decode(), source, header):
        if width == 1 and len(cells) > 1:  # with one column, commas can only separate members
            cells = [header.delimiter.join(cells)]
        if len(cells) < (width if line == unfinished else needed) or any(cells[width:]):
            hint = f"; quote cells that hold {header.delimiter!r}" if len(cells) > width else ""
            raise InputError(f"{source}, line {line}: expected {width} cells, found {len(cells)}{hint}")
        lines.append(line)
        for column, values in kept.items():
            values.append(cells[column])
    if not lines:
        raise InputError(f"{source}, line {header.line + 1}: no rows follow the header")
    origin = Origin(source, np.array(lines))
    events = table_events(lambda column: pd.Series(kept[column], dtype=object), columns, origin, options)
    return replace(events, names=ids_or_names([str(name) for name in events.names]))


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _records(text: str, source: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """The rows below the header with their line numbers, without blank rows and repeated headers."""
    body = "".join(text.split("\n", header.line + 1)[header.line + 1 :])
    body = re.sub(_SPACE_AFTER_QUOTE.format(re.escape(header.delimiter)), '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.line + 2
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            is_comment = len(cells) == 1 < len(header.cells) and cells[0].startswith("#")
            if any(cells) and cells != header.cells and not is_comment:
                yield line, cells
            line = header.line + 2 + reader.line_num
    except csv.Error:
        raise InputError(f"{source}, line {line}: a quote is misplaced or never closed") from None
