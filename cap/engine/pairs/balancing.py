"""Levelling the loads by sweeps over the pairs, and reading a dense set off them."""

import math

import numpy as np

from cap.engine.pairs.packed import LEVELS, PackedGraph, least_degree, offer, prune
from cap.native import inline, kernel

_STEP = 0.75  # of a difference in load; a half would level it, and overshooting converges faster
_SWEEPS_PER_GUESS = 4
_FLAT = 1.0625
_STALLED = 0.6
_SCATTER_FROM_DEGREE = 16
_GOLDEN_SHARE = 0.618034


def balance(g: PackedGraph) -> bool:
    """Sweep while it pays. Returns whether the loads exceed the density by less than an edge in all."""
    if g.degrees[: g.vertex_count].max() <= 2 * _FLAT * g.weight / g.size:
        return False  # as on a grid, where sweeps smear the spare capacity and mislead the flow
    if 2 * g.pair_count > _SCATTER_FROM_DEGREE * g.vertex_count:
        _scatter(g)
    before = math.inf
    while True:
        size = g.size
        edge = g.total_weight / g.pair_count
        excess = _sweep_and_guess(g) / edge
        if excess >= _STALLED * before or (excess < 1 / 4 and g.size == size):
            return bool(excess < 1)
        before = excess


def _scatter(g: PackedGraph) -> None:
    """Reorder the pairs so that those of one vertex lie far apart.

    Where edges are sorted by vertex, each step of a sweep waits for the last, and more are needed.
    """
    stride = int(g.pair_count * _GOLDEN_SHARE)
    while math.gcd(stride, g.pair_count) > 1:
        stride += 1
    source = PackedGraph(pairs=g.pairs)
    g.pairs = np.empty(g.pair_count + 1, g.pairs.dtype)
    _copy_with_stride(source, g, stride)


@kernel
def _copy_with_stride(source: PackedGraph, g: PackedGraph, stride: int) -> None:
    place = 0
    count = g.pair_count
    for e in range(count):
        g.pairs[e] = source.pairs[place]
        place += stride - (count if place + stride >= count else 0)


@inline
def _sum_loads(g: PackedGraph) -> None:
    for v in range(g.vertex_count):
        g.loads[v] = 0.0
    for e in range(g.pair_count):
        pair = g.pairs[e]
        g.loads[pair.u] += pair.share
        g.loads[pair.v] += pair.weight - pair.share


@inline
def _sweep(g: PackedGraph) -> None:
    """Move load along each edge, from its heavier endpoint to its lighter one."""
    for e in range(g.pair_count):
        pair = g.pairs[e]
        u = pair.u
        v = pair.v
        old = pair.share
        weight = float(pair.weight)
        load = g.loads[u]
        other = g.loads[v]
        new = old - _STEP * (load - other)
        new = new if new > 0.0 else 0.0
        new = new if new < weight else weight
        pair.share = new
        g.loads[u] = load + (new - old)
        g.loads[v] = other - (new - old)


@inline
def _offer_heaviest_vertices(g: PackedGraph) -> None:
    """Try the sets of all vertices above a load. The levels are spent near the known density and above it."""
    top = 0.0
    levels = min(LEVELS, 4 * g.vertex_count)
    for v in range(g.vertex_count):
        top = max(top, g.loads[v])
    bottom = 0.9 * min(top, g.weight / g.size)
    step = (levels - 1) / (top - bottom)
    for level in range(levels):
        g.level_sizes[level] = g.level_weights[level] = 0
    for v in range(g.vertex_count):
        level = g.numbers[v] = max(0, min(int((g.loads[v] - bottom) * step), levels - 1))
        g.level_sizes[level] += 1
    for e in range(g.pair_count):
        pair = g.pairs[e]
        g.level_weights[min(g.numbers[pair.u], g.numbers[pair.v])] += pair.weight
    weight = size = 0
    for level in range(levels - 1, -1, -1):
        weight += g.level_weights[level]
        size += g.level_sizes[level]
        offer(g, weight, size)


@kernel
def _sweep_and_guess(g: PackedGraph) -> float:
    """Sweep, look for a denser set, and return by how much the loads exceed the known density in all."""
    least = least_degree(g)
    _sum_loads(g)
    for _ in range(_SWEEPS_PER_GUESS):
        _sweep(g)
    _offer_heaviest_vertices(g)
    excess = 0.0
    density = g.weight / g.size
    for v in range(g.vertex_count):
        excess += max(0.0, g.loads[v] - density)
    if least_degree(g) > least:
        prune(g)
    return excess
