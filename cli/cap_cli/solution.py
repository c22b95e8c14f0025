"""What `cap solve` shows: a row for each window's set, or for each of its groups."""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from cap.per_window.answers import NO_EDGES, Found
from cap.stream import Label, Stream

Item = TypeVar("Item")
Dates = tuple[str, str] | None


@dataclass(frozen=True)
class ShownSet:
    """The answer to one query, or one of its ranked groups."""

    label: Label
    window: Dates
    edges: int
    weight: Fraction
    size: int
    upper: Fraction | None
    vertices: list[Label] | None
    """None if a program gave only their number."""
    rank: int | None = None
    note: str = ""
    """Why the window has no answer, or what is missing from it."""

    @property
    def density(self) -> float:
        return math.nan if self.note and not self.size else float(self.weight / max(self.size, 1))


@dataclass(frozen=True)
class Solution:
    """All that is printed or plotted for one stream."""

    description: str
    stream: Stream
    seconds: float
    groups: list[ShownSet]
    """One for each query."""
    method: str = "layers"
    epsilon: Fraction | None = None
    certify: str | None = None
    counters: dict[str, float] = field(default_factory=dict)
    ranked: list[list[ShownSet]] | None = None
    """With --groups, each query's groups."""
    min_size: int | None = None
    around: list[str] | None = None

    @property
    def rows(self) -> list[ShownSet]:
        """With --groups, a window without edges keeps its one row."""
        if self.ranked is None:
            return self.groups
        return [row for one, ranked in zip(self.groups, self.ranked, strict=True) for row in ranked or [one]]


def windows_of(stream: Stream) -> list[tuple[Label, Dates]]:
    """Each query's label, and the first and last time of its window if the stream knows them."""
    windows: Sequence[Dates] = stream.query_windows or [None] * len(stream.query_labels)
    return list(zip(stream.query_labels, windows, strict=True))


def with_progress(per_window: Iterable[Item], stream: Stream) -> Iterable[Item]:
    """Show a progress bar on a terminal, once the loop has taken a second."""
    if not sys.stderr.isatty():
        return per_window
    from tqdm import tqdm

    return tqdm(per_window, total=len(stream.query_steps), unit=" windows", delay=1, leave=False)


def first_sets(stream: Stream, sets: list[list[Found]], rank: int | None = None) -> list[ShownSet]:
    """Each window's first set, or an empty one."""
    windows = zip(windows_of(stream), sets, strict=True)
    return [_shown(*when, found[0], rank) if found else _shown(*when, NO_EDGES) for when, found in windows]


def ranked_sets(stream: Stream, sets: list[list[Found]]) -> list[list[ShownSet]]:
    """Each window's groups, numbered from 1."""
    windows = zip(windows_of(stream), sets, strict=True)
    return [[_shown(*when, one, rank) for rank, one in enumerate(found, 1)] for when, found in windows]


def _shown(label: Label, window: Dates, found: Found, rank: int | None = None) -> ShownSet:
    vertices, edges, weight, upper, note = found
    return ShownSet(label, window, edges, weight, len(vertices), upper, vertices, rank, note)
