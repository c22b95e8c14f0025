"""The dense group that some given vertices, the seeds, belong to. The choice is a heuristic.

Personalised PageRank orders the vertices by how near they are to the seeds. The largest densest set among
the first k is a candidate, for k = 4, 8, 16, and so on. The densest of them is nearly always the network's
popular core, so the one chosen is that whose weight is the most surprising, given its members' degrees.
The order puts busy vertices last, so a last step adds any vertex that is tied to the group beyond chance.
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

Floats = NDArray[np.float64]


def find_group_around(graph: Hypergraph, seeds: Vertices) -> tuple[Vertices, Fraction, Fraction]:
    """A set that holds the seeds, its density, and the density of the densest set. There must be an edge."""
    sizes = np.diff(graph.offsets)
    weights = np.ones(len(sizes)) if graph.weights is None else graph.weights.astype(float)
    degrees = np.bincount(graph.endpoints, np.repeat(weights, sizes), graph.vertex_count).astype(float)
    weight_by_size = np.bincount(sizes, weights)
    all_degrees = degrees.sum()

    def surprise(candidate: tuple[Vertices, int]) -> float:
        """Per vertex, the log-likelihood ratio of its weight against edges that pick members by degree."""
        vertices, weight = candidate
        share = degrees[vertices].sum() / all_degrees
        expected = max(float(np.polynomial.polynomial.polyval(share, weight_by_size)), math.ulp(0))
        gain = (weight and weight * (math.log(weight) - math.log(expected))) - weight + expected
        return math.copysign(gain, weight - expected) / len(vertices)

    whole = Subgraph(graph, np.arange(graph.vertex_count, dtype=np.int32), degrees.astype(np.int64))
    order = _by_nearness(graph, weights, degrees, seeds)[: max(_MOST, len(seeds))]
    near = whole.among(_marked(whole, order))
    candidates = [(found, _weight_inside(near, found)) for found in _densest_sets(near, order, seeds)]
    # A vertex on the fringe is in no densest set. It gets the best set of its nearest vertices instead.
    vertices, _ = max(candidates or _first_vertices(near, order, len(seeds)), key=surprise)
    vertices = _with_close_vertices(graph, weights, degrees, vertices)
    weight = _weight_inside(whole, vertices)
    return (
        vertices,
        Fraction(weight, len(vertices)) / graph.scale,
        largest_densest_set(graph)[1] / graph.scale,
    )


def _by_nearness(graph: Hypergraph, weights: Floats, degrees: Floats, seeds: Vertices) -> Vertices:
    """The seeds, and then the vertices that a walk from them reaches, by their rank ÷ their degree."""
    sizes = np.diff(graph.offsets)
    endpoints = graph.endpoints.astype(np.intp)
    edge_of = np.repeat(np.arange(len(sizes)), sizes)
    per_member = weights / sizes
    per_degree = np.divide(1, degrees, out=np.zeros(len(degrees)), where=degrees > 0)
    restart = np.bincount(seeds, minlength=graph.vertex_count) / len(seeds)
    rank = restart
    for _ in range(_STEPS):
        at_edges = np.bincount(edge_of, (rank * per_degree).take(endpoints)) * per_member
        rank = _RESTART * restart + (1 - _RESTART) * np.bincount(endpoints, at_edges.take(edge_of), len(rank))
    nearness = np.where(restart > 0, np.inf, rank * per_degree)
    return np.argsort(-nearness, kind="stable")[: np.count_nonzero(nearness)].astype(np.int32)


def _with_close_vertices(graph: Hypergraph, weights: Floats, degrees: Floats, group: Vertices) -> Vertices:
    """Add each vertex that brings at least half the group's density, and far more than chance would."""
    sizes = np.diff(graph.offsets)
    members = graph.endpoints
    edge_of = np.repeat(np.arange(len(sizes)), sizes)
    inside = np.isin(np.arange(graph.vertex_count), group)
    outsiders = np.bincount(edge_of, ~inside[members])
    share = degrees[group].sum() / degrees.sum()
    brought, expected = (
        np.bincount(members, (weights * factor)[edge_of], graph.vertex_count)
        for factor in (outsiders == 1, share ** (sizes - 1.0))
    )
    density = weights[outsiders == 0].sum() / len(group)
    tied = np.flatnonzero(~inside & (brought > expected) & (2 * brought >= density))
    brought = brought[tied]
    expected = np.maximum(expected[tied], math.ulp(0))
    # In edges of the mean weight, this is minus the logarithm of a bound on the chance (Chernoff's).
    evidence = (brought * (np.log(brought) - np.log(expected)) - brought + expected) / weights.mean()
    return np.union1d(group, tied[evidence > math.log(graph.vertex_count)]).astype(np.int32)


def _marked(part: Subgraph, vertices: Vertices) -> NDArray[np.bool_]:
    return np.isin(part.vertices, vertices)


def _weight_inside(part: Subgraph, vertices: Vertices) -> int:
    inner = part.among(_marked(part, vertices)).graph
    return inner.edge_count if inner.weights is None else Steps(inner.weights, 1).total


def _densest_sets(near: Subgraph, order: Vertices, seeds: Vertices) -> Iterator[Vertices]:
    """For each k, the connected pieces of the densest set that hold a seed, with the other seeds added."""
    count = _FEWEST
    while True:
        first = near.among(_marked(near, order[:count]))
        pieces = first.among(largest_densest_set(first.graph)[0]).pieces()
        if held := [piece for piece in pieces if np.isin(piece, seeds).any()]:
            yield np.union1d(np.concatenate(held), seeds)
        if count >= len(order):
            return
        count *= 2


def _first_vertices(near: Subgraph, order: Vertices, least: int) -> list[tuple[Vertices, int]]:
    """The sets of the first few vertices that hold an edge, or else the seeds alone."""
    sets = (order[:count] for count in range(least, min(least + _MOST_FOR_A_FRINGE_VERTEX, len(order)) + 1))
    found = [(vertices, _weight_inside(near, vertices)) for vertices in sets]
    return [candidate for candidate in found if candidate[1]] or found[:1]
