"""How many edges an answer holds, which a method on a weighted stream does not say."""

from collections.abc import Iterable, Sequence

import numpy as np

from cap.io.base.arrays import Rows
from cap.stream import Stream


def edge_counts(stream: Stream, sets: Iterable[Sequence[int]]) -> list[int]:
    """For the set of each query, the live edges inside it."""
    edges, live, done, counts = Rows(stream.offsets, stream.endpoints), np.zeros(0, np.int32), 0, []
    gone, chosen = np.zeros(stream.edge_count, bool), np.zeros(stream.n, bool)
    for step, vertices in zip(stream.query_steps.tolist(), map(list, sets), strict=True):
        updates, done = stream.updates[done:step], step
        gone[~updates[updates < 0]], chosen[vertices] = True, True
        live = np.append(live, updates[updates >= 0])
        live = live[~gone[live]]
        near = edges.take(live[chosen[stream.endpoints[stream.offsets[live]]]])
        outside = np.append(0, np.cumsum(~chosen[near.values]))[near.offsets]
        counts.append(int(np.count_nonzero(np.diff(outside) == 0)))
        chosen[vertices] = False
    return counts
