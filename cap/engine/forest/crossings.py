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
def next_at_least(keys: Vector, item: int, limit: float) -> int:
    """The next leaf after this item whose key reaches the limit; -1 both starts and ends a search.

    Bounds are corrected on the way.
    """
    while True:
        while item >= FAN and (item + 1) % FAN == 0:
            parent = (item >> FAN_BITS) - 1
            keys[parent] = largest_among(keys, item + 1 - FAN)
            item = parent
        item += 1
        if item == FAN:
            return -1
        while keys[item] >= limit:
            if item >= first_leaf(keys):
                return item
            item = (item + 1) << FAN_BITS


def with_more_leaves(keys: Vector, old_leaves: int, leaves: int) -> Vector:
    """A larger tree with the same keys."""
    larger = new_keys(leaves)
    old_first, first = len(keys) // FAN - 1, len(larger) // FAN - 1
    larger[first : first + old_leaves] = keys[old_first : old_first + old_leaves]
    stop = first
    while stop > 0:
        start = max(
            (stop - 1) // FAN, 0
        )  # the items from here to `stop` have all their children from `stop` on
        larger[start:stop] = larger[FAN * (start + 1) : FAN * (stop + 1)].reshape(-1, FAN).max(axis=1)
        stop = start
    return larger
