"""A dense set of at least some size, from the layers.

The better of two sets has at least half the best density: the last union of layers below that size, padded,
and the first union at or above it (Khuller and Saha, ICALP 2009; for hypergraphs, Chekuri, Quanrud and
Torres, SODA 2022). Peeling and padding can only improve on them. The bound on sets of K or more vertices is
the mean of the K largest vertex densities.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cap.decomposition.layers import find_layers
from cap.decomposition.resizing import densest_on_walk
from cap.objects.hypergraph import Hypergraph, Vertices, copy_to_core


class LargeSet(NamedTuple):
    """A set of at least some size, and a bound on the density of all such sets."""

    vertices: Vertices
    density: Fraction
    upper_bound: Fraction  # on every set of at least that size


def find_large_set(graph: Hypergraph, least_size: int) -> LargeSet:
    """Find a dense set of at least `least_size` vertices. The graph must have that many."""
    layers = find_layers(graph, enough=least_size)
    borders = np.cumsum(layers.sizes)
    last = int(np.searchsorted(borders, least_size))
    above = int(borders[last])
    below = int(borders[last] - layers.sizes[last])
    weight_below = int(layers.weights[:last].sum())
    last_weight = int(layers.weights[last])
    # No set of this many vertices is denser than the mean of as many largest vertex densities.
    bound = (weight_below + Fraction(last_weight * (least_size - below), above - below)) / least_size
    if below == 0 or above == least_size:
        return LargeSet(layers.order[:above], bound / graph.scale, bound / graph.scale)

    core = copy_to_core(graph)
    # Padding past the size and peeling back drops vertices that seemed good only at first.
    beyond = min(graph.vertex_count, 2 * least_size)
    walks = [[above, least_size], [below, beyond, least_size]]
    found = [densest_on_walk(core, layers.order, sizes, least_size) for sizes in walks]
    vertices, weight = max(found, key=lambda pair: Fraction(pair[1], len(pair[0])))
    return LargeSet(vertices, Fraction(weight, len(vertices) * graph.scale), bound / graph.scale)
