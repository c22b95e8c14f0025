"""What readers hand to recipes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cap.errors import InputError
from cap.stream import Label
from cap_datasets.arrays import Array, Rows

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class Origin:
    """Where a list of records came from, for messages."""

    source: str
    numbers: Array | None = None
    """Each record's line (or other unit), if not simply 1, 2, 3, ..."""
    unit: str = "line"

    def error(self, record: int, cause: str) -> InputError:
        number = record + 1 if self.numbers is None else self.numbers[record]
        return InputError(f"{self.source}, {self.unit} {number}: {cause}")

    def take(self, records: Array) -> "Origin":
        return Origin(self.source, records + 1 if self.numbers is None else self.numbers[records], self.unit)


@dataclass(frozen=True, kw_only=True)
class Events:
    """Groups of vertices in the order of the input, with any repeats and one-vertex groups still in."""

    origin: Origin
    members: Rows
    """Indexes into `names`."""
    names: Sequence[Label]
    times: Array | None
    """Integers, floats or datetime64[us]."""
    weights: Array | None = None
    """The third column of an edge list."""
    recipe: str | None = "calendar"
    """The recipe that the input itself suggests; None if the user has to choose."""


def ids_or_names(written: list[str]) -> Sequence[Label]:
    """Integers if every name is one and would be written back the same, so that 007 stays text."""
    return [int(name) for name in written] if all(map(_PLAIN_INTEGER.fullmatch, written)) else written
