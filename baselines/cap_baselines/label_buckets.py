"""CQ's indexes: lists of buckets in rising label order, each bucket a stack of entries.

An entry is only ever filed under its vertex's current load. A finger on the lowest bucket whose
label is at least that load makes every operation take constant time.
"""

from typing import Annotated

import numpy as np

from cap.native import Int32s, Struct, Vector, inline
from cap_baselines.storage import record, reserve

BUCKET = record(label=np.int64, next=np.int32, previous=np.int32, front=np.int32)
ENTRY = record(next=np.int32, previous=np.int32, bucket=np.int32, group=np.int32)
NOTHING = 0
"""Ends every stack and the free list. Entry 0 is a dummy that may be written to."""
BOTTOM_LABEL, TOP_LABEL = -1, 2**62


class Indexes(Struct):
    """All the indexes, which share one pool of buckets and one of entries.

    Index i lies between two buckets that stay empty: 2i, below all labels, and 2i + 1, above them.
    """

    buckets: Annotated[Vector, BUCKET]
    entries: Annotated[Vector, ENTRY]
    fingers: Int32s
    free: int
    buckets_used: int


def empty_indexes(count: int, entries: int) -> Indexes:
    """`count` indexes that share the entries 1 to `entries`."""
    buckets = reserve(2 * count + entries, BUCKET)
    bottoms, tops = buckets[0 : 2 * count : 2], buckets[1 : 2 * count : 2]
    fingers = np.arange(1, 2 * count, 2, dtype=np.int32)
    bottoms["label"], bottoms["next"] = BOTTOM_LABEL, fingers
    tops["label"], tops["previous"] = TOP_LABEL, fingers - 1
    return Indexes(
        buckets=buckets, entries=reserve(entries + 1, ENTRY), fingers=fingers, buckets_used=2 * count
    )


@inline
def lowest(indexes: Indexes, index: int) -> Vector:
    """The lowest bucket; in an empty index, one whose label is above all loads."""
    return indexes.buckets[indexes.buckets[2 * index].next]


@inline
def highest(indexes: Indexes, index: int) -> Vector:
    """The highest bucket; in an empty index, one whose label is below all loads."""
    return indexes.buckets[indexes.buckets[2 * index + 1].previous]


@inline
def follow_rise(indexes: Indexes, index: int, load: int) -> None:
    """Move the finger after the load has risen by 1."""
    finger = indexes.fingers[index]
    bucket = indexes.buckets[finger]
    above = bucket.next
    indexes.fingers[index] = above if bucket.label < load else finger


@inline
def follow_fall(indexes: Indexes, index: int, load: int) -> None:
    """Move the finger after the load has fallen by 1."""
    finger = indexes.fingers[index]
    below = indexes.buckets[finger].previous
    indexes.fingers[index] = below if indexes.buckets[below].label >= load else finger


@inline
def _open_bucket(indexes: Indexes, above: int, label: int) -> int:
    buckets, opened = indexes.buckets, indexes.free
    if opened == NOTHING:
        opened = indexes.buckets_used
        indexes.buckets_used += 1
    else:
        indexes.free = buckets[opened].next
    bucket, below = buckets[opened], buckets[above].previous
    bucket.label, bucket.next, bucket.previous = label, above, below
    buckets[below].next = buckets[above].previous = opened
    return opened


@inline
def _close_bucket(indexes: Indexes, index: int, closed: int) -> None:
    buckets = indexes.buckets
    above, below, finger = buckets[closed].next, buckets[closed].previous, indexes.fingers[index]
    buckets[below].next, buckets[above].previous = above, below
    indexes.fingers[index] = above if finger == closed else finger
    buckets[closed].next, indexes.free = indexes.free, closed


@inline
def file(indexes: Indexes, index: int, entry: int, load: int) -> None:
    """Put an entry at the front of the bucket for the current load."""
    entries, finger = indexes.entries, indexes.fingers[index]
    if indexes.buckets[finger].label != load:
        finger = _open_bucket(indexes, finger, load)
        indexes.fingers[index] = finger
    bucket, filed = indexes.buckets[finger], entries[entry]
    front = bucket.front
    filed.next, filed.previous, filed.bucket = front, NOTHING, finger
    entries[front].previous = bucket.front = entry


@inline
def unfile(indexes: Indexes, index: int, entry: int) -> None:
    """Take an entry out of its bucket."""
    entries = indexes.entries
    following, previous, bucket = entries[entry].next, entries[entry].previous, entries[entry].bucket
    entries[following].previous = previous
    if previous != NOTHING:
        entries[previous].next = following
        return
    indexes.buckets[bucket].front = following
    if following == NOTHING:
        _close_bucket(indexes, index, bucket)


@inline
def refile(indexes: Indexes, index: int, entry: int, load: int) -> None:
    """`unfile` and then `file`, skipped where they would undo each other."""
    filed = indexes.entries[entry]
    if (filed.previous != NOTHING) | (indexes.buckets[filed.bucket].label != load):
        unfile(indexes, index, entry)
        file(indexes, index, entry, load)
