"""A column of weights, of any type, as exact amounts."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.amounts import MOST_DIGITS, Amounts
from cap.io.base.arrays import Array
from cap.io.base.arrow import TEXT, Cells, as_numpy, is_blank, is_text, text, whole_numbers
from cap.io.base.bad_rows import BadRows
from cap.io.base.events import Origin
from cap.io.base.messages import quoted
from cap.io.values.amount_text import Notation, parse_amounts

MOST_EXPONENT = 100


def parse_weights(
    cells: Cells, bad: BadRows, notation: Notation, usual_decimal: str | None
) -> tuple[Amounts, Notation]:
    """The amounts, which are 0 in bad rows, and what the cells add to `notation`."""
    kind = cells.type
    is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    if not (is_number or is_text(cells) or pa.types.is_null(kind)):
        raise bad.origin.error(0, f"a weight must be a number, not of type {kind}")
    bad.reject(is_blank(cells), lambda _: "the weight is missing")
    if (amounts := _short_numbers(cells, bad)) is None:
        written = pc.coalesce(cells.cast(TEXT), text(""))
        if is_number:
            amounts, _ = parse_amounts(written, bad, Notation("."), None)
        else:
            amounts, notation = parse_amounts(written, bad, notation, usual_decimal)

    bad.reject(amounts.digits < 0, lambda row: f"the weight {quoted(cells[row])} is negative")
    if np.abs(amounts.exponents).max() > MOST_EXPONENT - MOST_DIGITS:
        sizes = np.log10(np.maximum(amounts.digits, 1)) + amounts.exponents
        cause = f"is outside 1e-{MOST_EXPONENT} to 1e{MOST_EXPONENT}"
        outside = (np.abs(sizes) > MOST_EXPONENT) & (amounts.digits > 0)
        bad.reject(outside, lambda row: f"the weight {quoted(cells[row])} {cause}")
    unused = bad.mask | (amounts.digits == 0)
    digits, exponents = np.where(unused, 0, amounts.digits), np.where(unused, 0, amounts.exponents)
    return replace(amounts, digits=digits, exponents=exponents.astype(np.int16)), notation


def _short_numbers(cells: Cells, bad: BadRows) -> Amounts | None:
    """Integers, and floats of few decimals, which need not be spelled out and parsed."""
    numbers = whole_numbers(cells) if is_text(cells) else None
    if pa.types.is_integer(cells.type) or pa.types.is_float64(cells.type):
        numbers = as_numpy(cells)
    if numbers is None:
        return None
    numbers = np.where(bad.mask, 0, numbers)
    largest = max(float(numbers.max()), -float(numbers.min()))
    if numbers.dtype.kind != "f":
        return Amounts(numbers.astype(np.int64), np.zeros(len(numbers), np.int16)) if largest < 1e18 else None
    for decimals in (0, 2, 6):
        if largest * 10**decimals < 1e15:  # a float tells numbers of 15 digits apart
            digits = np.rint(numbers * 10**decimals)
            if np.array_equal(digits / 10**decimals, numbers):
                return Amounts(digits.astype(np.int64), np.full(len(numbers), -decimals, np.int16))
    return None


def event_weights(weights: Amounts, numbers: Array, firsts: Array, origin: Origin) -> Amounts:
    """From the weights of rows, where `numbers` is each row's event and `firsts` each event's first row."""
    plain, first_rows = weights.without_final_zeros(), firsts[numbers]
    differ = (plain.digits != plain.digits[first_rows]) | (plain.exponents != plain.exponents[first_rows])
    origin.refuse(differ, "the rows of this event differ in weight, but an edge has just one")
    return weights.take(firsts)
