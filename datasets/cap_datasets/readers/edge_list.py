"""Edge lists without a header row, as SNAP and KONECT publish them: u v [weight] [time]."""

import csv
import re
from collections.abc import Sequence

import numpy as np

from cap.errors import InputError
from cap.stream import Label
from cap_datasets.arrays import Array, Rows, first_true, number_ascending, number_by_appearance
from cap_datasets.events import Events, Origin, ids_or_names
from cap_datasets.options import Options
from cap_datasets.readers.integer_text import parse_lines
from cap_datasets.readers.text import line_at, quoted

_COMMENT = re.compile(rb"\n[ \t]*(?:[#%]|sep=)[^\n]*")
_FIRST_ROW = re.compile(rb"[^\n]*[^\s,;][^\n]*")
_KONECT_HEADER = re.compile(rb"\s*%\s*(sym|asym|bip)\s+(\w+)")
_INTEGER = re.compile(r"\d+")
_ONLY_NUMBERS = re.compile(r"[+-]?[\d.]+(?:\s+[+-]?[\d.]+)*")
_TIME_OR_WEIGHT = re.compile(r"[+-]?\.?\d[\d.,:/ eETZ+-]*")
_PADDED_NUMBER = re.compile(rb"\s0\d")


def read_edge_list(text: bytes, source: str, options: Options) -> Events:
    konect = _KONECT_HEADER.match(text)
    text = _COMMENT.sub(b"\n", b"\n" + text)[1:]
    delimiter, width = _layout(text, source)
    columns, origin = _columns(text, source, delimiter, width)
    # KONECT's third column is a weight; SNAP's is a time.
    time_column = 3 if width == 4 else 2 if width == 3 and not konect and options.recipe != "signed" else None
    if options.time is not None:
        if str(options.time) not in map(str, range(3, width + 1)):
            raise InputError(f"{source}: with no header, --time must be a column number from 3 to {width}")
        time_column = int(options.time) - 1
    times = None if time_column is None else _times(columns[:, time_column], origin, options)
    weights = _weights(columns[:, 2], origin) if width > 2 and time_column != 2 else None
    names, members = _vertices(columns[:, :2], origin, two_sided=bool(konect and konect[1] == b"bip"))
    recipe: str | None = "calendar"
    if konect and konect[2] == b"dynamic":
        recipe = "signed"
    elif weights is not None and set(np.unique(weights).tolist()) == {-1, 1}:
        recipe = None
    return Events(origin=origin, members=members, names=names, times=times, weights=weights, recipe=recipe)


def _layout(text: bytes, source: str) -> tuple[str | None, int]:
    """The delimiter (None for spaces) and the number of columns, from the first row."""
    match = _FIRST_ROW.search(text)
    if not match:
        raise InputError(f"{source}: the file holds no data")
    line = match[0].decode().strip()
    delimiter = next((mark for mark in "\t;," if mark in line), None)
    if delimiter == "\t" and _ONLY_NUMBERS.fullmatch(line):  # KONECT mixes tabs and spaces
        delimiter = None
    fields = _split(line, delimiter)
    rest_fits = all(map(_TIME_OR_WEIGHT.fullmatch, fields[2:]))
    # Two words with a delimiter between them are more likely a header than an edge.
    like_header = len(fields) == 2 and delimiter in (",", ";") and not all(map(_INTEGER.fullmatch, fields))
    if not 2 <= len(fields) <= 4 or not rest_fits or like_header:
        raise InputError(
            f"{source}, line {line_at(text, match.start())}: {quoted(line)} is neither an edge "
            "('u v [weight] [time]') nor a header with a known column; "
            "name the columns with --members and --time, or start a title with #"
        )
    return delimiter, len(fields)


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    fields = [cell.strip() for cell in cells]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _columns(text: bytes, source: str, delimiter: str | None, width: int) -> tuple[Array, Origin]:
    """A matrix of integers if the file holds nothing else, which is far faster; otherwise one of strings."""
    lines = _integer_lines(text, source, delimiter)
    if lines is None:
        rows = [_split(line, delimiter) for line in text.decode().split("\n")]
        cells = np.array([cell for row in rows for cell in row], object)
        lines = Rows.from_sizes(np.array([len(row) for row in rows]), cells)
    sizes = lines.sizes
    if (line := first_true((sizes != 0) & (sizes != width))) is not None:
        raise Origin(source).error(line, f"expected {width} columns as in the first row, found {sizes[line]}")
    return lines.values.reshape(-1, width), Origin(source, np.flatnonzero(sizes) + 1)


def _integer_lines(text: bytes, source: str, delimiter: str | None) -> Rows | None:
    spaced = text.replace(delimiter.encode(), b" ") if delimiter else text
    if _PADDED_NUMBER.search(b" " + spaced):
        return None
    try:
        return parse_lines(spaced, source)
    except InputError:
        return None


def _times(column: Array, origin: Origin, options: Options) -> Array:
    if column.dtype != object:
        return column
    from cap_datasets.readers.times import parse_times

    return parse_times(column, origin, options)


def _weights(column: Array, origin: Origin) -> Array:
    if column.dtype != object:
        return column
    weights = np.zeros(len(column))
    for row, text in enumerate(column):
        try:
            weights[row] = float(text.replace(",", "."))
        except ValueError:
            raise origin.error(row, f"the weight {quoted(text)} is not a number") from None
    return weights


def _vertices(pairs: Array, origin: Origin, two_sided: bool) -> tuple[Sequence[Label], Rows]:
    names: Sequence[Label]
    if pairs.dtype == object:
        if (row := first_true((pairs == "").any(axis=1))) is not None:
            raise origin.error(row, "a vertex is missing")
        places: dict[str, int] = {}
        numbers = np.array([places.setdefault(name, len(places)) for name in pairs.ravel()])
        names = ids_or_names(list(places))
    else:
        ids, numbers = number_ascending(pairs.ravel())
        names = ids.tolist()
    if two_sided:  # each side of a bipartite KONECT graph counts its vertices from 1
        sided, numbers = number_by_appearance(2 * numbers + np.arange(len(numbers)) % 2)
        names = [f"{('left', 'right')[vertex % 2]} {names[vertex // 2]}" for vertex in sided.tolist()]
    return names, Rows.from_pairs(numbers.reshape(-1, 2))
