"""What the sets that a method found hold, in the input's own terms."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cap.io.base.arrays import Array, Rows
from cap.stream import Label, Stream


class Found(NamedTuple):
    """A set in one window, in the input's own names and weights."""

    vertices: list[Label]
    edges: int
    weight: Fraction
    upper: Fraction | None
    note: str = ""
    """Why the window has no such set, or what is missing from it."""

    @property
    def density(self) -> float:
        return (
            math.nan if self.note and not self.vertices else float(self.weight / max(len(self.vertices), 1))
        )


NO_EDGES = Found([], 0, Fraction(0), Fraction(0))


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
    """For each edge, the one of some disjoint sets that holds it whole, or -1. `set_of` is each vertex's."""
    if not len(edges):
        return np.zeros(0, set_of.dtype)
    owners, starts = set_of[edges.values], edges.offsets[:-1]
    lowest = np.minimum.reduceat(owners, starts)
    return np.where(lowest == np.maximum.reduceat(owners, starts), lowest, -1)


def live_edges(stream: Stream) -> Iterator[Array]:
    """For each query, the numbers of the live edges, ascending."""
    gone, live, done = np.zeros(stream.edge_count, bool), np.zeros(0, np.int32), 0
    for step in stream.query_steps.tolist():
        updates, done = stream.updates[done:step], step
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
