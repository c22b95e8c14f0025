"""Times as people write them, to numbers or datetime64[us]. What is ambiguous is refused."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import (
    TEXT,
    Cells,
    as_numpy,
    encoded,
    has,
    is_blank,
    is_text,
    matches,
    present,
    text,
)
from cap.io.base.options import Options
from cap.io.base.threads import in_threads, row_blocks
from cap.io.table.table import BadRows
from cap.io.text.decoding import quoted

NUMBER = r"^[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?$"
GROUPED_NUMBER = r"^[+-]?[1-9][0-9]{0,2}(?:(?:[, '][0-9]{3})+|(?:\.[0-9]{3}){2,})$"

_TIMESTAMP = pa.timestamp("us")
_LIMIT = 2**62


def parse_times(cells: Cells, bad: BadRows, options: Options) -> tuple[Array, str]:
    """The times, and how they were read. Text with an offset moves to UTC; a zoned column keeps its clock."""
    bad.reject(is_blank(cells), lambda _: "the time is missing")
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        zone = getattr(cells.type, "tz", None)
        local = pc.local_timestamp(cells) if zone else cells
        return as_numpy(local.cast(_TIMESTAMP, safe=False)), f"dates in {zone}" if zone else "dates"
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return _checked_numbers(as_numpy(cells), bad), "numbers"
    if not is_text(cells):
        if not pa.types.is_decimal(cells.type):
            raise bad.origin.error(0, f"a time must be a number or a date, not of type {cells.type}")
        cells = cells.cast(TEXT)
    return _parse_text(cells.fill_null(text("")) if cells.null_count else cells, bad, options)


def _parse_text(cells: Cells, bad: BadRows, options: Options) -> tuple[Array, str]:
    if (numbers := _cast(cells, pa.int64())) is not None and not present(cells, "xX"):
        return _checked_numbers(numbers, bad), "numbers"
    if (dates := _cast(cells, _TIMESTAMP)) is not None:
        return dates, "dates"
    if (dates := _cast(cells, pa.timestamp("us", "UTC"))) is not None:
        return dates, "dates in UTC"
    distinct, places = encoded(cells)
    written = tidied(distinct)
    first = first_true(matches(written, r"\d"))
    if first is not None and matches(written[first : first + 1], f"{NUMBER}|{GROUPED_NUMBER}")[0]:
        return _checked_numbers(parse_numbers(written, places, bad), bad), "numbers"
    from cap.io.values.dates import parse_dates

    return parse_dates(written, places, bad, options.date_order)


def tidied(cells: Cells) -> Cells:
    """With single spaces and plain minus signs, and without a spreadsheet's leading apostrophe."""
    cells = pc.replace_substring(pc.utf8_ltrim(pc.utf8_trim_whitespace(cells), "'"), "−", "-")
    return pc.replace_substring_regex(cells, r"\s\s+|[\t\n\r]", " ") if present(cells, " \t\n\r") else cells


def _cast(cells: Cells, kind: pa.DataType) -> Array | None:
    try:
        cells[:100].cast(kind)  # a failing cast is slow, as it words an error for every cell
        return np.concatenate(
            in_threads(lambda rows: as_numpy(cells[rows].cast(kind)), row_blocks(len(cells)))
        )
    except pa.ArrowInvalid:
        return None


def parse_numbers(written: Cells, places: Array, bad: BadRows, noun: str = "time") -> Array:
    """The number of each row, whose text is `written[places[row]]`."""

    def reject(mask: Array, cause: str) -> None:
        bad.reject(mask[places], lambda row: f"the {noun} {quoted(written[places[row]])} {cause}")

    numeric, grouped = matches(written, NUMBER), matches(written, GROUPED_NUMBER)
    decimal_comma = (has(written, ",") & numeric & ~grouped).any()
    reject(
        grouped & ~(numeric & decimal_comma),
        f"is ambiguous; write {noun}s with a decimal point and no thousands separators",
    )
    reject(~numeric & ~grouped, "is not a number" + ", as the first time is" * (noun == "time"))
    plain = pc.if_else(numeric, pc.replace_substring(pc.utf8_ltrim(written, "+"), ",", "."), text("0"))
    numbers = _cast(plain, pa.int64())
    return np.asarray((as_numpy(plain.cast(pa.float64())) if numbers is None else numbers)[places])


def _checked_numbers(numbers: Array, bad: BadRows) -> Array:
    usable = (numbers < _LIMIT) & (numbers > -_LIMIT) if numbers.itemsize == 8 else np.isfinite(numbers)
    bad.reject(~usable, lambda row: f"the time {numbers[row]} is out of range")
    numbers = np.where(usable, numbers, 0)
    return numbers.astype(np.int64 if (numbers == np.floor(numbers)).all() else np.float64)
