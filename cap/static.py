"""Dense sets of a hypergraph that does not change."""

import heapq
import numbers
import reprlib
from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from cap.decomposition.around import find_group_around
from cap.decomposition.groups import find_groups
from cap.decomposition.layers import find_layers
from cap.decomposition.least_size import find_large_set
from cap.errors import InputError
from cap.limits import Epsilon, exact_epsilon
from cap.objects.hypergraph import flatten, flatten_with_every_vertex, labels_of, prepare_core, solve_core
from cap.objects.names import as_vertices, not_found
from cap.weights import Weight

_MOST_SHOWN = 12


class DensestSet(NamedTuple):
    """A set, its density, and a bound on the density of every set that it was chosen from.

    `vertex in result` asks about the set. As a tuple, it still unpacks into its three fields.
    """

    vertices: frozenset[Hashable]
    density: Fraction
    upper_bound: Fraction

    def __contains__(self, vertex: object) -> bool:
        return vertex in self.vertices

    def __repr__(self) -> str:
        first = heapq.nsmallest(_MOST_SHOWN, self.vertices, key=_order)
        more = ["..."] * (len(self.vertices) > _MOST_SHOWN)
        members = f"{{{', '.join([*map(reprlib.repr, first), *more])}}}"
        numbers = f"density {float(self.density):.6g}, upper bound {float(self.upper_bound):.6g}"
        return f"<DensestSet: size {len(self.vertices):,}, {numbers}, vertices {members}>"


def _order(vertex: Any) -> tuple[int, Any]:
    """A sort key for vertices of any types, which need not compare with each other."""
    return (0, vertex) if isinstance(vertex, numbers.Real) else (1, str(vertex))


def densest_set(
    hypergraph: Any,
    epsilon: Epsilon = 0.1,
    *,
    weight: str | Iterable[Weight] | None = None,
    min_size: int | None = None,
) -> DensestSet:
    """A set within 1+ε of the densest, in a hypergraph that does not change.

    Parameters
    ----------
    hypergraph : iterable of edges, m × k array, or another library's graph
        Directions are ignored, and each of several parallel edges counts.
    epsilon : float, Fraction, Decimal or str, default 0.1
        From 0 to 1, taken as written. With 0, the set is the largest of the densest sets.
    weight : str or iterable of numbers, optional
        An edge attribute's name, or a number for each edge. Without it, every edge weighs 1.
    min_size : int, optional
        Consider only sets of at least this many vertices. That problem is NP-hard, and ε does not apply:
        the set has at least half the best density, and `upper_bound`, which is then over those sets only,
        shows how far off it can be. It is exact if the size is within the first layer of
        `vertex_densities`, or on a layer's border.

    Returns
    -------
    DensestSet
        `vertices`, a frozenset, and `density` and `upper_bound`, which are Fractions.

    Raises
    ------
    InputError
        If an edge is empty, the input looks like a matrix, a size or weight is past the limits, or
        `min_size` is below 1 or above the number of vertices.
    TypeError
        If the input is no collection of edges, a weight is not a number, or `min_size` is not an integer.

    Examples
    --------
    >>> edges = [(1, 2), (2, 3), (1, 3), (1, 2, 3), (3, 4)]
    >>> densest_set(edges).vertices
    frozenset({1, 2, 3})
    >>> densest_set(edges, min_size=4)
    <DensestSet: size 4, density 1.25, upper bound 1.25, vertices {1, 2, 3, 4}>
    """
    slack = exact_epsilon(epsilon, or_zero=True)
    if min_size is not None:
        return _large_set(hypergraph, weight, checked_count(min_size, "min_size"))
    graph, labels = flatten(hypergraph, weight)
    if not graph.edge_count:
        return DensestSet(frozenset(), Fraction(0), Fraction(0))
    copy = prepare_core(graph, slack)
    scale = graph.scale
    del graph  # the solver needs the memory
    vertices, steps, upper = solve_core(*copy)
    density = Fraction(steps, len(vertices) * scale)
    return DensestSet(frozenset(labels_of(vertices, labels)), density, max(density, upper / scale))


def _large_set(hypergraph: Any, weight: str | Iterable[Weight] | None, min_size: int) -> DensestSet:
    graph, labels = flatten_with_every_vertex(hypergraph, weight)
    if min_size > graph.vertex_count:
        raise InputError(f"min_size is {min_size:,}, but the number of vertices is {graph.vertex_count:,}")
    vertices, density, bound = find_large_set(graph, min_size)
    return DensestSet(frozenset(labels_of(vertices, labels)), density, bound)


def densest_groups(
    hypergraph: Any, count: int, *, weight: str | Iterable[Weight] | None = None
) -> list[DensestSet]:
    """Disjoint, connected groups of vertices, densest first.

    Each round takes the largest densest set, exactly, and splits it into its connected pieces. They are
    equally dense: the larger comes first, and then the one with the vertex that the edges name first.
    The set's vertices are then removed, with every edge that touches them.

    Parameters
    ----------
    hypergraph : iterable of edges, m × k array, or another library's graph
        As for `densest_set`.
    count : int
        How many groups to find. There are fewer if the edges run out.
    weight : str or iterable of numbers, optional
        An edge attribute's name, or a number for each edge. Without it, every edge weighs 1.

    Returns
    -------
    list of DensestSet
        Each `density` is that of the group's own vertices in the input. `upper_bound` equals it, as no set
        that avoids the earlier groups is denser.

    Raises
    ------
    InputError
        If `count` is below 1, or as for `densest_set`.
    TypeError
        If `count` is not an integer, or as for `densest_set`.

    Examples
    --------
    >>> edges = [(1, 2), (2, 3), (1, 3), (1, 2, 3), (3, 4), (4, 5), (5, 6)]
    >>> [(sorted(group.vertices), str(group.density)) for group in densest_groups(edges, 5)]
    [([1, 2, 3], '4/3'), ([4, 5, 6], '2/3')]
    """
    count = checked_count(count, "count")
    graph, labels = flatten(hypergraph, weight)
    return [
        DensestSet(frozenset(labels_of(vertices, labels)), density, density)
        for vertices, density in find_groups(graph, count)
    ]


def group_around(hypergraph: Any, vertices: Any, weight: str | Iterable[Weight] | None = None) -> DensestSet:
    """The dense group that some given vertices belong to.

    The densest set of a real network is nearly always its popular core. This looks near the given vertices
    instead, for the dense set that has the most weight beyond what its members' degrees would explain.
    That choice is a heuristic, with no guarantee. It searches the 4,096 nearest vertices, and any that are
    tied with them. The order of the edges has no effect, and vertices that the data cannot tell apart are
    all in or all out, unless they are given.

    Parameters
    ----------
    hypergraph : iterable of edges, m × k array, or another library's graph
        As for `densest_set`.
    vertices : collection of vertices, or one vertex
        The result always holds them all, even one that has nothing to do with the others.
    weight : str or iterable of numbers, optional
        An edge attribute's name, or a number for each edge. Without it, every edge weighs 1.

    Returns
    -------
    DensestSet
        `density` is exact for the set returned. `upper_bound` is the density of the densest set in the whole
        hypergraph. It covers every set, and does not say how well this one was chosen.

    Raises
    ------
    InputError
        If no vertex is given, one is not in the hypergraph, or as for `densest_set`.
    TypeError
        As for `densest_set`.

    Examples
    --------
    >>> from itertools import combinations
    >>> edges = [*combinations(range(12), 2), *combinations("abcd", 2), (0, "a")]
    >>> group_around(edges, ["b"])
    <DensestSet: size 4, density 1.5, upper bound 5.5, vertices {'a', 'b', 'c', 'd'}>
    """
    graph, labels = flatten_with_every_vertex(hypergraph, weight)
    every_label = labels_of(np.arange(graph.vertex_count, dtype=np.int32), labels)
    number_of = {label: number for number, label in enumerate(every_label)}
    wanted = [vertices] if isinstance(vertices, tuple) and vertices in number_of else as_vertices(vertices)
    if not wanted:
        raise InputError("give at least one vertex to look around")
    if missing := [vertex for vertex in wanted if vertex not in number_of]:
        raise InputError(not_found(missing[0], number_of))
    if not graph.edge_count:
        return DensestSet(frozenset(wanted), Fraction(0), Fraction(0))
    found, density, bound = find_group_around(graph, np.array([number_of[v] for v in wanted], np.int32))
    return DensestSet(frozenset(labels_of(found, labels)), density, bound)


def vertex_densities(
    hypergraph: Any, *, weight: str | Iterable[Weight] | None = None
) -> dict[Hashable, Fraction]:
    """An exact density for every vertex: the dense decomposition.

    The vertices of the largest densest set get its density, and form the first layer. They are taken out of
    the other edges, which stay, and the next layer is found in the same way. The values add up to the total
    weight.

    Parameters
    ----------
    hypergraph : iterable of edges, m × k array, or another library's graph
        As for `densest_set`. A graph's isolated vertices get 0.
    weight : str or iterable of numbers, optional
        An edge attribute's name, or a number for each edge. Without it, every edge weighs 1.

    Returns
    -------
    dict
        Each vertex's density as a Fraction, densest first.

    Raises
    ------
    InputError
        If an edge is empty, the input looks like a matrix, or a size or weight is past the limits.
    TypeError
        If the input is no collection of edges, or a weight is not a number.

    Examples
    --------
    >>> vertex_densities([("a", "b"), ("b", "c")], weight=[5, 1])
    {'a': Fraction(5, 2), 'b': Fraction(5, 2), 'c': Fraction(1, 1)}
    """
    graph, labels = flatten_with_every_vertex(hypergraph, weight)
    layers = find_layers(graph)
    densities = chain.from_iterable(map(repeat, layers.densities(), layers.sizes.tolist()))
    return dict(zip(labels_of(layers.order, labels), densities, strict=True))


def checked_count(value: Any, name: str) -> int:
    """Check that an argument is a whole number from 1 up, and return it as an int."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if int(value) < 1:
        raise InputError(f"{name} must be at least 1, not {value}")
    return int(value)
