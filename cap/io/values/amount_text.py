"""Amounts in text, with thousands marks, decimal commas and currencies, read exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.amounts import MOST_DIGITS, Amounts
from cap.io.base.arrays import Array, first_true, number_ascending
from cap.io.base.arrow import Cells, as_numpy, encoded_block, merged, picked, text_offsets, texts_over
from cap.io.base.bad_rows import BadRows, UnclearError
from cap.io.base.messages import quoted
from cap.io.base.options import DECIMAL_MARKS, flag
from cap.io.base.threads import in_threads, row_blocks
from cap.io.values.amount_patterns import Pattern, parse_pattern
from cap.io.values.currencies import ANY_CURRENCY

AS_TYPED = "e0"
"""After a number that had a type, this keeps its point from counting for or against a decimal mark."""

_DIGITS = b"0123456789"
_AS_NINES = bytes.maketrans(_DIGITS, b"9999999999")
_NOT_DIGITS = bytes(code for code in range(256) if code not in _DIGITS)
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Notation:
    """What is known of how a column writes its amounts."""

    decimal: str | None = None
    currencies: frozenset[str] = ANY_CURRENCY


def parse_amounts(
    cells: Cells, bad: BadRows, notation: Notation, usual_decimal: str | None
) -> tuple[Amounts, Notation]:
    """Negative amounts have negative digits. `usual_decimal` holds where the cells leave the mark open."""
    column = _Column(cells)
    unfit = column.each(lambda pattern: not pattern.decimals)
    bad.reject(unfit, lambda row: f"the weight {quoted(cells[row])} is not a number")
    notation = Notation(
        notation.decimal or _evident_decimal(column, bad, usual_decimal),
        _one_currency(column, bad, notation.currencies),
    )
    mark = notation.decimal or "."
    cause = f"is not written with a decimal {_MARK_NAMES[mark]}; check it and {flag('decimal')}"
    bad.reject(
        column.each(lambda pattern: mark not in pattern.decimals),
        lambda row: f"the weight {quoted(cells[row])} {cause}",
        advise_skipping=False,
    )

    lengths = column.each(lambda pattern: pattern.digits)
    digits, dropped, rounded = _leading_digits(column.digits(0, lengths))
    exponents = dropped - column.each(lambda pattern: pattern.decimals.get(mark, 0))
    digits = np.where(column.each(lambda pattern: pattern.negative), -digits, digits)
    amounts = Amounts(digits, exponents, rounded=rounded)
    if not any(pattern.exponent_sign or pattern.is_fraction for pattern in column.patterns):
        return amounts, notation
    tails = _leading_digits(column.digits(lengths, None))[0]
    amounts = replace(
        amounts, exponents=exponents + tails * column.each(lambda pattern: pattern.exponent_sign)
    )
    is_fraction = column.each(lambda pattern: pattern.is_fraction)
    bad.reject(is_fraction & (tails == 0), lambda row: f"the weight {quoted(cells[row])} is not a number")
    return _divided(amounts, np.where(is_fraction & (tails > 0), tails, 1)), notation


class _Column:
    """Each cell as its pattern and its digits. This takes no regular expression per cell, which is slow."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        encodings, digits = zip(*in_threads(self._parted, row_blocks(len(cells))), strict=True)
        distinct, places = merged(list(encodings))
        written = distinct.to_pylist()
        self._digits = np.frombuffer(b"".join([*digits, b" "]), np.uint8)
        counts = np.array([pattern.count("9") for pattern in written]).take(places)
        self._offsets = np.append(0, np.cumsum(counts))
        # 0.125 cannot have a thousands mark, so each pattern has a twin that starts with a zero.
        starts_with_zero = (self._digits.take(self._offsets[:-1]) == ord("0")) & (counts > 0)
        twins, self._places = number_ascending(2 * places + starts_with_zero)
        self.patterns = [
            parse_pattern(written[twin // 2].replace("9", "0", twin % 2)) for twin in twins.tolist()
        ]

    def _parted(self, rows: slice) -> tuple[tuple[Cells, Array], bytes]:
        offsets = text_offsets(self.cells[rows])
        data = self.cells.buffers()[2][offsets[0] : offsets[-1]].to_pybytes()
        patterns = texts_over(data.translate(_AS_NINES), offsets - offsets[0])
        return encoded_block(patterns), data.translate(None, _NOT_DIGITS)

    def each(self, fact: Callable[[Pattern], Any]) -> Array:
        """For each row, a fact about its pattern."""
        return np.array(list(map(fact, self.patterns))).take(self._places)

    def first(self, test: Callable[[Pattern], bool], bad: BadRows) -> int | None:
        """The first row that is not bad and whose pattern passes."""
        return first_true(self.each(test) & ~bad.mask) if any(map(test, self.patterns)) else None

    def digits(self, start: Array | int, stop: Array | None) -> Cells:
        """A stretch of each row's digits."""
        bounds = np.empty(2 * len(self.cells), np.int64)
        bounds[0::2] = self._offsets[:-1] + start
        bounds[1::2] = self._offsets[1:] if stop is None else self._offsets[:-1] + stop
        if np.array_equal(bounds[2::2], bounds[1:-1:2]):
            return texts_over(self._digits, np.append(bounds[0::2], bounds[-1]))
        return picked(texts_over(self._digits, bounds), np.arange(0, len(bounds), 2))


def _evident_decimal(column: _Column, bad: BadRows, usual: str | None) -> str | None:
    """None if it makes no difference."""
    point = column.first(lambda pattern: list(pattern.decimals) == ["."], bad)
    comma = column.first(lambda pattern: list(pattern.decimals) == [","], bad)
    advice = "give " + " or ".join(flag("decimal", mark, quote=True) for mark in DECIMAL_MARKS)
    if point is not None and comma is not None:
        earlier, later = sorted([point, comma])
        other = f"{quoted(column.cells[earlier])} on {bad.origin.place(earlier)}"
        cause = f"the weight {quoted(column.cells[later])} has another decimal mark than {other}"
        raise UnclearError(bad.origin.error(later, f"{cause}; mend one of them, or {advice}"))
    if point is not None or comma is not None:
        return "," if point is None else "."
    if (row := column.first(lambda pattern: pattern.is_ambiguous, bad)) is None:
        return None
    if column.first(lambda pattern: pattern.suggests_point, bad) is not None:
        return "."
    if usual is not None:
        return usual
    cause = f"the weight {quoted(column.cells[row])} may have a thousands mark or a decimal mark"
    raise UnclearError(bad.origin.error(row, f"{cause}; for the decimal mark, {advice}"))


def _one_currency(column: _Column, bad: BadRows, possible: frozenset[str]) -> frozenset[str]:
    kinds = list({pattern.currencies for pattern in column.patterns})
    if kinds == [ANY_CURRENCY]:
        return possible
    row_kinds = np.where(bad.mask, -1, column.each(lambda pattern: kinds.index(pattern.currencies)))
    firsts = (first_true(row_kinds == kind) for kind in range(len(kinds)))
    for row in sorted(row for row in firsts if row is not None):
        if not (possible := possible & kinds[row_kinds[row]]):
            cause = f"the weight {quoted(column.cells[row])} is in another currency than those before it"
            raise bad.origin.error(row, f"{cause}; convert them all to one")
    return possible


def _leading_digits(digits: Cells) -> tuple[Array, Array | int, bool]:
    """The first digits as a number, rounded up; how many more follow; and whether that changed any."""
    lengths = np.diff(text_offsets(digits))
    if lengths.max() <= MOST_DIGITS:
        return _integers(digits if lengths.all() else pc.ascii_lpad(digits, 1, "0")), 0, False
    digits = pc.ascii_lpad(pc.ascii_ltrim(digits, "0"), 1, "0")
    is_cut = np.diff(text_offsets(pc.ascii_rtrim(digits, "0"))) > MOST_DIGITS
    dropped = np.maximum(np.diff(text_offsets(digits)) - MOST_DIGITS, 0)
    return _integers(pc.utf8_slice_codeunits(digits, 0, MOST_DIGITS)) + is_cut, dropped, bool(is_cut.any())


def _integers(digits: Cells) -> Array:
    return np.concatenate(
        in_threads(lambda rows: as_numpy(digits[rows].cast(pa.int64())), row_blocks(len(digits)))
    )


def _divided(amounts: Amounts, denominators: Array) -> Amounts:
    """Exact if the common denominator leaves room; otherwise each fraction is rounded up."""
    room, divisor = 10**MOST_DIGITS // max(int(np.abs(amounts.digits).max()), 1), 1
    for denominator in np.unique(denominators).tolist():
        if (divisor := math.lcm(divisor, denominator)) > room:
            break
    else:
        return replace(amounts, digits=amounts.digits * (divisor // denominators), divisor=divisor)
    digits, exponents = amounts.digits.copy(), amounts.exponents.copy()
    for row in np.flatnonzero(denominators > 1).tolist():
        numerator, denominator = int(digits[row]), int(denominators[row])
        places = max(MOST_DIGITS - 1 - len(str(numerator)) + len(str(denominator)), 0)
        digits[row] = -(-numerator * 10**places // denominator)
        exponents[row] -= places
    return Amounts(digits, exponents, rounded=True)
