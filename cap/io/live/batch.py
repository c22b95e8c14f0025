"""Events of live input, as Python values."""

from fractions import Fraction
from typing import Any, NamedTuple

from cap.io.live.clock import Time
from cap.stream import Label

Edge = frozenset[Label]

NO_EDGE: Edge = frozenset([""])
"""An event with no member still moves the clock, as one with a single member does."""


class LiveEvents(NamedTuple):
    """Some events as columns, each event with the line that it came from."""

    lines: list[int]
    times: list[Time]
    edges: list[Edge]
    weights: list[int | Fraction] | None = None
    signs: list[int] | None = None
    """-1 where an event deletes its edge."""

    def chosen(self, rows: list[int]) -> "LiveEvents":
        columns: list[Any] = [None if column is None else [column[row] for row in rows] for column in self]
        return LiveEvents(*columns)

    def part(self, rows: slice) -> "LiveEvents":
        weights = None if self.weights is None else self.weights[rows]
        signs = None if self.signs is None else self.signs[rows]
        return LiveEvents(self.lines[rows], self.times[rows], self.edges[rows], weights, signs)
