"""How amounts are written. A column has few patterns, such as "$9,999.99", so each is parsed only once."""

import re
from typing import NamedTuple

from cap.io.values.currencies import ANY_CURRENCY, COMMA_FOR_THOUSANDS, currencies

_LONGEST = 400
_PLAIN_CHARACTERS = str.maketrans("−–’‘´\xa0\u202f\u2009\t", "--'''    ")
_CURRENCY = r"(?:[^\d\s.,'()+/-]+\.??)?"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY}) ?(?P<inner_sign>[-+]?)"
    r"(?P<number>\d[\d.,' ]*?|(?<![a-z])[.,]\d+)(?:[.,]--?)?"  # 12,- is a whole amount
    r"(?:[eE](?P<exponent>[-+]?\d{1,3})|/(?P<denominator>\d{1,15}))?"
    rf" ?(?P<after>{_CURRENCY})(?P<last_sign>-?)",
    re.ASCII,
)


def _number_with(decimal_mark: str, thousands_marks: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}([{thousands_marks}])\d{{3}}(?:\1\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if "," in thousands_marks else ""
    return re.compile(rf"(?:\d*|{western}{indian})(?:[{decimal_mark}](?P<decimals>\d*))?", re.ASCII)


_NUMBERS = {".": _number_with(".", ",' "), ",": _number_with(",", ".' ")}


class Pattern(NamedTuple):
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


NOT_A_NUMBER = Pattern({})


def parse_pattern(written: str) -> Pattern:
    """Only the places of the digits matter, and whether the first is 0."""
    written = " ".join(written.translate(_PLAIN_CHARACTERS).split()).lstrip("'")
    in_parentheses = written.startswith("(") and written.endswith(")")  # a negative amount in accounts
    if len(written) > _LONGEST or not (
        parts := _AMOUNT.fullmatch(written[1:-1] if in_parentheses else written)
    ):
        return NOT_A_NUMBER
    number, exponent = parts["number"], parts["exponent"]
    found = {mark: form.fullmatch(number) for mark, form in _NUMBERS.items()}
    decimals = {mark: len(match["decimals"] or "") for mark, match in found.items() if match}
    possible = currencies(parts["before"]) & currencies(parts["after"])
    if not decimals or not possible:
        return NOT_A_NUMBER
    exponent_sign = 0
    if exponent:  # its one mark is a decimal mark, whichever the column has
        decimals = dict.fromkeys(_NUMBERS, max(decimals.values()))
        exponent_sign = -1 if exponent.startswith("-") else 1
    return Pattern(
        decimals=decimals,
        digits=sum(map(str.isdigit, number)),
        negative=in_parentheses or "-" in (parts["sign"], parts["inner_sign"], parts["last_sign"]),
        exponent_sign=exponent_sign,
        is_fraction=parts["denominator"] is not None,
        currencies=possible,
        suggests_point="," in number and bool(COMMA_FOR_THOUSANDS.match(written)),
    )
