"""Peeling and padding a set greedily, one vertex at a time."""

import numpy as np

from cap.engine.exact.core import Core
from cap.engine.exact.flow import list_incidences
from cap.engine.exact.pruning import keep_everything
from cap.native import Int8s, Int32s, Int64s, Struct, inline, kernel, ratio_exceeds, routine
from cap.objects.hypergraph import Vertices

_NEVER = 2**63 - 1


class Walk(Struct):
    """A set that changes by one vertex at a time, and the densest that it has been with enough vertices."""

    chosen: Int8s
    size: int
    weight: int
    edge_of: Int32s  # by incidence
    missing: Int32s  # by edge: how many endpoints are not chosen
    gains: Int64s  # by vertex: the weight of its edges whose other endpoints are all chosen

    # A tournament for the next move. Leaf n + i is order[i], and node j holds the winner of 2j and 2j + 1.
    order: Int32s
    places: Int32s
    keys: Int64s  # by place in `order`
    winners: Int32s
    is_padding: int

    moves: Int32s
    move_count: int
    least_size: int
    best_weight: int
    best_size: int
    best_move_count: int


def densest_on_walk(c: Core, order: Vertices, sizes: list[int], least_size: int) -> tuple[Vertices, int]:
    """Start with `order[:sizes[0]]`, and peel or pad to each later size in turn.

    Returns the densest set of at least `least_size` vertices on the way, and its weight.
    Among equal moves, padding takes the earliest vertex of `order`, and peeling the latest.
    """
    n = c.vertex_count
    edge_sizes = c.incidences["size"][c.edges["first"][: c.edge_count]].astype(np.int32)
    walk = Walk(
        chosen=np.zeros(n, np.int8),
        edge_of=np.repeat(np.arange(c.edge_count, dtype=np.int32), edge_sizes),
        missing=edge_sizes,
        gains=np.zeros(n, np.int64),
        order=order,
        places=np.argsort(order).astype(np.int32),
        keys=np.empty(n, np.int64),
        winners=np.empty(2 * n, np.int32),
        moves=np.empty(np.abs(np.diff(sizes)).sum(), np.int32),
        least_size=least_size,
        best_weight=-1,
        best_size=1,
    )
    _start(c, walk, sizes[0])
    for size in sizes[1:]:
        _resize(c, walk, size)
    moved = np.bincount(np.append(order[: sizes[0]], walk.moves[: walk.best_move_count]))
    return np.flatnonzero(moved % 2).astype(np.int32), walk.best_weight


@inline
def _note_if_best(w: Walk) -> None:
    if w.size >= w.least_size and ratio_exceeds(w.weight, w.size, w.best_weight, w.best_size):
        w.best_weight = w.weight
        w.best_size = w.size
        w.best_move_count = w.move_count


@kernel
def _start(c: Core, w: Walk, size: int) -> None:
    keep_everything(c)
    list_incidences(c)
    w.size = size
    for place in range(size):
        w.chosen[w.order[place]] = 1
    for incidence in range(c.incidence_count):
        w.missing[w.edge_of[incidence]] -= w.chosen[c.incidences[incidence].vertex]
    for incidence in range(c.incidence_count):
        e = w.edge_of[incidence]
        v = c.incidences[incidence].vertex
        if w.missing[e] + w.chosen[v] == 1:
            w.gains[v] += c.edges[e].weight
    for e in range(c.edge_count):
        if w.missing[e] == 0:
            w.weight += c.edges[e].weight
    _note_if_best(w)


@inline
def _key(w: Walk, v: int) -> int:
    """A vertex's key in the tournament, in which the lowest moves next."""
    if w.is_padding:
        return _NEVER if w.chosen[v] else -w.gains[v]
    return w.gains[v] if w.chosen[v] else _NEVER


@inline
def _play(w: Walk, node: int) -> None:
    one = w.winners[2 * node]
    other = w.winners[2 * node + 1]
    if w.keys[one] == w.keys[other]:
        w.winners[node] = min(one, other) if w.is_padding else max(one, other)
    else:
        w.winners[node] = one if w.keys[one] < w.keys[other] else other


@routine
def _update_key(w: Walk, v: int) -> None:
    place = w.places[v]
    key = _key(w, v)
    if key != w.keys[place]:
        w.keys[place] = key
        node = (len(w.order) + place) // 2
        while node > 0:
            _play(w, node)
            node //= 2


@inline
def _move(c: Core, w: Walk, v: int) -> None:
    sign = 1 if w.is_padding else -1
    w.chosen[v] += sign
    w.size += sign
    w.weight += sign * w.gains[v]
    _update_key(w, v)
    for entry in range(c.starts[v], c.starts[v + 1]):
        e = w.edge_of[c.lists[entry]]
        w.missing[e] -= sign
        others_missing = w.missing[e] - (1 - w.chosen[v])
        first = c.edges[e].first
        if others_missing > 1:
            continue
        for incidence in range(first, first + c.incidences[first].size):
            u = c.incidences[incidence].vertex
            if u != v and others_missing + w.chosen[u] == 1:
                w.gains[u] += sign * c.edges[e].weight
                _update_key(w, u)


@kernel
def _resize(c: Core, w: Walk, size: int) -> None:
    n = len(w.order)
    w.is_padding = size > w.size
    for place in range(n):
        w.keys[place] = _key(w, w.order[place])
        w.winners[n + place] = place
    for node in range(n - 1, 0, -1):
        _play(w, node)
    while w.size != size:
        v = w.moves[w.move_count] = w.order[w.winners[1]]
        w.move_count += 1
        _move(c, w, v)
        _note_if_best(w)
