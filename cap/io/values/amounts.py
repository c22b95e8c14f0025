"""A column of weights as exact amounts, whatever its type, thousands marks, decimal mark and currency.

A column of text has few patterns, such as "$9,999.99", so each is parsed only once.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array, first_true, in_threads, number_ascending, row_blocks
from cap.io.base.arrow import (
    TEXT,
    ArrowArray,
    as_numpy,
    encoded_block,
    is_blank,
    is_text,
    merged,
    picked,
    text,
    text_offsets,
    texts_over,
    whole_numbers,
)
from cap.io.base.events import MOST_DIGITS, Amounts, BadRows, Origin, UnclearError
from cap.io.base.messages import flag, quoted
from cap.io.base.options import DECIMAL_MARKS

_ISO_4217 = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
    CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ
    GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP
    LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB
    PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB
    TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWL
"""
_TOKENS = "BTC XBT ETH WETH WEI GWEI USDT USDC DAI SOL XRP LTC BNB ADA DOGE XMR"
_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU",
    "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "S$": "SGD",
    "HK$": "HKD", "NT$": "TWD", "MX$": "MXN", "R$": "BRL", "€": "EUR", "EURO": "EUR", "£": "GBP",
    "¥": "JPY CNY", "￥": "JPY CNY", "CN¥": "CNY", "JP¥": "JPY", "円": "JPY", "元": "CNY TWD", "RMB": "CNY",
    "₹": "INR", "RS": "INR PKR LKR NPR", "₽": "RUB", "РУБ": "RUB", "₩": "KRW", "원": "KRW", "₺": "TRY",
    "TL": "TRY", "₪": "ILS", "₫": "VND", "฿": "THB", "₴": "UAH", "ГРН": "UAH", "₦": "NGN", "₱": "PHP",
    "₸": "KZT", "KR": "SEK NOK DKK ISK", "ZŁ": "PLN", "KČ": "CZK", "FT": "HUF", "FR": "CHF", "SFR": "CHF",
    "LEI": "RON", "ЛВ": "BGN", "RP": "IDR", "RM": "MYR", "R": "ZAR", "₿": "BTC", "Ξ": "ETH",
}  # fmt: skip
_MEANINGS = {code: frozenset([code]) for code in (_ISO_4217 + _TOKENS).split()}
_MEANINGS |= {sign: frozenset(codes.split()) for sign, codes in _SIGNS.items()}

ANY_CURRENCY = frozenset().union(*_MEANINGS.values())

COMMA_FOR_THOUSANDS = re.compile(r"[-+( ]*(?:US\$|[$£¥￥₹₩])")
"""Where these lead an amount, a comma before three digits marks thousands."""

_LONGEST_AMOUNT = 400
_PLAIN_CHARACTERS = str.maketrans("−–’‘´\xa0\u202f\u2009\t", "--'''    ")
_CURRENCY = r"(?:[^\d\s.,'()+/-]+\.??)?"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY}) ?(?P<inner_sign>[-+]?)"
    r"(?P<number>\d[\d.,' ]*?|(?<![a-z])[.,]\d+)(?:[.,]--?)?"  # 12,- is a whole amount
    r"(?:[eE](?P<exponent>[-+]?\d{1,3})|/(?P<denominator>\d{1,15}))?"
    rf" ?(?P<after>{_CURRENCY})(?P<last_sign>-?)",
    re.ASCII,
)


_DIGITS = b"0123456789"
_AS_NINES = bytes.maketrans(_DIGITS, b"9999999999")
_NOT_DIGITS = bytes(code for code in range(256) if code not in _DIGITS)
_MARK_NAMES = {".": "point", ",": "comma"}

MOST_EXPONENT = 100


def currencies(written: str) -> frozenset[str]:
    """The codes that a sign or code may stand for: all if it is blank, and none if it is no currency."""
    return _MEANINGS.get(written.upper().removesuffix("."), frozenset()) if written else ANY_CURRENCY


def _number_with(decimal_mark: str, thousands_marks: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}([{thousands_marks}])\d{{3}}(?:\1\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if "," in thousands_marks else ""
    return re.compile(rf"(?:\d*|{western}{indian})(?:[{decimal_mark}](?P<decimals>\d*))?", re.ASCII)


_NUMBERS = {".": _number_with(".", ",' "), ",": _number_with(",", ".' ")}


class AmountPattern(NamedTuple):
    """What the shape of a written amount says, whatever its digits are."""

    decimals: dict[str, int]
    """For each decimal mark with which it is a number, how many digits follow that mark."""
    digits: int = 0
    """How many digits come before any exponent or denominator."""
    negative: bool = False
    exponent_sign: int = 0
    is_fraction: bool = False
    currencies: frozenset[str] = ANY_CURRENCY
    suggests_point: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.decimals.values())) > 1


NOT_A_NUMBER = AmountPattern({})


def parse_pattern(written: str) -> AmountPattern:
    """Parse the shape of a written amount. Only the digits' places matter, and whether the first is 0."""
    written = " ".join(written.translate(_PLAIN_CHARACTERS).split()).lstrip("'")
    in_parentheses = written.startswith("(") and written.endswith(")")  # a negative amount in accounts
    if len(written) > _LONGEST_AMOUNT or not (
        parts := _AMOUNT.fullmatch(written[1:-1] if in_parentheses else written)
    ):
        return NOT_A_NUMBER
    number = parts["number"]
    exponent = parts["exponent"]
    found = {mark: form.fullmatch(number) for mark, form in _NUMBERS.items()}
    decimals = {mark: len(match["decimals"] or "") for mark, match in found.items() if match}
    possible = currencies(parts["before"]) & currencies(parts["after"])
    if not decimals or not possible:
        return NOT_A_NUMBER
    exponent_sign = 0
    if exponent:  # its one mark is a decimal mark, whichever the column has
        decimals = dict.fromkeys(_NUMBERS, max(decimals.values()))
        exponent_sign = -1 if exponent.startswith("-") else 1
    return AmountPattern(
        decimals=decimals,
        digits=sum(map(str.isdigit, number)),
        negative=in_parentheses or "-" in (parts["sign"], parts["inner_sign"], parts["last_sign"]),
        exponent_sign=exponent_sign,
        is_fraction=parts["denominator"] is not None,
        currencies=possible,
        suggests_point="," in number and bool(COMMA_FOR_THOUSANDS.match(written)),
    )


@dataclass(frozen=True)
class AmountNotation:
    """What is known of how a column writes its amounts."""

    decimal: str | None = None
    currencies: frozenset[str] = ANY_CURRENCY


def parse_amounts(
    cells: ArrowArray, bad: BadRows, notation: AmountNotation, usual_decimal: str | None
) -> tuple[Amounts, AmountNotation]:
    """Parse a column of text as amounts, and give what it shows of its notation.

    Negative amounts have negative digits. `usual_decimal` holds where the cells leave the mark open.
    """
    column = _AmountColumn(cells)
    unfit = column.each(lambda pattern: not pattern.decimals)
    bad.reject(unfit, lambda row: f"the weight {quoted(cells[row])} is not a number")
    notation = AmountNotation(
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


class _AmountColumn:
    """Splits each cell into its pattern and its digits, without a slow regular expression per cell."""

    def __init__(self, cells: ArrowArray) -> None:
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

    def _parted(self, rows: slice) -> tuple[tuple[ArrowArray, Array], bytes]:
        offsets = text_offsets(self.cells[rows])
        data = self.cells.buffers()[2][offsets[0] : offsets[-1]].to_pybytes()
        patterns = texts_over(data.translate(_AS_NINES), offsets - offsets[0])
        return encoded_block(patterns), data.translate(None, _NOT_DIGITS)

    def each(self, fact: Callable[[AmountPattern], Any]) -> Array:
        """For each row, a fact about its pattern."""
        return np.array(list(map(fact, self.patterns))).take(self._places)

    def first(self, test: Callable[[AmountPattern], bool], bad: BadRows) -> int | None:
        """The first row that is not bad and whose pattern passes."""
        return first_true(self.each(test) & ~bad.mask) if any(map(test, self.patterns)) else None

    def digits(self, start: Array | int, stop: Array | None) -> ArrowArray:
        """A stretch of each row's digits."""
        bounds = np.empty(2 * len(self.cells), np.int64)
        bounds[0::2] = self._offsets[:-1] + start
        bounds[1::2] = self._offsets[1:] if stop is None else self._offsets[:-1] + stop
        if np.array_equal(bounds[2::2], bounds[1:-1:2]):
            return texts_over(self._digits, np.append(bounds[0::2], bounds[-1]))
        return picked(texts_over(self._digits, bounds), np.arange(0, len(bounds), 2))


def _evident_decimal(column: _AmountColumn, bad: BadRows, usual: str | None) -> str | None:
    """Tell the column's decimal mark from its cells; None if it makes no difference."""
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


def _one_currency(column: _AmountColumn, bad: BadRows, possible: frozenset[str]) -> frozenset[str]:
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


def _leading_digits(digits: ArrowArray) -> tuple[Array, Array | int, bool]:
    """The first digits as a number, rounded up; how many more follow; and whether that changed any."""
    lengths = np.diff(text_offsets(digits))
    if lengths.max() <= MOST_DIGITS:
        return _integers(digits if lengths.all() else pc.ascii_lpad(digits, 1, "0")), 0, False
    digits = pc.ascii_lpad(pc.ascii_ltrim(digits, "0"), 1, "0")
    is_cut = np.diff(text_offsets(pc.ascii_rtrim(digits, "0"))) > MOST_DIGITS
    dropped = np.maximum(np.diff(text_offsets(digits)) - MOST_DIGITS, 0)
    return _integers(pc.utf8_slice_codeunits(digits, 0, MOST_DIGITS)) + is_cut, dropped, bool(is_cut.any())


def _integers(digits: ArrowArray) -> Array:
    return np.concatenate(
        in_threads(lambda rows: as_numpy(digits[rows].cast(pa.int64())), row_blocks(len(digits)))
    )


def _divided(amounts: Amounts, denominators: Array) -> Amounts:
    """Divide by the denominators: exactly if the common one leaves room, and otherwise rounded up."""
    room = 10**MOST_DIGITS // max(int(np.abs(amounts.digits).max()), 1)
    divisor = 1
    for denominator in np.unique(denominators).tolist():
        if (divisor := math.lcm(divisor, denominator)) > room:
            break
    else:
        return replace(amounts, digits=amounts.digits * (divisor // denominators), divisor=divisor)
    digits = amounts.digits.copy()
    exponents = amounts.exponents.copy()
    for row in np.flatnonzero(denominators > 1).tolist():
        numerator = int(digits[row])
        denominator = int(denominators[row])
        places = max(MOST_DIGITS - 1 - len(str(numerator)) + len(str(denominator)), 0)
        digits[row] = -(-numerator * 10**places // denominator)
        exponents[row] -= places
    return Amounts(digits, exponents, rounded=True)


def parse_weights(
    cells: ArrowArray, bad: BadRows, notation: AmountNotation, usual_decimal: str | None
) -> tuple[Amounts, AmountNotation]:
    """Parse a column as amounts, which are 0 in bad rows, and give what its cells add to `notation`."""
    kind = cells.type
    is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    if not (is_number or is_text(cells) or pa.types.is_null(kind)):
        raise bad.origin.error(0, f"a weight must be a number, not of type {kind}")
    bad.reject(is_blank(cells), lambda _: "the weight is missing")
    if (amounts := _short_numbers(cells, bad)) is None:
        written = pc.coalesce(cells.cast(TEXT), text(""))
        if is_number:
            amounts, _ = parse_amounts(written, bad, AmountNotation("."), None)
        else:
            amounts, notation = parse_amounts(written, bad, notation, usual_decimal)

    bad.reject(amounts.digits < 0, lambda row: f"the weight {quoted(cells[row])} is negative")
    if np.abs(amounts.exponents).max() > MOST_EXPONENT - MOST_DIGITS:
        sizes = np.log10(np.maximum(amounts.digits, 1)) + amounts.exponents
        cause = f"is outside 1e-{MOST_EXPONENT} to 1e{MOST_EXPONENT}"
        outside = (np.abs(sizes) > MOST_EXPONENT) & (amounts.digits > 0)
        bad.reject(outside, lambda row: f"the weight {quoted(cells[row])} {cause}")
    unused = bad.mask | (amounts.digits == 0)
    digits = np.where(unused, 0, amounts.digits)
    exponents = np.where(unused, 0, amounts.exponents)
    return replace(amounts, digits=digits, exponents=exponents.astype(np.int16)), notation


def _short_numbers(cells: ArrowArray, bad: BadRows) -> Amounts | None:
    """Read integers and floats of few decimals without parsing them as text; None for others."""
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
    """Give each event the weight of its rows, which must agree.

    `numbers` is each row's event, and `firsts` each event's first row.
    """
    plain = weights.without_final_zeros()
    first_rows = firsts[numbers]
    differ = (plain.digits != plain.digits[first_rows]) | (plain.exponents != plain.exponents[first_rows])
    origin.refuse(differ, "the rows of this event differ in weight, but an edge has just one")
    return weights.take(firsts)
