"""Addressable binary max-heaps that share one array; the smaller item wins a tie.

`places[item]` is the item's position in its heap, counted from the heap's `start`.
"""

import numpy as np

from cap.native import Vector, inline
from cap_baselines.storage import record

HEAP = record(start=np.int32, length=np.int32)
ENTRY = np.dtype([("priority", np.int64), ("item", np.int32)])


@inline
def _beats(priority: int, item: int, other_priority: int, other_item: int) -> bool:
    return (priority > other_priority) | ((priority == other_priority) & (item < other_item))


@inline
def _put(entry: Vector, places: Vector, place: int, priority: int, item: int) -> None:
    entry.priority, entry.item = priority, item
    places[item] = place


@inline
def sift_up(heap: Vector, entries: Vector, places: Vector, place: int, priority: int, item: int) -> None:
    """Store an item at `place` or as far above it as it belongs."""
    start = heap.start
    while place > 0:
        above = (place - 1) >> 1
        parent = entries[start + above]
        if not _beats(priority, item, parent.priority, parent.item):
            break
        _put(entries[start + place], places, place, parent.priority, parent.item)
        place = above
    _put(entries[start + place], places, place, priority, item)


@inline
def sift_down(heap: Vector, entries: Vector, places: Vector, place: int, priority: int, item: int) -> None:
    """Store an item at `place` or as far below it as it belongs."""
    start, length = heap.start, heap.length
    while 2 * place + 1 < length:
        below = 2 * place + 1
        if below + 1 < length:
            left, right = entries[start + below], entries[start + below + 1]
            below += _beats(right.priority, right.item, left.priority, left.item)
        child = entries[start + below]
        if not _beats(child.priority, child.item, priority, item):
            break
        _put(entries[start + place], places, place, child.priority, child.item)
        place = below
    _put(entries[start + place], places, place, priority, item)


@inline
def push(heap: Vector, entries: Vector, places: Vector, priority: int, item: int) -> None:
    """Add an item that is not in the heap."""
    heap.length += 1
    sift_up(heap, entries, places, heap.length - 1, priority, item)


@inline
def discard(heap: Vector, entries: Vector, places: Vector, item: int) -> None:
    """Remove an item that is in the heap."""
    heap.length -= 1
    place = places[item]
    if place == heap.length:
        return
    gone, last = entries[heap.start + place], entries[heap.start + heap.length]
    if _beats(last.priority, last.item, gone.priority, gone.item):
        sift_up(heap, entries, places, place, last.priority, last.item)
    else:
        sift_down(heap, entries, places, place, last.priority, last.item)
