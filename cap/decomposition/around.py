"""The dense group that some given vertices, the seeds, belong to. The choice is a heuristic.

Personalised PageRank orders the vertices by how near they are to the seeds. The largest densest set among
the first k, less their leaves, is a candidate, for k = 4, 8, 16, and so on. The densest of them is nearly
always the network's popular core, so the one chosen is that whose weight is the most surprising, given its
members' degrees. The order puts busy vertices last, so a last step adds any vertex that is tied to the group
beyond chance.

The result depends on neither the order of the edges nor the numbers of the vertices. Vertices that are
equally near are taken together, and no sum of floats depends on the order of its terms.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap.decomposition.groups import largest_densest_set
from cap.decomposition.subgraphs import Subgraph
from cap.objects.hypergraph import Hypergraph, Vertices
from cap.weights import Steps

_RESTART = 0.15
_STEPS = 30
_FEWEST = 4
_MOST = 4096
_MOST_FOR_A_FRINGE_VERTEX = 32
_WHOLE_RANK = 2.0**52  # floats add whole numbers exactly up to twice this

Floats = NDArray[np.float64]
Candidate = tuple[Vertices, int]
"""A set, and the weight inside it."""


def find_group_around(graph: Hypergraph, seeds: Vertices) -> tuple[Vertices, Fraction, Fraction]:
    """A set that holds the seeds, its density, and the density of the densest set. There must be an edge."""
    sizes = np.diff(graph.offsets)
    weights = np.ones(len(sizes)) if graph.weights is None else graph.weights.astype(float)
    degrees = _sums(graph.endpoints, np.repeat(weights, sizes), graph.vertex_count)
    weight_by_size = _sums(sizes, weights)
    all_degrees = math.fsum(degrees)

    def surprise(candidate: Candidate) -> float:
        """Per vertex, the log-likelihood ratio of its weight against edges that pick members by degree."""
        vertices, weight = candidate
        share = math.fsum(degrees[vertices]) / all_degrees
        expected = max(float(np.polynomial.polynomial.polyval(share, weight_by_size)), math.ulp(0))
        gain = (weight and weight * (math.log(weight) - math.log(expected))) - weight + expected
        return math.copysign(gain, weight - expected) / len(vertices)

    whole = Subgraph(graph, np.arange(graph.vertex_count, dtype=np.int32), degrees.astype(np.int64))
    nearness = _nearness(graph, weights, degrees, seeds)
    candidates = list(_densest_sets(whole, nearness, seeds, float(np.median(weights))))
    # A vertex on the fringe is in no densest set. It gets the best set of its nearest vertices instead.
    vertices, _ = max(candidates or _first_vertices(whole, nearness), key=surprise)
    vertices = _with_close_vertices(graph, weights, degrees, vertices)
    weight = _weight_inside(whole, vertices)
    return (
        vertices,
        Fraction(weight, len(vertices)) / graph.scale,
        largest_densest_set(graph)[1] / graph.scale,
    )


def _sums(owners: NDArray[np.integer], terms: Floats, count: int = 0) -> Floats:
    """The sum of each owner's terms. They are added from the smallest up, so their order has no effect."""
    order = np.argsort(terms)
    return np.bincount(owners[order], terms[order], count).astype(float)


def _nearness(graph: Hypergraph, weights: Floats, degrees: Floats, seeds: Vertices) -> Floats:
    """Each vertex's rank ÷ its degree. It is infinite for a seed, and 0 where the walk does not reach."""
    sizes = np.diff(graph.offsets)
    endpoints = graph.endpoints.astype(np.intp)
    edge_of = np.repeat(np.arange(len(sizes)), sizes)
    shares = weights[edge_of] / degrees[endpoints]
    passed_on = (1 - _RESTART) / sizes
    restart = np.bincount(seeds, minlength=graph.vertex_count) * (_WHOLE_RANK / len(seeds))
    rank = restart
    for _ in range(_STEPS):
        # Rank moves in whole units, which makes the sums exact without sorting their terms at each step.
        to_members = np.rint(np.bincount(edge_of, np.rint(rank.take(endpoints) * shares)) * passed_on)
        rank = _RESTART * restart + np.bincount(endpoints, to_members.take(edge_of), len(rank))
    per_degree = np.divide(rank, degrees, out=np.zeros(len(rank)), where=degrees > 0)
    # With fewer digits, vertices that differ only by that rounding are tied.
    return np.where(restart > 0, np.inf, per_degree.astype(np.float32).astype(float))


def _without_leaves(part: Subgraph, seeds: Vertices, usual_weight: float) -> Subgraph:
    """Leave out each vertex, other than a seed, that hangs on one neighbour by a single light edge.

    A hub with its leaves is a large tree that looks surprising, though nothing ties the leaves together.
    """
    graph = part.graph
    sizes = np.diff(graph.offsets)
    in_a_pair = np.isin(np.arange(graph.vertex_count), graph.endpoints[np.repeat(sizes == 2, sizes)])
    in_one_edge = np.bincount(graph.endpoints, minlength=graph.vertex_count) == 1
    is_leaf = in_a_pair & in_one_edge & (part.degrees <= usual_weight)
    return part.among(~is_leaf | np.isin(part.vertices, seeds))


def _nearest(part: Subgraph, nearness: Floats, count: int) -> Subgraph:
    """The `count` nearest vertices that the walk reaches, and any that are as near as the last of them."""
    own = nearness[part.vertices]
    least = np.sort(own)[-min(count, len(own))]
    return part.among((own >= least) & (own > 0))


def _with_close_vertices(graph: Hypergraph, weights: Floats, degrees: Floats, group: Vertices) -> Vertices:
    """Add each vertex that brings at least half the group's density, and far more than chance would."""
    sizes = np.diff(graph.offsets)
    members = graph.endpoints
    edge_of = np.repeat(np.arange(len(sizes)), sizes)
    inside = np.isin(np.arange(graph.vertex_count), group)
    outsiders = np.bincount(edge_of, ~inside[members])
    share = math.fsum(degrees[group]) / math.fsum(degrees)
    brought, expected = (
        _sums(members, (weights * factor)[edge_of], graph.vertex_count)
        for factor in (outsiders == 1, share ** (sizes - 1.0))
    )
    density = math.fsum(weights[outsiders == 0]) / len(group)
    tied = np.flatnonzero(~inside & (brought > expected) & (2 * brought >= density))
    brought = brought[tied]
    expected = np.maximum(expected[tied], math.ulp(0))
    mean_weight = math.fsum(weights) / len(weights)
    # In edges of the mean weight, this is minus the logarithm of a bound on the chance (Chernoff's).
    evidence = (brought * (np.log(brought) - np.log(expected)) - brought + expected) / mean_weight
    return np.union1d(group, tied[evidence > math.log(graph.vertex_count)]).astype(np.int32)


def _weight(part: Subgraph) -> int:
    graph = part.graph
    return graph.edge_count if graph.weights is None else Steps(graph.weights, 1).total


def _weight_inside(part: Subgraph, vertices: Vertices) -> int:
    return _weight(part.among(np.isin(part.vertices, vertices)))


def _densest_sets(
    whole: Subgraph, nearness: Floats, seeds: Vertices, usual_weight: float
) -> Iterator[Candidate]:
    """For each k, the connected pieces of the densest set that hold a seed, with the other seeds added."""
    near = _nearest(whole, nearness, _MOST)
    count = _FEWEST
    while True:
        first = _nearest(near, nearness, count)
        # The very first vertices are too few for a large tree, and may be a small group as they are.
        inner = first if len(first.vertices) <= _FEWEST else _without_leaves(first, seeds, usual_weight)
        pieces = inner.among(largest_densest_set(inner.graph)[0]).pieces()
        if held := [piece for piece in pieces if np.isin(piece, seeds).any()]:
            found = np.union1d(np.concatenate(held), seeds)
            yield found, _weight_inside(first, found)
        if len(first.vertices) == len(near.vertices):
            return
        while count <= len(first.vertices):
            count *= 2


def _first_vertices(whole: Subgraph, nearness: Floats) -> list[Candidate]:
    """The sets of the first few vertices that hold an edge, or else the seeds alone."""
    least = int(np.isinf(nearness).sum())
    most = least + _MOST_FOR_A_FRINGE_VERTEX
    near = _nearest(whole, nearness, most)
    sets = (_nearest(near, nearness, count) for count in range(least, most + 1))
    found = [(first.vertices, _weight(first)) for first in sets]
    with_edge = [(vertices, weight) for vertices, weight in found if weight]
    # Ties can make the last set far larger than the others, so it serves only where they have no edge.
    return [candidate for candidate in with_edge if len(candidate[0]) <= most] or with_edge or found[:1]
