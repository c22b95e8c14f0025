"""One sheet of an xlsx workbook as CSV, so that titles and headers are found as in any table."""

import csv
import io
import warnings
from datetime import datetime, time
from typing import Any

import openpyxl

from cap.errors import InputError
from cap.io.base.unpacking import one_line
from cap.io.text.decoding import quoted, visible_form


def sheet_as_csv(data: bytes, source: str, wanted: str | None) -> tuple[str, bytes]:
    """The sheet's name, and a line of text for each of its rows."""
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # many writers state them wrongly
            sheet = _chosen(book.worksheets, source, wanted)
            text = io.StringIO()
            rows = (map(_cell_text, row) for row in sheet.iter_rows(values_only=True))
            csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(rows)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through
        raise InputError(f"{source}: the workbook is damaged, or is not xlsx ({one_line(error)})") from None
    return sheet.title, visible_form(text.getvalue()).encode(errors="backslashreplace")


def _chosen(sheets: list[Any], source: str, wanted: str | None) -> Any:
    if wanted is None:
        found = [sheet for sheet in sheets if any(map(any, sheet.iter_rows(values_only=True)))] or sheets[:1]
    else:
        found = [sheet for sheet in sheets if sheet.title == str(wanted)]
    if len(found) != 1:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise InputError(f"{source}: choose one of the sheets {titles} with --sheet")
    return found[0]


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    # A break inside a cell becomes CR, so that line numbers stay the sheet's row numbers.
    return "" if value is None else str(value).replace("\r\n", "\r").replace("\n", "\r")
