"""Algorithm 2, the residual search, and the transfer along the path that it finds."""

from cap.engine.incidences import give_share, take_share
from cap.engine.loads import raise_load
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline


@inline
def search(s: State, root: int) -> int:
    """Search breadth-first from the root for a vertex loaded below the threshold.

    Returns that vertex, or NONE with the reached set R in the queue.
    """
    vertices, cells, lists, queue = s.vertices, s.cells, s.lists, s.queue
    stamp, threshold = fresh_stamp(s), s.threshold
    vertices[root].stamp, queue[0] = stamp, root
    head, tail, scans = 0, 1, 0
    while head < tail:
        vertex = vertices[queue[head]]
        head += 1
        start, owned = vertex.start, vertex.owned
        position = vertex.cursor if vertex.cursor < owned else 0
        for _ in range(owned):
            scans += 1
            donor = lists[start + position]
            first = donor - cells[donor].offset
            if cells[first].stamp != stamp:
                cells[first].stamp = stamp
                for cell in range(first, first + cells[first].size):
                    v = cells[cell].vertex
                    reached = vertices[v]
                    if reached.stamp != stamp:
                        reached.stamp, reached.donor, reached.receiver = stamp, donor, cell
                        if reached.load < threshold:
                            vertex.cursor = position * s.fast
                            s.scans += scans
                            return int(v)
                        queue[tail] = v
                        tail += 1
            position = position + 1 if position + 1 < owned else 0
    s.scans += scans
    s.queue_size = tail
    return NONE


@inline
def transfer(s: State, root: int, destination: int, wanted: int) -> None:
    """Move up to `wanted` units along the path found, as far as its smallest donor share allows."""
    amount, v = wanted, destination
    while v != root:
        donor = s.cells[s.vertices[v].donor]
        amount, v = min(amount, donor.share), donor.vertex
    v = destination
    while v != root:
        step = s.vertices[v]
        take_share(s, step.donor, amount)
        give_share(s, step.receiver, amount)
        v = s.cells[step.donor].vertex
    s.vertices[root].load -= amount
    raise_load(s, destination, amount)
    s.paths += 1
    s.moved += amount
