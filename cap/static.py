"""The densest set of a hypergraph that does not change."""

from collections.abc import Hashable
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from cap.dynamic import DensestSubhypergraph
from cap.limits import Epsilon


class DensestSet(NamedTuple):
    vertices: frozenset[Hashable]
    density: Fraction
    upper_bound: Fraction


def densest_set(hypergraph: Any, epsilon: Epsilon = 0.1) -> DensestSet:
    """A set within 1+ε of the densest, in an iterable of edges, a networkx graph or an XGI hypergraph.

    Weights and directions are ignored, and each of several parallel edges counts.

    >>> densest_set([(1, 2), (2, 3), (1, 3), (1, 2, 3), (3, 4)]).vertices
    frozenset({1, 2, 3})
    """
    # Repair is put off until the answer is read, and then starts by peeling.
    dense = DensestSubhypergraph(epsilon, certify="query")
    # Both libraries are recognised by their methods, so neither has to be installed.
    edges = getattr(hypergraph, "edges", None)
    if edges is None or hasattr(edges, "members"):
        dense.insert_many(hypergraph if edges is None else edges.members())
    else:
        # Keeping a tuple per edge would set the garbage collector walking the whole graph, again and again.
        labels = list(chain.from_iterable(edges()))
        dense._insert_flat(labels, np.full(len(labels) // 2, 2, np.int64), rank=2)
    return DensestSet(dense.vertices, dense.density, dense.upper_bound)
