"""Times as people write them, to numbers or datetime64[us]. What is ambiguous is refused."""

import re
import warnings
from datetime import date

import numpy as np
import pandas as pd

from cap_datasets.arrays import Array, first_true
from cap_datasets.events import Origin
from cap_datasets.options import DATE_ORDERS, Options
from cap_datasets.readers.text import quoted

_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[, '][0-9]{3})+|[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")
_THREE_NUMBERS = re.compile(r"(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d{1,2})(?!\d)\.?,?(.*)")
# The general parser guesses the order of numbers and fills in what is missing, so it sees only these.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_UNAMBIGUOUS = re.compile(
    r"\d{4}(?:[-/.](?:0?[1-9]|1[0-2])(?!\d)|[- ]?Q[1-4]$|$)"  # 2020-03-31, 2020Q1, 2020
    r"|\d{4}(?:0[1-9]|1[0-2])\d\dT|\d\d?/\d{4}$"  # 20200331T1430, 03/2020
    rf"|(?=.*{_MONTH}).*(?<![\d:.+])\d{{4}}(?!\d)"  # 31 March 2020
    rf"|\d\d?[ -]{_MONTH}[ -]\d\d(?![\d:])",  # 31-Mar-20
    re.IGNORECASE,
)
_CJK_DATE = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]")


def parse_times(values: "Array | pd.Series", origin: Origin, options: Options) -> Array:
    """Text with a UTC offset is moved to UTC; a column with a time zone keeps its local clock."""
    column = pd.Series(values).infer_objects()
    if (row := first_true(column.isna().to_numpy())) is not None:
        raise origin.error(row, "the time is missing")
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if column.dtype.kind == "M":
        return np.asarray(column.dt.tz_localize(None), "M8[us]")
    if column.dtype.kind in "iuf":
        return _checked_numbers(column.to_numpy(), origin)
    places, distinct = pd.factorize(column)
    written = [" ".join(str(value).split()).removeprefix("'") for value in distinct]
    return _parse_text(written, origin.take(np.unique(places, return_index=True)[1]), options)[places]


def _parse_text(written: list[str], origin: Origin, options: Options) -> Array:
    if "" in written:
        raise origin.error(written.index(""), "the time is missing")
    grouped = np.array([bool(_GROUPED.fullmatch(text)) for text in written])
    numeric = np.array([bool(_NUMBER.fullmatch(text)) for text in written])
    decimal_comma = any("," in written[row] for row in np.flatnonzero(numeric & ~grouped))
    if (row := first_true(grouped & ~(numeric & decimal_comma))) is not None:
        cause = "is ambiguous; write times with a decimal point and no thousands separators"
        raise origin.error(row, f"the time {quoted(written[row])} {cause}")
    if numeric.all():
        if all(text.lstrip("+-").isdigit() and abs(int(text[:25])) < 2**62 for text in written):
            return np.array([int(text) for text in written], np.int64)
        return _checked_numbers(np.array([float(text.replace(",", ".")) for text in written]), origin)
    if numeric[0] and (row := first_true(~numeric)) is not None:
        raise origin.error(row, f"the time {quoted(written[row])} is not a number, as the first time is")
    return _parse_dates(written, origin, options)


def _checked_numbers(numbers: Array, origin: Origin) -> Array:
    if (row := first_true(~(np.abs(numbers.astype(float)) < 2**62))) is not None:
        raise origin.error(row, f"the time {numbers[row]} is out of range")
    return numbers.astype(np.int64 if (numbers == np.floor(numbers)).all() else np.float64)


def _parse_dates(written: list[str], origin: Origin, options: Options) -> Array:
    texts = pd.Series(_year_first(written, origin, options.date_order), dtype=object)
    texts = texts.where(texts.map(lambda text: bool(_UNAMBIGUOUS.match(text))))
    dates = np.full(len(texts), "NaT", "M8[us]")
    for spelling in ("ISO8601", "mixed"):
        rest = np.isnat(dates)
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.to_datetime(texts[rest], format=spelling, utc=True, errors="coerce")
        dates[rest] = parsed.dt.tz_localize(None).to_numpy("M8[us]")
    if (row := first_true(np.isnat(dates))) is not None:
        cause = "is neither a number nor a date; a safe spelling is 2020-03-31 or 2020-03-31T14:30+01:00"
        raise origin.error(row, f"the time {quoted(written[row])} {cause}")
    return dates


def _year_first(written: list[str], origin: Origin, order: str | None) -> list[str]:
    """Respell dates such as 31/03/2020, in the one order of day, month and year that fits them all."""
    texts = [text if text.isascii() else _CJK_DATE.sub(r"\1-\2-\3", text) for text in written]
    matches = {row: match for row, text in enumerate(texts) if (match := _THREE_NUMBERS.fullmatch(text))}
    orders = [order] if order else list(DATE_ORDERS)
    for row, match in matches.items():
        fitting = [order for order in orders if _as_date(match, order)]
        if not fitting:
            cause = f"is not a date in the order {' or '.join(orders)}; check it and --date-order"
            raise origin.error(row, f"{quoted(written[row])} {cause}")
        orders = fitting
    for row, match in matches.items():
        readings = {_as_date(match, order) for order in orders}
        if len(readings) > 1:
            choices = " or ".join(f"--date-order {order}" for order in orders)
            raise origin.error(row, f"the date {quoted(written[row])} is ambiguous; give {choices}")
        texts[row] = f"{readings.pop()}{match[4]}"
    return texts


def _as_date(match: re.Match[str], order: str) -> date | None:
    day, month, year = (match[order.index(part) + 1] for part in "dmy")
    if len(year) == 1:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX reads two-digit years
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
