"""From a graph's edges to the bulk solver's copy of its core."""

import numpy as np

from cap.engine.exact.core import FINE_UNITS, Core, add_edge, add_incidence, begin, fit, new_core
from cap.engine.pairs.balancing import balance
from cap.engine.pairs.hubs import pack_hubs
from cap.engine.pairs.packed import PackedGraph, new_packed_graph, pack
from cap.engine.state import Batch
from cap.native import kernel

HUBS_FROM_EDGES = 2**20  # fewer are pruned too quickly to repay compiling more


def pruned_pairs(edges: Batch, vertex_count: int) -> PackedGraph:
    """A part of a graph that holds every densest set."""
    edge_count = len(edges.offsets) - 1
    g = new_packed_graph(vertex_count, edge_count)
    if edge_count < HUBS_FROM_EDGES:
        pack(edges, g)
    elif not pack_hubs(edges, g):
        g = new_packed_graph(vertex_count, edge_count, g.weight, g.size)
        pack(edges, g)
    return g


def balanced_core(g: PackedGraph) -> Core:
    """A Core for an exact answer, with nearly level loads. Levelling them may prune the pairs further."""
    is_level = balance(g)
    core = new_core()
    fit(core, g.vertex_count, g.pair_count, 2 * g.pair_count, headroom=1)
    core.neighbours = np.empty(2 * g.pair_count, np.int32)
    core.is_level = is_level
    _copy(g, core)
    return core


@kernel
def _copy(g: PackedGraph, c: Core) -> None:
    begin(c, g.weight, g.size)
    c.vertex_count = g.vertex_count
    for e in range(g.pair_count):
        pair = g.pairs[e]
        share = int(pair.share / pair.weight * FINE_UNITS + 0.5)
        add_edge(c, e, pair.weight)
        add_incidence(c, pair.u, 0, 2, share)
        add_incidence(c, pair.v, 1, 2, FINE_UNITS - share)
