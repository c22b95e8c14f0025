"""CSV in which a spreadsheet does not take users' text for a formula."""

import csv
import io
from collections.abc import Iterable
from typing import Any

_GUARDED_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Rows as CSV, with an apostrophe before any text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue()


def csv_encoding(texts: Iterable[str]) -> str:
    """The encoding of a CSV file of these texts: UTF-8, with a byte-order mark unless all are ASCII.

    Without the byte-order mark, spreadsheets guess a code page and garble names that are not ASCII.
    """
    return "utf-8" if all(map(str.isascii, texts)) else "utf-8-sig"


def _as_text(value: Any) -> Any:
    """Put an apostrophe before text that could start a formula. Numbers stay as they are."""
    return "'" + value if isinstance(value, str) and value.lstrip(" ").startswith(_GUARDED_STARTS) else value


def from_text(value: str) -> str:
    """Take from a cell the apostrophe that `csv_text` may have put before it."""
    return value.removeprefix("'")
