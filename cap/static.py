"""The densest set of a hypergraph that does not change."""

from collections.abc import Hashable
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from cap.containers import edges_in, without_padding
from cap.dynamic import DensestSubhypergraph
from cap.limits import Epsilon


class DensestSet(NamedTuple):
    vertices: frozenset[Hashable]
    density: Fraction
    upper_bound: Fraction


def densest_set(hypergraph: Any, epsilon: Epsilon = 0.1) -> DensestSet:
    """A set within 1+ε of the densest, in an iterable of edges, an m × k array, or another library's graph.

    Weights and directions are ignored, and each of several parallel edges counts.

    >>> densest_set([(1, 2), (2, 3), (1, 3), (1, 2, 3), (3, 4)]).vertices
    frozenset({1, 2, 3})
    """
    # Repair is put off until the answer is read, and then starts by peeling.
    dense = DensestSubhypergraph(epsilon, certify="query")
    if hasattr(hypergraph, "is_multigraph"):
        # Keeping a tuple per edge would set the garbage collector walking the whole graph, again and again.
        labels = list(chain.from_iterable(hypergraph.edges()))
        dense._insert_flat(labels, np.full(len(labels) // 2, 2, np.int64), rank=2)
    else:
        edges = edges_in(hypergraph)
        dense._insert_rows(without_padding(edges) if isinstance(edges, list) else edges.tolist())
    return DensestSet(dense.vertices, dense.density, dense.upper_bound)
