"""Disjoint groups, in rounds: the connected pieces of the largest densest set, which is then removed."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.decomposition.layers import exact_only
from cap.decomposition.subgraphs import Subgraph
from cap.engine.exact.core import ReusedCore
from cap.objects.hypergraph import Hypergraph, Vertices, prepare_core, solve_core

_EXPECTED_FALL = Fraction(3, 4)  # candidates serve until the density falls to this share
_WORTHWHILE = 4  # pruning goes on while it drops more than this part of the vertices


class Group(NamedTuple):
    """A connected set, and its density in the input's weights."""

    vertices: Vertices
    density: Fraction


def find_groups(graph: Hypergraph, count: int, reused: ReusedCore | None = None) -> list[Group]:
    """The first `count` groups, or all if there are fewer."""
    groups: list[Group] = []
    first_places = None
    for pieces, density in _rounds(graph, reused):
        if len(pieces) > 1:
            places = first_places = _first_places(graph) if first_places is None else first_places
            pieces.sort(key=lambda piece: (-len(piece), places[piece].min()))
        groups += [Group(piece, density / graph.scale) for piece in pieces[: count - len(groups)]]
        if len(groups) == count:
            break
    return groups


def _first_places(graph: Hypergraph) -> NDArray[np.int64]:
    """Where the edges first name each vertex."""
    places = np.full(graph.vertex_count, len(graph.endpoints))
    np.minimum.at(places, graph.endpoints, np.arange(len(graph.endpoints)))
    return places


def _rounds(graph: Hypergraph, reused: ReusedCore | None) -> Iterator[tuple[list[Vertices], Fraction]]:
    """Each round's pieces, and their density in steps of weight.

    Each vertex of a densest set has a degree of at least its density. So while the density stays above
    some least degree, the rounds need only the candidates: the vertices that pruning at that degree leaves.
    """
    taken = np.zeros(graph.vertex_count, bool)
    vertices = np.arange(graph.vertex_count, dtype=np.int32)
    rest = candidates = Subgraph(graph, vertices, np.ones(graph.vertex_count, np.int64))
    least_degree = 1
    while candidates.graph.edge_count or least_degree > 1:
        densest, density = largest_densest_set(candidates.graph, reused)
        if math.ceil(density) < least_degree:
            # What was pruned may hold a denser set.
            rest = rest.among(~taken[rest.vertices] & (rest.degrees > 0))
            guess = density or min(least_degree, int(rest.degrees.max(initial=0))) // 2
            least_degree = max(1, math.ceil(guess * _EXPECTED_FALL))
            candidates = _pruned(rest, least_degree)
            continue
        takes_all = densest.all()
        yield (candidates if takes_all else candidates.among(densest)).pieces(), density
        if takes_all and least_degree == 1:
            return
        taken[candidates.vertices[densest]] = True
        candidates = candidates.among(~densest & (candidates.degrees >= least_degree))
        if least_degree == 1:
            rest = candidates
            least_degree = math.ceil(density * _EXPECTED_FALL)
        candidates = _pruned(candidates, least_degree)


def _pruned(part: Subgraph, least_degree: int) -> Subgraph:
    while True:
        stays = part.degrees >= least_degree
        if np.count_nonzero(~stays) * _WORTHWHILE <= len(stays):
            return part
        part = part.among(stays)


def largest_densest_set(
    graph: Hypergraph, reused: ReusedCore | None = None
) -> tuple[NDArray[np.bool_], Fraction]:
    """The largest densest set as a mask over the vertices, and its density in steps of weight."""
    inside = np.zeros(graph.vertex_count, bool)
    if not graph.edge_count:
        return inside, Fraction(0)
    with exact_only():
        vertices, weight, _ = solve_core(*prepare_core(graph, reused=reused))
    inside[vertices] = True
    return inside, Fraction(weight, len(vertices))
