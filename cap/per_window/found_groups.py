"""The groups found in a stream's windows, and the live edges inside them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cap.io.base.arrays import Array, Rows
from cap.stream import Label, Stream

TimeSpan = tuple[str, str]
"""The first and the last time that a window covers."""


class FoundGroup(NamedTuple):
    """A vertex set found in one window, in the input's own names and weights."""

    vertices: list[Label] | None
    """None if a user's program gave only their number."""
    size: int
    edges: int
    weight: Fraction
    upper: Fraction | None
    """The method's bound on the optimum, if it has one."""
    note: str = ""
    """Why the window has no such set, or what is missing from it."""

    @property
    def density(self) -> float:
        """The weight divided by the size, or NaN if the window has no such set."""
        if self.note and not self.size:
            return math.nan
        return float(self.weight / max(self.size, 1))


NO_EDGES = FoundGroup([], size=0, edges=0, weight=Fraction(0), upper=Fraction(0))


class ResultRow(NamedTuple):
    """A group's place in a table of results: its window, and its number among that window's groups."""

    label: Label
    window: TimeSpan | None
    rank: int | None
    group: FoundGroup


def windows_of(stream: Stream) -> list[tuple[Label, TimeSpan | None]]:
    """Each query's label, and the first and last time of its window if the stream knows them."""
    windows: Sequence[TimeSpan | None] = stream.query_windows or [None] * len(stream.query_labels)
    return list(zip(stream.query_labels, windows, strict=True))


def result_rows(stream: Stream, groups: Sequence[Sequence[FoundGroup]]) -> list[ResultRow]:
    """A row for each group of each window, numbered from 1. A window with none has a row with no number."""
    rows = []
    for (label, window), found in zip(windows_of(stream), groups, strict=True):
        rows += [ResultRow(label, window, rank, group) for rank, group in enumerate(found, 1)]
        if not found:
            rows.append(ResultRow(label, window, None, NO_EDGES))
    return rows


def weight_of(stream: Stream, edges: Array) -> Fraction:
    """The weight of some edges as the input gave it, even if the method saw it rounded up."""
    if stream.weights is None:
        return Fraction(len(edges))
    counted = Fraction(int(stream.weights[edges].sum()), stream.weight_scale)
    if stream.unrounded_weights is None:
        return counted
    return min(counted, Fraction(math.fsum(stream.unrounded_weights[edges])))


def counts_and_weights(stream: Stream, sets: Iterable[Sequence[int]]) -> list[tuple[int, Fraction]]:
    """For the set of each query, the number and the weight of the live edges inside it."""
    return [(len(edges), weight_of(stream, edges)) for edges in edges_inside(stream, sets)]


def holding_sets(edges: Rows, set_of: Array) -> Array:
    """For each edge, the number of the set that holds it whole, or -1.

    The sets are disjoint, and `set_of` has the number of each vertex's set.
    """
    if not len(edges):
        return np.zeros(0, set_of.dtype)
    owners = set_of[edges.values]
    starts = edges.offsets[:-1]
    lowest = np.minimum.reduceat(owners, starts)
    return np.where(lowest == np.maximum.reduceat(owners, starts), lowest, -1)


def live_edges(stream: Stream) -> Iterator[Array]:
    """For each query, the numbers of the live edges, ascending."""
    gone = np.zeros(stream.edge_count, bool)
    live = np.zeros(0, np.int32)
    done = 0
    for step in stream.query_steps.tolist():
        updates = stream.updates[done:step]
        done = step
        gone[~updates[updates < 0]] = True
        live = np.append(live, updates[updates >= 0])
        live = live[~gone[live]]
        yield live


def edges_inside(stream: Stream, sets: Iterable[Sequence[int]]) -> Iterator[Array]:
    """For the set of each query, the numbers of the live edges inside it."""
    edges = Rows(stream.offsets, stream.endpoints)
    chosen = np.zeros(stream.n, bool)
    for live, vertices in zip(live_edges(stream), map(list, sets), strict=True):
        chosen[vertices] = True
        candidates = live[chosen[stream.endpoints[stream.offsets[live]]]]  # their first vertex is chosen
        members = edges.take(candidates)
        outside_so_far = np.append(0, np.cumsum(~chosen[members.values]))[members.offsets]
        chosen[vertices] = False
        yield candidates[np.diff(outside_so_far) == 0]
