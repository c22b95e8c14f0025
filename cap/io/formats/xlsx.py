"""One sheet of an xlsx workbook. It becomes CSV, so that titles and headers are found as in any table."""

import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from decimal import MAX_PREC, Context, Decimal
from typing import Any, NamedTuple

import numpy as np
import openpyxl
import pyarrow.compute as pc
from openpyxl.cell.read_only import EmptyCell

from cap.errors import InputError
from cap.io.base.arrow import ArrowArray, from_numpy, has, text
from cap.io.base.events import Events
from cap.io.base.messages import as_input_error, quoted
from cap.io.base.options import Options, refuse_options
from cap.io.base.sources import Document, check_whole_zip
from cap.io.formats.lines import set_records
from cap.io.table.body import DelimitedText
from cap.io.table.headerless import delimited_reader
from cap.io.table.table import Records
from cap.io.table.table_events import all_records, table_events
from cap.io.text.cell_marks import AS_TYPED, unreadable
from cap.io.text.decoding import visible_form

_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


class Sheet(NamedTuple):
    """One sheet as CSV text."""

    title: str
    text: bytes
    """A line for each row."""
    float_rows: dict[int, list[int]]
    """For each column, from 0, the rows that hold a number with decimals and not text."""


def read_sheet(data: bytes, source: str, wanted: str | None) -> Sheet:
    """Read the sheet of this name, or else the only one with data."""
    text = io.StringIO()
    float_rows = defaultdict(list)
    lines = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    complaint = f"{source}: the workbook is damaged, or is not xlsx"
    # openpyxl lets the errors of its zip and XML parsers through.
    with as_input_error(complaint, Exception), warnings.catch_warnings(action="ignore"):
        sheet = _chosen(_sheets(data, with_values=True), source, wanted)
        formulas = _Formulas(data, sheet.title)
        for number, row in enumerate(sheet.iter_rows(), 1):
            lines.writerow(_cell_text(cell, formulas) for cell in row)
            for column, cell in enumerate(row):
                if isinstance(cell.value, float):
                    float_rows[column].append(number)
    return Sheet(sheet.title, visible_form(text.getvalue()).encode(errors="backslashreplace"), float_rows)


def _sheets(data: bytes, *, with_values: bool) -> list[Any]:
    """Open the workbook's sheets. openpyxl gives either the stored values of formulas or the formulas."""
    sheets: list[Any] = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=with_values
    ).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # many writers state them wrongly
    return sheets


def _chosen(sheets: list[Any], source: str, wanted: str | None) -> Any:
    if wanted is None:
        filled = [sheet for sheet in sheets if any(map(any, sheet.iter_rows(values_only=True)))]
        found = filled or sheets[:1]
    else:
        found = [sheet for sheet in sheets if sheet.title == str(wanted)]
    if len(found) != 1:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise InputError(f"{source}: choose one of the sheets {titles} with --sheet")
    return found[0]


class _Formulas:
    """Finds the formulas that have no value. It reads the sheet a second time only as far as it must."""

    def __init__(self, data: bytes, title: str) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [name for name in archive.namelist() if name.endswith(".xml")]
            self._has_formulas = any(re.search(rb"<(?:\w+:)?f[ >/]", archive.read(name)) for name in parts)
            # XlsxWriter stores 0 for every formula, and leaves it to the spreadsheet to calculate them.
            settings = (archive.read(name) for name in parts if name.endswith("workbook.xml"))
            self._zero_is_no_value = any(map(_NEVER_CALCULATED.search, settings))
        self._rows = self._read(data, title)
        self._number = 0
        self._row = tuple[Any, ...]()

    def lacks_value(self, cell: Any) -> bool:
        """Whether the cell is a formula with no stored value. Cells must come in the order of their rows."""
        if not self._has_formulas or cell.data_type != "n" or isinstance(cell, EmptyCell):
            return False
        if cell.value is not None and not (cell.value == 0 and self._zero_is_no_value):
            return False
        while self._number < cell.row:
            self._number += 1
            self._row = next(self._rows)
        return bool(self._row[cell.column - 1].data_type == "f")

    @staticmethod
    def _read(data: bytes, title: str) -> Iterator[tuple[Any, ...]]:
        (sheet,) = (sheet for sheet in _sheets(data, with_values=False) if sheet.title == title)
        yield from sheet.iter_rows()


def _cell_text(cell: Any, formulas: _Formulas) -> str:
    value = cell.value
    if cell.data_type == "e":
        return unreadable(f"cell {cell.coordinate} holds the error {quoted(value)}")
    if formulas.lacks_value(cell):
        advice = "open the workbook in a spreadsheet and save it"
        return unreadable(f"cell {cell.coordinate} holds a formula with no stored value; {advice}")
    if isinstance(value, int | float) and abs(value) >= 1e15:
        digits = Decimal(repr(value)).normalize(Context(prec=MAX_PREC))
        if isinstance(value, float) or len(digits.as_tuple().digits) <= 15:
            return f"{digits:E}"
    elif isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    # A break inside a cell becomes CR, so that line numbers stay the sheet's row numbers.
    return "" if value is None else str(value).replace("\r\n", "\r").replace("\n", "\r")


def read(document: Document, options: Options) -> Events:
    """Read one sheet as the table that it would be in CSV."""
    refuse_options(options, document.source, "a workbook", "delimiter")
    check_whole_zip(document.data, document.source)
    sheet = read_sheet(document.data, document.source, options.sheet)
    document = replace(document, data=sheet.text)
    layout = None if options.format == "xlsx" else options.format
    text = DelimitedText(document, replace(options, format=layout, delimiter=","), sheet.title)
    records = (
        set_records(text, document) if layout == "sets" else all_records(delimited_reader(text), document)
    )
    return table_events(_with_cell_types(records, sheet))


def _with_cell_types(records: Records, sheet: Sheet) -> Records:
    """Add what the workbook knows of its cells to the CSV that was made of them."""
    table = records.table
    roles = records.roles
    if roles.weight is None:
        return records

    cells = table.column(roles.weight)
    typed = np.isin(np.asarray(table.origin.numbers), sheet.float_rows.get(roles.weight, []))
    typed &= ~has(pc.ascii_lower(cells), "e")
    weights = pc.if_else(
        from_numpy(typed), pc.binary_join_element_wise(cells, text(AS_TYPED), text("")), cells
    )

    def column_at(place: int) -> ArrowArray:
        return weights if place == roles.weight else table.column(place)

    return records._replace(table=replace(table, column=column_at, of_rows=None, written=table.as_written))
