"""Times as people write them, to numbers or datetime64[us]. What is ambiguous is refused."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import (
    TEXT,
    ArrowArray,
    as_numpy,
    cast_or_none,
    encoded,
    has,
    is_blank,
    is_text,
    matches,
    present,
    text,
    whole_numbers,
)
from cap.io.base.events import BadRows, Cause, are_spreadsheet_days
from cap.io.base.messages import flag, log, quoted
from cap.io.base.options import SPREADSHEET_DAYS, Options

NUMBER = r"^[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?$"
GROUPED_NUMBER = r"^[+-]?[1-9][0-9]{0,2}(?:(?:[, '][0-9]{3})+|(?:\.[0-9]{3}){2,})$"

_TIMESTAMP = pa.timestamp("us")
_LIMIT = 2**62
_SPREADSHEET_START = np.datetime64("1899-12-30", "us")
_SPREADSHEET_END = 2_958_466


class Times(NamedTuple):
    """A column's times."""

    values: Array
    reading: str
    """How they were read, in words."""
    date_order: str | None = None
    are_numbers: bool = False
    """Whether they were written as numbers."""


def parse_times(cells: ArrowArray, bad: BadRows, options: Options, numeric: bool | None = None) -> Times:
    """Parse a column as numbers or dates. Text with a zone moves to UTC; a zoned column keeps its clock.

    `numeric` says whether text must hold numbers or dates, if that is known.
    """
    times = _as_written(cells, bad, options.date_order, numeric)
    if times.are_numbers and options.time_unit == SPREADSHEET_DAYS:
        return times._replace(
            values=_from_spreadsheet_days(times.values, bad), reading="a spreadsheet's days"
        )
    if times.are_numbers and options.time_unit == "d" and are_spreadsheet_days(times.values):
        note = "%s: counted from 1970, the days lie after 2050; if a spreadsheet wrote them, give %s"
        log.warning(note, bad.origin.source, flag("time_unit", SPREADSHEET_DAYS))
    return times


def _from_spreadsheet_days(days: Array, bad: BadRows) -> Array:
    usable = (days > 60) & (days < _SPREADSHEET_END)  # spreadsheets hold a 29 February 1900 as day 60
    bad.reject(~usable, lambda row: f"the time {days[row]} is not a spreadsheet's day from March 1900 on")
    milliseconds = np.rint(np.where(usable, days, 0) * 86_400_000).astype(np.int64)
    return np.asarray(_SPREADSHEET_START + milliseconds.view("m8[ms]"))


def _as_written(cells: ArrowArray, bad: BadRows, date_order: str | None, numeric: bool | None) -> Times:
    bad.reject(is_blank(cells), lambda _: "the time is missing")
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        zone = getattr(cells.type, "tz", None)
        local = pc.local_timestamp(cells) if zone else cells
        return Times(as_numpy(local.cast(_TIMESTAMP, safe=False)), f"dates in {zone}" if zone else "dates")
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return _number_times(as_numpy(cells), bad)
    if not is_text(cells):
        if not pa.types.is_decimal(cells.type):
            raise bad.origin.error(0, f"a time must be a number or a date, not of type {cells.type}")
        cells = cells.cast(TEXT)
    return _parse_text(cells.fill_null(text("")) if cells.null_count else cells, bad, date_order, numeric)


def _parse_text(cells: ArrowArray, bad: BadRows, date_order: str | None, numeric: bool | None) -> Times:
    if numeric is not False and (numbers := whole_numbers(cells)) is not None:
        return _number_times(numbers, bad)
    if not numeric:
        for kind, reading in ((_TIMESTAMP, "dates"), (pa.timestamp("us", "UTC"), "dates in UTC")):
            if (dates := cast_or_none(cells, kind)) is not None:
                return Times(dates, reading)
    distinct, places = encoded(cells)
    written = tidied(distinct)
    if numeric is None:
        numeric = _are_numbers(written, places)
    if numeric:
        return _number_times(_parse_numbers(written, places, bad), bad)
    from cap.io.values.dates import parse_dates

    return Times(*parse_dates(written, places, bad, date_order))


def _are_numbers(written: ArrowArray, places: Array) -> bool:
    """Whether a column of text holds numbers rather than dates.

    The first time decides, unless most are of the other kind. A year alone may be either.
    """
    numbers = matches(written, f"{NUMBER}|{GROUPED_NUMBER}")
    dates = matches(written, r"\d\D+\d|\pL{3}\W*\d") & ~numbers
    if (first := first_true(numbers | dates)) is None:
        return False
    others = dates if numbers[first] else numbers & ~matches(written, r"^\d{4}$")
    outnumbered = 2 * np.count_nonzero(others[places]) > len(places)
    return bool(numbers[first] != outnumbered)


def tidied(cells: ArrowArray) -> ArrowArray:
    """Tidy text to single spaces and plain minus signs, and drop a spreadsheet's leading apostrophe."""
    cells = pc.replace_substring(pc.utf8_ltrim(pc.utf8_trim_whitespace(cells), "'"), "−", "-")
    return pc.replace_substring_regex(cells, r"\s\s+|[\t\n\r]", " ") if present(cells, " \t\n\r") else cells


def _parse_numbers(written: ArrowArray, places: Array, bad: BadRows) -> Array:
    """The number of each row, whose text is `written[places[row]]`."""

    def cause(fault: str) -> Cause:
        return lambda row: f"the time {quoted(written[places[row]])} {fault}"

    numeric = matches(written, NUMBER)
    grouped = matches(written, GROUPED_NUMBER)
    decimal_comma = (has(written, ",") & numeric & ~grouped).any()
    unclear = grouped & ~(numeric & decimal_comma)
    advice = "write times with a decimal point and no thousands separators"
    bad.reject(unclear[places], cause(f"is ambiguous; {advice}"), advise_skipping=False)
    bad.reject((~numeric & ~grouped)[places], cause("is not a number, as the others are"))
    plain = pc.if_else(numeric, pc.replace_substring(pc.utf8_ltrim(written, "+"), ",", "."), text("0"))
    numbers = cast_or_none(plain, pa.int64())
    if numbers is None:
        numbers = as_numpy(plain.cast(pa.float64()))
    return np.asarray(numbers[places])


def _number_times(numbers: Array, bad: BadRows) -> Times:
    usable = (numbers < _LIMIT) & (numbers > -_LIMIT) if numbers.itemsize == 8 else np.isfinite(numbers)
    bad.reject(~usable, lambda row: f"the time {numbers[row]} is out of range")
    numbers = np.where(usable, numbers, 0)
    are_whole = (numbers == np.floor(numbers)).all()
    return Times(numbers.astype(np.int64 if are_whole else np.float64), "numbers", are_numbers=True)
