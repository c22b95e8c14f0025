"""Linking, cutting and re-rooting trees, all of which keep the invariant by cutting where it would break."""

from cap.engine.forest.crossings import MARGIN, first_leaf, take_at_least, update_key
from cap.engine.forest.nodes import (
    HEAVY_INSIDE,
    HEAVY_OUTSIDE,
    KINDS,
    LIGHT_EDGE_OUTSIDE,
    LIGHT_INSIDE,
    SETTLED,
    Forest,
    attach,
    detach,
    first_root,
    is_heavy,
    may_have_parent,
    set_kind,
)
from cap.engine.state import NONE, State
from cap.native import inline, ratio_exceeds, routine


@routine
def make_root(s: State, f: Forest, x: int) -> None:
    """List a node among the roots of its kind. Any sums above it are left to the caller."""
    if x == f.hub:
        kind = SETTLED
    elif f.nodes[x].inside:
        kind = HEAVY_INSIDE if is_heavy(f, x) else LIGHT_INSIDE
    elif is_heavy(f, x):
        kind = HEAVY_OUTSIDE
    elif x >= f.first_edge:
        kind = LIGHT_EDGE_OUTSIDE
    else:
        kind = SETTLED
        update_key(f, x)
    set_kind(s, f, x, kind)


@routine
def sort_roots_again(s: State, f: Forest, kind: int) -> None:
    """File each root of one kind anew, as the density has moved."""
    x = first_root(f, kind)
    while x != NONE:
        following = f.nodes[x].next
        make_root(s, f, x)
        x = following


@routine
def add_upwards(s: State, f: Forest, x: int, mass: int, size: int) -> None:
    """Add to the sums of x and its ancestors. One that is cut off takes its subtree from those above."""
    while True:
        node = f.nodes[x]
        node.mass += mass
        node.size += size
        parent = node.parent
        if parent < 0:
            break
        s.scans += 1
        if may_have_parent(f, x):
            update_key(f, x)
        else:
            mass -= node.mass
            size -= node.size
            make_root(s, f, x)
        x = parent
    if x != f.hub:
        make_root(s, f, x)


@inline
def cut(s: State, f: Forest, x: int) -> None:
    """Make a node the root of a tree of its own."""
    node = f.nodes[x]
    parent = node.parent
    make_root(s, f, x)
    add_upwards(s, f, parent, -node.mass, -node.size)


@inline
def hang(s: State, f: Forest, x: int, parent: int) -> None:
    """Put a root that is in no list under a node of another tree, if the invariant allows."""
    if may_have_parent(f, x):
        attach(s, f, x, parent)
        update_key(f, x)
        add_upwards(s, f, parent, f.nodes[x].mass, f.nodes[x].size)
    else:
        make_root(s, f, x)


@routine
def reroot(s: State, f: Forest, x: int) -> None:
    """Make x the root of its tree, and leave it in no list."""
    # On the way up, the path is taken apart and `next` remembers the way back.
    top, below = x, NONE
    while True:
        parent = f.nodes[top].parent
        detach(s, f, top)
        f.nodes[top].next = below
        if parent < 0:
            break
        top, below = parent, top
    while top != x:
        upper = f.nodes[top]
        below = upper.next
        lower = f.nodes[below]
        upper.mass -= lower.mass
        upper.size -= lower.size
        if may_have_parent(f, top):
            attach(s, f, top, below)
            update_key(f, top)
            lower.mass += upper.mass
            lower.size += upper.size
        else:
            make_root(s, f, top)
        top = below
        s.scans += 1


@inline
def _cut_crossed(s: State, f: Forest, has_risen: bool) -> None:
    """Cut off the subtrees that break the invariant now that the level has moved.

    A higher level makes edges' subtrees light, and a lower one makes vertices' subtrees heavy.
    """
    if has_risen:
        keys, first_node, limit = f.edge_keys, f.first_edge, f.level_size / f.level_mass
    else:
        keys, first_node, limit = f.vertex_keys, 0, f.level_mass / f.level_size
    start, stop = take_at_least(keys, limit * MARGIN, f.found)
    s.scans += stop - start
    for place in range(start, stop):
        x = first_node + f.found[place] - first_leaf(keys)
        if f.nodes[x].parent >= 0:
            if may_have_parent(f, x):
                update_key(f, x)
            else:
                cut(s, f, x)
        elif not has_risen:
            make_root(s, f, x)


@routine
def set_level(s: State, f: Forest, mass: int, size: int) -> bool:
    """Make λ = mass / size, and return whether that is a change."""
    has_risen = ratio_exceeds(mass, size, f.level_mass, f.level_size)
    if not has_risen and not ratio_exceeds(f.level_mass, f.level_size, mass, size):
        return False
    f.level_mass, f.level_size = mass, size
    for kind in range(-KINDS, 0):
        if first_root(f, kind) != NONE:
            sort_roots_again(s, f, kind)
    _cut_crossed(s, f, has_risen)
    s.refreshes += 1
    return True
