"""Merging heavy trees with light ones, on the same side of the witness's border.

A heavy tree is hung by one of its edges under an endpoint in a light tree, and a light tree by one of its
vertices under an edge in a heavy tree. The hub takes either. Every later change pays for the depth, so a
search goes on for a while after the first place that it finds, in the hope of a shallower one.
"""

from cap.engine.forest.nodes import (
    HEAVY_OUTSIDE,
    LIGHT_EDGE_OUTSIDE,
    LIGHT_INSIDE,
    SETTLED,
    STUCK_HEAVY,
    STUCK_LIGHT,
    Forest,
    first_root,
    set_kind,
)
from cap.engine.forest.trees import hang, make_root, reroot, sort_roots_again
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline, routine

_TRIES = 256  # incidences to read after the first place is found
_ROW_PENALTY = 2  # a place that is a row further down its own tree must be this much shallower in the other
_FAR = 2**30
_LARGEST_HINT = 2**15 - 1


@inline
def _depth_if_useful(s: State, f: Forest, v: int, limit: int, takes_heavy: bool) -> int:
    """The vertices above v, if they are fewer than the limit and its tree will do; otherwise the limit.

    A vertex whose tree will not do gets the search's stamp, as do those above it.
    """
    top, depth, kind = v, 0, NONE
    while s.seen[top] != s.stamp:
        kind = f.nodes[top].parent
        if kind >= 0:
            kind = f.nodes[kind].parent
        if kind < 0:
            if kind >= SETTLED if takes_heavy else kind <= SETTLED:
                f.nodes[v].hint = min(depth, _LARGEST_HINT)
                s.scans += depth
                return depth
            break
        top, depth = kind, depth + 1
        if depth >= limit:
            f.nodes[v].hint = min(depth, _LARGEST_HINT)
            s.scans += depth
            return limit
    s.scans += depth
    for _ in range(depth):
        s.seen[v] = s.stamp
        v = f.nodes[f.nodes[v].parent].parent
    s.seen[top] = s.stamp
    return limit


@inline
def _place_for_heavy(s: State, f: Forest, root: int) -> tuple[int, int]:
    """An edge of the tree and an endpoint to hang it under, or NONE twice. The tree is read row by row."""
    stamp, nodes, inside = fresh_stamp(s), f.nodes, f.nodes[root].inside
    own, other, best, tries = NONE, NONE, _FAR, _TRIES
    head = tail = row_end = scans = 0
    edge = root
    if root < f.first_edge:
        s.seen[root], edge = stamp, nodes[root].child
    while best > 0 and tries > 0 and (edge != NONE or head < tail):
        if edge == NONE:
            if head == row_end:
                row_end, best = tail, best - _ROW_PENALTY
            edge = nodes[s.queue[head]].child
            head += 1
            continue
        first = s.first_incidence[edge - f.first_edge]
        size, offset = s.ends[first].size, nodes[edge].hint
        if size == 2 and edge != root:
            # The parent is one end, so only the other needs a look. It is a child if any vertex is below.
            v = s.ends[first].vertex ^ s.ends[first + 1].vertex ^ nodes[edge].parent
            scans += 2
            tries -= 2 * (own != NONE)
            if nodes[edge].size > 0:
                s.seen[v], s.queue[tail] = stamp, v
                tail += 1
            elif (nodes[v].hint < best) & (nodes[v].inside == inside):
                depth = _depth_if_useful(s, f, v, best, True)
                if depth < best:
                    own, other, best = edge, v, depth
            edge = nodes[edge].next
            continue
        for _ in range(size):
            v = s.ends[first + offset].vertex
            offset = offset + 1 if offset + 1 < size else 0
            scans += 1
            tries -= own != NONE
            if nodes[v].parent == edge:
                s.seen[v], s.queue[tail] = stamp, v
                tail += 1
            elif (nodes[v].hint < best) & (nodes[v].inside == inside) & (v != nodes[edge].parent):
                depth = _depth_if_useful(s, f, v, best, True)
                if depth < best:
                    own, other, best = edge, v, depth
            if best == 0 or tries == 0:
                nodes[edge].hint = offset
                break
        edge = NONE if edge == root else nodes[edge].next
    s.scans += scans
    return own, other


@inline
def _queue_children(s: State, f: Forest, edge: int, tail: int) -> int:
    v = f.nodes[edge].child
    while v != NONE:
        s.seen[v], s.queue[tail] = s.stamp, v
        tail += 1
        v = f.nodes[v].next
    return tail


@inline
def _queue_grandchildren(s: State, f: Forest, v: int, tail: int) -> int:
    edge, unseen = f.nodes[v].child, f.nodes[v].size - 1
    while unseen > 0:
        tail = _queue_children(s, f, edge, tail)
        unseen -= f.nodes[edge].size
        edge = f.nodes[edge].next
        s.scans += 1
    return tail


@inline
def _best_edge_at(s: State, f: Forest, v: int, best: int, tries: int) -> tuple[int, int, int]:
    """An edge of v in a tree that takes a light one, if any is above depth `best`; its depth; the scans."""
    nodes, entries, found = f.nodes, f.entries, NONE
    start = s.vertices[v].start
    end = start + s.vertices[v].inner_degree
    entry, stop = end, max(start, end - tries)
    while entry > stop and best > 0:
        entry -= 1
        neighbour = entries[entry].neighbour
        if neighbour >= 0 and nodes[neighbour].hint >= best:  # which spares a cache miss on the edge's node
            continue
        edge = entries[entry].edge
        above = nodes[edge].parent
        if above < 0:
            if above <= SETTLED:
                found, best = edge, 0
        elif (nodes[above].hint < best) & (above != v):
            depth = _depth_if_useful(s, f, above, best, False)
            if depth < best:
                found, best, stop = edge, depth, max(stop, entry - _TRIES)
    return found, best, end - entry


@inline
def _place_for_light(s: State, f: Forest, root: int) -> tuple[int, int]:
    """A vertex of the tree and an edge to hang it under, or NONE twice. The tree is read row by row."""
    stamp = fresh_stamp(s)
    own, other, best, tries = NONE, NONE, _FAR, _FAR
    if root < f.first_edge:
        s.seen[root], s.queue[0], tail = stamp, root, 1
    else:
        tail = _queue_children(s, f, root, 0)
    head, row_end = 0, tail
    while head < tail and best > 0 and tries > 0:
        v = s.queue[head]
        head += 1
        edge, best, scans = _best_edge_at(s, f, v, best, tries)
        s.scans += scans
        if edge != NONE:
            own, other, tries = v, edge, min(tries, _TRIES)
        tries -= scans
        if best > _ROW_PENALTY and tries > 0:
            tail = _queue_grandchildren(s, f, v, tail)
        if head == row_end:
            row_end, best = tail, best - _ROW_PENALTY
    return own, other


@inline
def _expect_depth(f: Forest, own: int, other: int) -> None:
    """Set the hint of the top vertex of a tree that is about to be hung, by `own`, under `other`."""
    lower = own if own < f.first_edge else f.nodes[own].parent
    upper = other if other < f.first_edge else f.nodes[other].parent
    if lower >= 0 and upper >= 0:
        f.nodes[lower].hint = min(f.nodes[upper].hint + 1, _LARGEST_HINT)


@inline
def _root_light_trees_at_vertices(s: State, f: Forest) -> None:
    """Move the root of each light tree outside from an edge to a vertex.

    Only a vertex has a key that tells when its tree turns heavy.
    """
    while first_root(f, LIGHT_EDGE_OUTSIDE) != NONE:
        v = f.nodes[first_root(f, LIGHT_EDGE_OUTSIDE)].child
        reroot(s, f, v)
        make_root(s, f, v)


@routine
def merge_all(s: State, f: Forest, kind: int, give_up: int) -> bool:
    """Merge the trees of a kind until those that are left are stuck, and list them as that.

    Returns False, with none listed as stuck, once the scans pass `give_up`.
    """
    stuck = STUCK_LIGHT if kind == LIGHT_INSIDE else STUCK_HEAVY
    may_be_free = False
    while True:
        if kind == HEAVY_OUTSIDE:
            _root_light_trees_at_vertices(s, f)
        root = first_root(f, kind)
        if root == NONE:
            if not may_be_free:
                return True
            sort_roots_again(s, f, stuck)
            may_be_free = False
            continue
        own, other = _place_for_light(s, f, root) if kind == LIGHT_INSIDE else _place_for_heavy(s, f, root)
        if own == NONE:
            set_kind(s, f, root, stuck)
            continue
        _expect_depth(f, own, other)
        reroot(s, f, own)
        hang(s, f, own, other)
        s.paths += 1
        may_be_free = first_root(f, stuck) != NONE
        if s.scans > give_up:
            sort_roots_again(s, f, stuck)
            return False
