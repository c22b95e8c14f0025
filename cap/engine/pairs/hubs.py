"""Trying the hubs of a large graph first: the vertices of the highest degrees.

Pruning from the average density up takes many passes over the edges, and on a large graph they all miss the
cache. The edges among the hubs are few, and a bit for each vertex picks them out. If they hold a set so dense
that pruning would drop every other vertex, the other edges need never be packed.
"""

from typing import Annotated

import numpy as np

from cap.engine.pairs.packed import PackedGraph, count_degrees, least_degree, prune, sum_degrees
from cap.engine.state import Batch
from cap.native import Struct, Vector, inline, kernel

_VERTICES_PER_HUB = 16


class _Hubs(Struct):
    bits: Annotated[Vector, np.uint8]
    least_degree: int


def pack_hubs(edges: Batch, g: PackedGraph) -> bool:
    """Take in and prune only the edges among the hubs. Returns whether every densest set lies among them."""
    _sum_degrees(edges, g)
    degrees = g.degrees[g.degrees > 0]
    place = len(degrees) - 1 - len(degrees) // _VERTICES_PER_HUB
    degrees.partition(place)
    least = int(degrees[place]) + 1
    hubs = _Hubs(bits=np.packbits(g.degrees >= least, bitorder="little"), least_degree=least)
    g.degrees[:] = 0
    return _pack_edges_among(edges, hubs, g)


@kernel
def _sum_degrees(edges: Batch, g: PackedGraph) -> None:
    sum_degrees(edges, g)


@inline
def _is_hub(hubs: _Hubs, v: int) -> int:
    return int(hubs.bits[v >> 3] >> (v & 7) & 1)


@kernel
def _pack_edges_among(edges: Batch, hubs: _Hubs, g: PackedGraph) -> bool:
    count = 0
    for e in range(len(edges.offsets) - 1):
        u = edges.endpoints[edges.offsets[e]]
        v = edges.endpoints[edges.offsets[e + 1] - 1]
        weight = edges.weights[e] if len(edges.weights) else 1
        pair = g.pairs[count]  # written even if it does not stay, as a branch here would often be missed
        pair.u = u
        pair.v = v
        pair.weight = weight
        pair.share = weight / 2
        count += _is_hub(hubs, u) & _is_hub(hubs, v)
    count_degrees(g, count)
    prune(g)
    return bool(least_degree(g) >= hubs.least_degree)
