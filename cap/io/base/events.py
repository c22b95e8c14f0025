"""What readers hand to recipes: events, their weights, where they came from, and the rows that were bad."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true
from cap.io.base.messages import flag, log
from cap.io.base.options import Options
from cap.stream import Label

MOST_DIGITS = 18
POWERS_OF_TEN = 10 ** np.arange(MOST_DIGITS + 1)

_FEW_ROWS = 0.05
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

Cause = Callable[[int], str]
"""What is wrong with the record at this place."""


@dataclass(frozen=True)
class Amounts:
    """Weights as the input wrote them, before a common step is chosen.

    Amount i is `digits[i] * 10 ** exponents[i] / divisor`, and may be zero.
    """

    digits: Array
    exponents: Array
    divisor: int = 1
    """Above 1 only where fractions such as 1/3 occur."""
    rounded: bool = False
    """Whether some had more than MOST_DIGITS digits, and were rounded up."""

    def take(self, rows: Array) -> "Amounts":
        return replace(self, digits=self.digits[rows], exponents=self.exponents[rows])

    def as_floats(self) -> Array:
        powers = (10.0 ** np.arange(np.abs(self.exponents).max(initial=0) + 1)).take(np.abs(self.exponents))
        # Dividing by a power of ten gives the nearest float, where multiplying by its inverse does not.
        return np.where(self.exponents < 0, self.digits / powers, self.digits * powers) / self.divisor

    def as_numbers(self) -> list[int | Fraction]:
        pairs = zip(self.digits.tolist(), self.exponents.tolist(), strict=True)
        if self.divisor == 1 and (self.exponents >= 0).all():
            return [digits * 10**exponent for digits, exponent in pairs]
        return [
            Fraction(digits * 10 ** max(exponent, 0), self.divisor * 10 ** max(-exponent, 0))
            for digits, exponent in pairs
        ]

    def without_final_zeros(self) -> "Amounts":
        digits = self.digits.copy()
        exponents = self.exponents.copy()
        for zeros in (16, 8, 4, 2, 1):
            rows = np.flatnonzero(digits % 10**zeros == 0)
            digits[rows] //= 10**zeros
            exponents[rows] += zeros
        return replace(self, digits=digits, exponents=exponents)


@dataclass(frozen=True)
class Origin:
    """Where a list of records came from, for messages."""

    source: str
    numbers: Array | None = None
    """Each record's line (or other unit), if not simply 1, 2, 3, ..."""
    unit: str = "line"

    def place(self, record: int) -> str:
        return f"{self.unit} {record + 1 if self.numbers is None else self.numbers[record]}"

    def error(self, record: int, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place(record)}: {cause}")

    def refuse(self, faulty: Array, cause: str | Cause) -> None:
        """Raise the error of the first faulty record, if there is one. No option skips such a record."""
        if (record := first_true(faulty)) is not None:
            raise self.error(record, cause if isinstance(cause, str) else cause(record))

    def take(self, records: Array) -> "Origin":
        return replace(self, numbers=records + 1 if self.numbers is None else self.numbers[records])


@dataclass(frozen=True, kw_only=True)
class OriginInParts(Origin):
    """The origin of records that are numbered through several files."""

    parts: Sequence[str]
    ends: Array
    """The number of each part's last record."""

    def place(self, record: int) -> str:
        number = record + 1 if self.numbers is None else self.numbers[record]
        part = int(np.searchsorted(self.ends, number))
        before = self.ends[part - 1] if part else 0
        return f"{self.parts[part]}, {self.unit} {number - before}"


class InputRows(NamedTuple):
    """The rows of the table that some events were read from."""

    origin: Origin
    events: Array
    """Each row's event, or -1 if the row was left out."""
    columns: Callable[[Array], list[tuple[str, Any]]]
    """Gives the name and the cells of every column, for some rows in ascending order."""


@dataclass(frozen=True, kw_only=True)
class Events:
    """Groups of vertices in the order of the input, with any repeats and one-vertex groups still in."""

    origin: Origin
    members: Rows
    """Indexes into `names`."""
    names: Sequence[Label]
    times: Array | None
    """Integers, floats or datetime64[us]."""
    ends: Array | None = None
    """Where some events' rows span a long time: for each event, a time that must be in its bin too."""
    signs: Array | None = None
    """For the signed recipe, +1 to add a link and -1 to remove it."""
    weights: Amounts | None = None
    rows: InputRows | None = None
    recipe: str = "calendar"
    """The recipe that the input itself suggests."""


def ids_or_names(written: list[str]) -> Sequence[Label]:
    """Convert names to integers if all would be written back the same, so that 007 stays text."""
    return [int(name) for name in written] if all(map(_PLAIN_INTEGER.fullmatch, written)) else written


def labelled(ids: Sequence[Any], labels: Mapping[Any, str]) -> list[str]:
    """Each vertex's label, followed by its id where labels alone would not tell vertices apart."""
    names = [labels.get(vertex) or str(vertex) for vertex in ids]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name} ({vertex})" for name, vertex in zip(names, ids, strict=True)
    ]


def are_spreadsheet_days(times: Array) -> bool:
    """Whether the numbers could be days as spreadsheets count them, from about 1980 to 2060."""
    return bool(29_300 < np.median(times) < 58_500)


def clock_unit(times: Array) -> str | None:
    """Tell the unit of times since 1970 from their size; None if they are too small for that.

    Clock readings of our era have about 10 digits in seconds, 13 in milliseconds, and so on.
    """
    largest = float(times.max())
    limits = {None: 1e8, "s": 1e10, "ms": 1e14, "us": 1e17}
    return next((unit for unit, limit in limits.items() if largest < limit), "ns")


class UnclearError(InputError):
    """The error for well-formed rows that can be read in two ways.

    An option must settle it; skipping the rows does not.
    """


class BadRowError(InputError):
    """The error for a row that cannot be read, with advice on skipping it where that would help."""

    def __init__(self, fault: InputError, advice: str | None) -> None:
        super().__init__(f"{fault}; {advice}" if advice else str(fault))
        self.fault = fault
        """The place and the cause, without the advice."""

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)  # so that it can pass between processes


class BadRows:
    """Stops at the first row that cannot be read or, if asked to, collects such rows to leave them out."""

    def __init__(self, origin: Origin, rows: int, options: Options) -> None:
        self.origin = origin
        self._skip = options.bad_rows == "skip"
        self.mask = np.zeros(rows, bool)
        self._first: tuple[int, str] | None = None
        self.first_row_advice: str | None = None
        """Set where the first row may be a header. Skipping that would leave the columns misread."""

    def reject(self, mask: Array, cause: Cause, *, advise_skipping: bool = True) -> None:
        if (row := first_true(mask & ~self.mask)) is None:
            return
        if not self._skip:
            advice = self._advice(mask, advise_skipping)
            raise BadRowError(self.origin.error(row, cause(row)), advice)
        self.mask |= mask
        if self._first is None or row < self._first[0]:
            self._first = row, cause(row)

    def _advice(self, mask: Array, advise_skipping: bool) -> str | None:
        """Advise on a few bad rows. Many show that the file is misread, and the rest would mislead too."""
        count = np.count_nonzero(mask)
        if count > max(1, _FEW_ROWS * len(mask)) or count == len(mask):
            return None
        if mask[0] and self.first_row_advice:
            return self.first_row_advice
        return f"{flag('bad_rows', 'skip')} leaves out such rows" if advise_skipping else None

    def kept(self) -> Array | None:
        """Give the good rows, or None if all are good, and log what is left out."""
        if self._first is None:
            return None
        count = np.count_nonzero(self.mask)
        row, cause = self._first
        summary = f"{count:,} of {len(self.mask):,} rows"
        first = f"the first is {self.origin.place(row)}: {cause}"
        if 2 * count > len(self.mask):
            raise InputError(f"{self.origin.source}: {summary} cannot be read, too many to skip; {first}")
        log.warning("%s: left out %s; %s", self.origin.source, summary, first)
        return np.flatnonzero(~self.mask)


class CollectedBadRows(BadRows):
    """Keeps an error for each bad row, however many there are, as live input reports each."""

    def __init__(self, origin: Origin, rows: int, options: Options) -> None:
        super().__init__(origin, rows, options)
        self._errors: dict[int, InputError] = {}

    def reject(self, mask: Array, cause: Cause, *, advise_skipping: bool = True) -> None:
        for row in np.flatnonzero(mask & ~self.mask).tolist():
            self._errors[row] = self.origin.error(row, cause(row))
        self.mask |= mask

    def kept(self) -> Array | None:
        return np.flatnonzero(~self.mask) if self._errors else None

    @property
    def errors(self) -> list[InputError]:
        return [self._errors[row] for row in sorted(self._errors)]
