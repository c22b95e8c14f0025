"""The forest's memory layout, and its lists of children and of roots.

The nodes are the vertices, and then the edges by slot. A vertex's parent is one of its edges, and an edge's
one of its vertices. A subtree is heavy if its mass ÷ its size is at least the level λ, and otherwise light.
"""

from typing import Annotated

import numpy as np

from cap.engine.state import NONE, State
from cap.engine.trace import record_change
from cap.native import Int32s, Struct, Vector, inline, ratio_exceeds

NODE = np.dtype(
    [
        ("mass", np.int64),  # the weight of the subtree's edges
        ("size", np.int32),  # the number of its vertices
        ("parent", np.int32),  # or, for a root, its kind
        ("child", np.int32),
        ("next", np.int32),  # among the parent's children, or the roots of its kind
        ("previous", np.int32),
        ("hint", np.int16),  # a vertex's depth when last measured; where a search of an edge resumes
        ("inside", np.int16),  # whether the vertex, or the whole edge, is in the witness
    ],
    align=True,
)
# An edge in a vertex's list. `neighbour` is the other end of an edge of two, and otherwise ~the incidence.
ENTRY = np.dtype([("edge", np.int32), ("neighbour", np.int32)], align=True)

# The kinds of root, each but SETTLED with a list. The heavy kinds are below SETTLED and the light ones above.
LIGHT_INSIDE = -1
LIGHT_EDGE_OUTSIDE = -2
STUCK_LIGHT = -3
SETTLED = -4  # a light vertex outside, or the hub
HEAVY_INSIDE = -5
HEAVY_OUTSIDE = -6
STUCK_HEAVY = -7
TIED = -8  # inside, exactly as dense as the level, and found stuck
KINDS = 8


class Forest(Struct):
    """The trees over vertices and edges, and the density that they are held against."""

    nodes: Annotated[Vector, NODE]
    first_edge: int  # the node of slot 0
    first_roots: Int32s  # by ~kind
    hub: int  # a member that is a root and takes any tree, as what the others lack or spare sums to 0
    level_mass: int  # λ is level_mass / level_size; once settled, that is the witness's density
    level_size: int

    # See crossings.py
    vertex_keys: Annotated[Vector, np.float64]
    edge_keys: Annotated[Vector, np.float64]
    found: Int32s  # the items that a search of either has met

    # Each vertex's edges inside the witness; see members.py
    entries: Annotated[Vector, ENTRY]
    entries_end: int


@inline
def is_heavy(f: Forest, x: int) -> bool:
    """Whether the subtree below a node is at least as dense as the level λ."""
    node = f.nodes[x]
    return not ratio_exceeds(f.level_mass, f.level_size, node.mass, node.size)


@inline
def may_have_parent(f: Forest, x: int) -> bool:
    """Whether the invariant allows a node a parent: an edge's subtree must be heavy, a vertex's light."""
    return is_heavy(f, x) == (x >= f.first_edge)


@inline
def first_root(f: Forest, kind: int) -> int:
    return int(f.first_roots[~kind])


@inline
def _link_before(f: Forest, x: int, first: int, parent: int) -> None:
    node = f.nodes[x]
    node.parent, node.previous, node.next = parent, NONE, first
    if first != NONE:
        f.nodes[first].previous = x


@inline
def attach(s: State, f: Forest, x: int, parent: int) -> None:
    """Give a parent to a node that is in no list. The sums above it are left to the caller."""
    _link_before(f, x, f.nodes[parent].child, parent)
    f.nodes[parent].child = x
    record_change(s, x)


@inline
def detach(s: State, f: Forest, x: int) -> None:
    """Take a node from its parent or from its list of roots. The sums above it are left to the caller."""
    node = f.nodes[x]
    if node.parent == SETTLED:
        return
    if node.previous != NONE:
        f.nodes[node.previous].next = node.next
    elif node.parent >= 0:
        f.nodes[node.parent].child = node.next
    else:
        f.first_roots[~node.parent] = node.next
    if node.next != NONE:
        f.nodes[node.next].previous = node.previous
    node.parent = SETTLED
    record_change(s, x)


@inline
def set_kind(s: State, f: Forest, x: int, kind: int) -> None:
    """Make a node a root of this kind."""
    if f.nodes[x].parent != kind:
        detach(s, f, x)
        if kind != SETTLED:
            _link_before(f, x, f.first_roots[~kind], kind)
            f.first_roots[~kind] = x


@inline
def next_in_tree(f: Forest, x: int) -> int:
    """The node after x in a walk from the root over its whole tree, or NONE."""
    if f.nodes[x].child != NONE:
        return int(f.nodes[x].child)
    while f.nodes[x].parent >= 0:
        if f.nodes[x].next != NONE:
            return int(f.nodes[x].next)
        x = f.nodes[x].parent
    return NONE
