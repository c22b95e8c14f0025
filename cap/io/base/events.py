"""What readers hand to recipes."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.amounts import Amounts
from cap.io.base.arrays import Array, Rows, first_true
from cap.stream import Label

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

Cause = Callable[[int], str]
"""What is wrong with the record at this place."""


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
    """Records that are numbered through several files."""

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
    """Integers if every name is one and would be written back the same, so that 007 stays text."""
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
    """Clock readings of our era have about 10 digits in seconds, 13 in milliseconds, and so on."""
    largest = float(times.max())
    limits = {None: 1e8, "s": 1e10, "ms": 1e14, "us": 1e17}
    return next((unit for unit, limit in limits.items() if largest < limit), "ns")
