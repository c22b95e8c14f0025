"""Cancelling the crumbs of excess and of spare capacity that sweeps leave all over a graph.

Push-relabel would be slow to match them. They are small beside the shares, so a tree of edges that can pass
load both ways carries them all at once. This only moves shares, so it cannot make an answer wrong.
"""

from cap.engine.exact.core import Core
from cap.native import inline, routine

_WIDE_BITS = 10  # an edge is wide if each endpoint has at least 2 ** -10 of a step of weight


@inline
def _grow_tree(c: Core, root: int) -> int:
    """List a tree in `queue`, with each vertex's incidence to its parent in `cursors`. Returns its size."""
    least = c.units >> _WIDE_BITS
    c.queue[0], c.queued[root], head, tail = root, 1, 0, 1
    while head < tail:
        v = c.queue[head]
        head += 1
        for entry in range(c.starts[v], c.starts[v + 1]):
            u, own = c.neighbours[entry], c.lists[entry]
            if not c.queued[u] and min(c.incidences[own].share, c.incidences[own ^ 1].share) > least:
                c.queued[u], c.cursors[u], c.queue[tail] = 1, own ^ 1, u
                tail += 1
    return tail


@routine
def cancel_along_trees(c: Core) -> None:
    """Pass excess and spare capacity up trees of wide edges, each vertex settling with its parent."""
    for i in range(c.active_count):
        c.queued[c.active[i]] = 0
    for i in range(c.active_count):
        root = c.active[i]
        if c.queued[root] or c.loads[root] <= c.capacity:
            continue
        for place in range(_grow_tree(c, root) - 1, 0, -1):
            v = c.queue[place]
            own, parents = c.incidences[c.cursors[v]], c.incidences[c.cursors[v] ^ 1]
            amount = max(-parents.share, min(own.share, c.loads[v] - c.capacity))
            own.share -= amount
            parents.share += amount
            c.loads[v] -= amount
            c.loads[parents.vertex] += amount
            c.cursors[v] = c.starts[v]
