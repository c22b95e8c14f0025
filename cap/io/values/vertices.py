"""From the members in a table's columns to numbered vertices and their names."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array
from cap.io.base.arrow import TEXT, ArrowArray, as_numpy, encoded, is_blank, is_text, matches, present
from cap.io.base.events import Origin, ids_or_names
from cap.io.base.messages import log, quoted
from cap.io.text.cell_marks import INTEGER_TAG
from cap.io.text.decoding import visible_form
from cap.stream import Label

BLANK = -1
PLACEHOLDERS = (
    *("NA", "N/A", "n/a", "NULL", "Null", "null", "(null)", "<null>", "NaN", "NAN", "nan", "NaT"),
    *("None", "NONE", "<NA>", "NA_character_", "undefined", r"\N"),
)
"""What other programs write for a missing value."""
ROUNDED_TEXT = r"^-?(?:\d(?:[.,]\d+[eE]\+?|[eE]\+)(?:1[1-9]|[2-9]\d)|(?:9\d{15}|\d{17,})\.0+)$"
"""A long id as spreadsheets, pandas, R and Spark write a float. 1e18 alone may be a hash, and is left."""
_WHOLE_NUMBER = re.compile(r"(-?[0-9]+)(?:\.0+)?")


def mixed_column(values: Sequence[Label | None]) -> ArrowArray:
    """Text and integers as one column, in which 1 and "1" stay different members."""
    return pa.array([f"{INTEGER_TAG}{value}" if isinstance(value, int) else value for value in values], TEXT)


def quoted_member(cell: ArrowArray) -> str:
    return quoted(str(cell).removeprefix(INTEGER_TAG))


def distinct_members(members: ArrowArray, rows: Array, origin: Origin) -> tuple[ArrowArray, Array]:
    """The distinct values, which must be text or whole numbers, and each member's place among them."""
    kind = members.type
    if pa.types.is_null(kind):
        return encoded(members.cast(TEXT))
    if not (
        is_text(members)
        or pa.types.is_integer(kind)
        or pa.types.is_floating(kind)
        or pa.types.is_decimal(kind)
    ):
        raise origin.error(
            int(rows[0]) if len(rows) else 0, f"a member must be text or an integer, not {kind}"
        )
    distinct, places = encoded(members)
    if not is_text(members) and not pa.types.is_integer(kind):
        unfit = np.array([not _is_missing(v) and not _is_whole(v) for v in distinct.to_pylist()], bool)[
            places
        ]
        cause = "a member must be text or an integer, not "
        origin.take(rows).refuse(unfit, lambda member: cause + quoted(members[member]))
    return distinct, places


def member_names(distinct: ArrowArray, untyped: bool) -> list[Label | None]:
    """Convert the distinct members to their names, with None for a blank."""
    if not is_text(distinct):  # one missing value turns a column of integers into floats
        return [None if _is_missing(value) else int(value) for value in distinct.to_pylist()]
    texts = pc.utf8_trim_whitespace(distinct).to_pylist()
    return [text or None for text in texts] if untyped else list(map(_typed_name, texts))


def _typed_name(text: str | None) -> Label | None:
    if text and text.startswith(INTEGER_TAG) and text[1:].lstrip("-").isdecimal():
        return int(text[1:])
    if text and not text.isascii():
        text = visible_form(text).strip()
    return text or None


def _is_missing(value: Any) -> bool:
    return value is None or value != value


def _is_whole(value: float | Decimal) -> bool:
    return math.isfinite(value) and value == int(value)


def are_rounded(ids: ArrowArray) -> Array:
    """Which ids have passed through a float that is too coarse to tell them from their neighbours."""
    if pa.types.is_floating(ids.type):
        with np.errstate(invalid="ignore"):
            return np.asarray((np.spacing(np.abs(as_numpy(ids))) > 1) & ~is_blank(ids))
    if is_text(ids) and present(ids, "+."):
        return matches(pc.utf8_trim_whitespace(ids), ROUNDED_TEXT)
    return np.zeros(len(ids), bool)


def number_vertices(
    columns: Sequence[list[Label | None]], sides: Sequence[str] | None, source: str, untyped: bool
) -> tuple[Sequence[Label], list[Array]]:
    """Number the vertices. Give all names, and for each column the vertex of each name, or BLANK."""
    if untyped:
        columns = _without_decimal_points(columns)
        _warn_of_odd_names(columns, source)
    vertices: dict[Any, int] = {}
    numbers = []
    for side, names in enumerate(columns):
        keys = names if sides is None else [None if name is None else (side, name) for name in names]
        found = [BLANK if key is None else vertices.setdefault(key, len(vertices)) for key in keys]
        numbers.append(np.array(found, np.int32))
    if sides is not None:
        return [f"{sides[side]} {name}" for side, name in vertices], numbers
    if untyped:
        return ids_or_names([str(name) for name in vertices]), numbers
    return list(vertices), numbers


def _without_decimal_points(columns: Sequence[list[Label | None]]) -> Sequence[list[Label | None]]:
    """Read 1.0 as 1 where all the names in several columns are whole numbers.

    A column of ids with a gap in it is often saved as 1.0, 2.0, beside another saved as 1, 2.
    """
    texts = [str(name) for names in columns for name in names if name is not None]
    if (
        len(columns) == 1
        or not any("." in text for text in texts)
        or not all(map(_WHOLE_NUMBER.fullmatch, texts))
    ):
        return columns
    return [[name and str(name).partition(".")[0] for name in names] for names in columns]


def _warn_of_odd_names(columns: Sequence[list[Label | None]], source: str) -> None:
    texts = {name for names in columns for name in names if isinstance(name, str)}
    if placeholders := sorted(texts & {*PLACEHOLDERS}):
        note = "%s: %s was read as a member's name; if it marks a missing value, leave such cells blank"
        log.warning(note, source, quoted(placeholders[0]))
    words = [text for text in texts if not (text.isascii() and text.lstrip("-").isdigit())]
    if 0 < len(words) <= len(texts) // 20 and not placeholders:
        note = "%s: the members are numbers, except for %s such as %s; check for a stray header or note"
        log.warning(note, source, len(words), quoted(min(words)))
