"""The densest set of a hypergraph that does not change."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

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
    dense.insert_many(_edges_of(hypergraph))
    return DensestSet(dense.vertices, dense.density, dense.upper_bound)


def _edges_of(hypergraph: Any) -> Any:
    """Both libraries are recognised by their methods, so neither has to be installed."""
    edges = getattr(hypergraph, "edges", None)
    if edges is None:
        return hypergraph
    # Not list(edges()): asking networkx for the length first would walk the graph twice.
    return edges.members() if hasattr(edges, "members") else iter(edges())
