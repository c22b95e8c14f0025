"""Finding the subtrees that a move of the level makes heavy or light, without visiting the others.

A vertex's key is its subtree's mass ÷ size, which must stay below λ. An edge's is size ÷ mass, which must not
pass 1/λ. Each kind of key forms the leaves of a tree of upper bounds, in which the items 0 to FAN - 1 are the
top, and item i bounds the FAN items from FAN·(i + 1) on. Keys and bounds may be stale, but are never too low.
They are floats, and only choose the nodes that are then tested in integers.
"""

import numpy as np

from cap.engine.forest.nodes import Forest
from cap.native import Vector, inline

FAN_BITS = 3
FAN = 1 << FAN_BITS
MARGIN = 1 - 2.0**-48
"""A limit is lowered by this factor, which is more than a key and the limit can be rounded by."""


def new_keys(leaves: int) -> Vector:
    """An empty tree of bounds with at least this many leaves."""
    return np.zeros(FAN * (leaves // (FAN - 1) + 2), np.float64)


@inline
def first_leaf(keys: Vector) -> int:
    return (len(keys) >> FAN_BITS) - 1


@inline
def _set_key(keys: Vector, leaf: int, key: float) -> None:
    item = first_leaf(keys) + leaf
    keys[item] = key
    while item >= FAN:
        item = (item >> FAN_BITS) - 1
        if keys[item] >= key:
            return
        keys[item] = key


@inline
def update_key(f: Forest, x: int) -> None:
    """Set a node's key from its subtree's sums.

    Call this when a node has a new parent or new sums, and for a light root outside.
    """
    node = f.nodes[x]
    if x < f.first_edge:
        _set_key(f.vertex_keys, x, node.mass / node.size)
    elif node.size > 0:
        _set_key(f.edge_keys, x - f.first_edge, node.size / node.mass)


@inline
def largest_among(keys: Vector, first: int) -> float:
    largest: float = keys[first]
    for item in range(first + 1, first + FAN):
        largest = keys[item] if keys[item] > largest else largest
    return largest


@inline
def _sift(keys: Vector, first: int, limit: float, found: Vector, stop: int) -> tuple[float, int]:
    """Append those of FAN siblings that reach the limit to `found`. Returns the rest's largest, and the end.

    No branch depends on a key, as none could be predicted.
    """
    largest = 0.0
    for item in range(first, first + FAN):
        key = keys[item]
        found[stop] = item
        stop += key >= limit
        key *= key < limit
        largest = key if key > largest else largest
    return largest, stop


@inline
def take_at_least(keys: Vector, limit: float, found: Vector) -> tuple[int, int]:
    """Clear the leaves whose keys reach the limit, and return from where to where `found` lists them.

    The search is breadth-first, so it lists all inner items before any leaf. It corrects their bounds.
    """
    start = 0
    _, stop = _sift(keys, 0, limit, found, 0)
    while start < stop and found[start] < first_leaf(keys):
        item = found[start]
        keys[item], stop = _sift(keys, FAN * (item + 1), limit, found, stop)
        start += 1
    place = start - 1
    while place >= 0 and found[place] >= FAN:
        item = found[place]
        parent = (item >> FAN_BITS) - 1
        keys[parent] = keys[item] if keys[item] > keys[parent] else keys[parent]
        place -= 1
    for place in range(start, stop):
        keys[found[place]] = 0.0
    return start, stop


def with_more_leaves(keys: Vector, old_leaves: int, leaves: int) -> Vector:
    """A larger tree with the same keys."""
    larger = new_keys(leaves)
    old_first, first = len(keys) // FAN - 1, len(larger) // FAN - 1
    larger[first : first + old_leaves] = keys[old_first : old_first + old_leaves]
    stop = first
    while stop > 0:
        start = (stop - 1) // FAN  # the items from here to `stop` have all their children from `stop` on
        larger[start:stop] = larger[FAN * (start + 1) : FAN * (stop + 1)].reshape(-1, FAN).max(axis=1)
        stop = start
    return larger
