"""Cyclic doubly linked lists of numbered items, whose records have the fields `next` and `previous`."""

import numpy as np

from cap.native import Vector, inline
from cap_baselines.storage import record

RING = record(first=np.int32, length=np.int32)
LINK = record(next=np.int32, previous=np.int32)


@inline
def append(ring: Vector, links: Vector, item: int) -> None:
    """Put an item at the end, which is just before the first."""
    if ring.length == 0:
        ring.first = links[item].next = links[item].previous = item
    else:
        last = links[ring.first].previous
        links[item].next, links[item].previous = ring.first, last
        links[last].next = links[ring.first].previous = item
    ring.length += 1


@inline
def remove(ring: Vector, links: Vector, item: int) -> None:
    """Take an item out of its ring."""
    following, previous = links[item].next, links[item].previous
    links[previous].next, links[following].previous = following, previous
    if ring.first == item:
        ring.first = following
    ring.length -= 1
