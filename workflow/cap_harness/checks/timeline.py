"""Which edges are live when, worked out from the stream alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cap.stream import Stream

Integers = NDArray[Any]


def _ranges(starts: Integers, stops: Integers) -> Integers:
    """The ranges from each start to its stop, end to end."""
    lengths = stops - starts
    shifts: Integers = np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
    return shifts + np.arange(len(shifts))


class Timeline:
    """Answers questions about the hypergraph after any number of updates, the `step`."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        deletions = np.flatnonzero(stream.updates < 0)
        self._inserted = np.flatnonzero(stream.updates >= 0)
        self._deleted = np.full(stream.edge_count, len(stream.updates))
        self._deleted[~stream.updates[deletions]] = deletions
        last_endpoints = stream.endpoints[stream.offsets[1:] - 1]
        self._by_last = np.argsort(last_endpoints, kind="stable")
        self._by_last_start = np.searchsorted(last_endpoints[self._by_last], np.arange(stream.n + 1))
        self._chosen = np.zeros(stream.n, np.bool_)

    def edges_live_between(self, first: int, last: int) -> Integers:
        """The edges that are live at some step from `first` to `last`."""
        return np.flatnonzero(self._deleted[: np.searchsorted(self._inserted, last)] >= first)

    def live_among(self, edges: Integers, step: int) -> Integers:
        live: Integers = edges[(self._inserted[edges] < step) & (self._deleted[edges] >= step)]
        return live

    def incidences(self, edges: Integers) -> tuple[Integers, Integers]:
        """For each incidence of these edges, its edge's place among them and its vertex."""
        starts = self._stream.offsets[edges]
        stops = self._stream.offsets[edges + 1]
        places = np.repeat(np.arange(len(edges)), stops - starts)
        return places, self._stream.endpoints[_ranges(starts, stops)]

    def weights(self, edges: Integers) -> Integers:
        weights = self._stream.weights
        return np.ones(len(edges), np.int64) if weights is None else weights[edges]

    def weight_inside(self, vertices: Integers, step: int) -> int:
        """The live weight inside a set, in the stream's steps; without weights, the number of edges."""
        return int(self.weights(self.edges_inside(vertices, step)).sum())

    def edges_inside(self, vertices: Integers, step: int) -> Integers:
        """The live edges inside a set of distinct vertices."""
        edges = self._by_last[_ranges(self._by_last_start[vertices], self._by_last_start[vertices + 1])]
        edges = self.live_among(edges, step)
        places, endpoints = self.incidences(edges)
        self._chosen[vertices] = True
        leaving = places[~self._chosen[endpoints]]
        self._chosen[vertices] = False
        return np.delete(edges, leaving)
