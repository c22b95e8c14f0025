"""Copying a whole hypergraph, given as arrays, into the bulk solver."""

from cap.engine.exact.core import Core, add_edge, add_incidence, begin
from cap.engine.state import Batch
from cap.native import inline, kernel, prefetch

_AHEAD = 48
_SMALL_EDGE = 8


@inline
def _is_new(batch: Batch, c: Core, e: int, i: int) -> bool:
    """Whether an endpoint is the first of its vertex in its edge.

    A small edge is searched, which spares a cache miss.
    """
    v = batch.endpoints[i]
    if batch.offsets[e + 1] - batch.offsets[e] > _SMALL_EDGE:
        last = c.cursors[v]
        c.cursors[v] = e
        return bool(last != e)
    for earlier in range(batch.offsets[e], i):
        if batch.endpoints[earlier] == v:
            return False
    return True


@kernel
def copy_edges(batch: Batch, c: Core, n: int) -> int:
    """Copy a batch's edges into a Core, and return the largest size. A repeated endpoint counts once."""
    begin(c, 0, 0)
    c.vertex_count = n
    c.new_edges = len(batch.offsets) - 1
    rank = 0
    for v in range(n):
        c.degrees[v] = 0
        c.cursors[v] = -1
    for e in range(len(batch.offsets) - 1):
        add_edge(c, e, batch.weights[e] if len(batch.weights) else 1)
        first = c.incidence_count
        for i in range(batch.offsets[e], batch.offsets[e + 1]):
            prefetch(c.degrees, batch.endpoints[min(i + _AHEAD, len(batch.endpoints) - 1)])
            if _is_new(batch, c, e, i):
                add_incidence(c, batch.endpoints[i], c.incidence_count - first, 0, 0)
        for incidence in range(first, c.incidence_count):
            c.incidences[incidence].size = c.incidence_count - first
        rank = max(rank, c.incidence_count - first)
    return rank
