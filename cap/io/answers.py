"""What the sets that a method found hold, in the input's own terms."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from cap.io.base.arrays import Array, Rows
from cap.stream import Stream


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


def edges_inside(stream: Stream, sets: Iterable[Sequence[int]]) -> Iterator[Array]:
    """For the set of each query, the numbers of the live edges inside it."""
    edges = Rows(stream.offsets, stream.endpoints)
    gone, chosen = np.zeros(stream.edge_count, bool), np.zeros(stream.n, bool)
    live, done = np.zeros(0, np.int32), 0
    for step, vertices in zip(stream.query_steps.tolist(), map(list, sets), strict=True):
        updates, done = stream.updates[done:step], step
        gone[~updates[updates < 0]] = True
        live = np.append(live, updates[updates >= 0])
        live = live[~gone[live]]
        chosen[vertices] = True
        candidates = live[chosen[stream.endpoints[stream.offsets[live]]]]  # their first vertex is chosen
        members = edges.take(candidates)
        outside_so_far = np.append(0, np.cumsum(~chosen[members.values]))[members.offsets]
        chosen[vertices] = False
        yield candidates[np.diff(outside_so_far) == 0]
