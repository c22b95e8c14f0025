"""The exact optimum density at each query, by maximum closure."""

from fractions import Fraction

import numpy as np
from ortools.graph.python import max_flow

from cap.errors import InputError
from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.timeline import Integers, Timeline


def exact_optima(stream: Stream) -> list[Fraction]:
    """With weights, in the stream's steps of weight."""
    timeline = Timeline(stream)
    best: Integers = np.zeros(0, np.int64)
    optima = []
    for step in stream.query_steps.tolist():
        # The last query's optimal set is usually still good, which lets most of the graph be pruned.
        density = Fraction(timeline.weight_inside(best, step), max(len(best), 1))
        edges = timeline.live_edges(step)
        while len(edges := _prune(timeline, edges, density)):
            vertices, edges = _best_closure(timeline, edges, density)
            if len(edges):
                best, density = vertices, Fraction(int(timeline.weights(edges).sum()), len(vertices))
        optima.append(density)
    return optima


def _prune(timeline: Timeline, edges: Integers, density: Fraction) -> Integers:
    """Drop edges at vertices whose degree is too low for an optimal set that beats this density."""
    while len(edges):
        places, endpoints = timeline.incidences(edges)
        degrees = np.zeros(endpoints.max() + 1, np.int64)
        np.add.at(degrees, endpoints, timeline.weights(edges)[places])
        too_low = degrees[endpoints] <= int(density)
        kept = np.delete(edges, places[too_low])
        if len(kept) > 0.95 * len(edges):
            return kept
        edges = kept
    return edges


def _best_closure(timeline: Timeline, edges: Integers, density: Fraction) -> tuple[Integers, Integers]:
    """The smallest set S that maximises e[S] - density·|S|, with its edges; every optimal set is in it.

    It is empty exactly when no set is denser.
    """
    places, endpoints = timeline.incidences(edges)
    vertices, vertex_places = np.unique(endpoints, return_inverse=True)
    m, k = len(edges), len(vertices)
    source, sink = m + k, m + k + 1
    gain, cost = density.denominator, density.numerator
    weights = timeline.weights(edges)
    total = int(weights.sum())
    if gain * total >= 2**62:
        raise InputError("the weights are too large or too fine for the verifier's 64-bit flow; round them")
    network = max_flow.SimpleMaxFlow()
    network.add_arcs_with_capacity(
        np.concatenate([np.full(m, source), places, m + np.arange(k)]),
        np.concatenate([np.arange(m), m + vertex_places, np.full(k, sink)]),
        np.concatenate([gain * weights, gain * weights[places] + 1, np.full(k, cost)]),
    )
    status = network.solve(source, sink)
    side = np.sort(network.get_source_side_min_cut())
    inside, chosen = side[side < m], side[(side >= m) & (side < source)] - m
    cut = gain * (total - int(weights[inside].sum())) + cost * len(chosen)
    if status != network.OPTIMAL or network.optimal_flow() != cut:
        raise VerificationError(f"the maximum flow does not match its cut (status {status})")
    return vertices[chosen], edges[inside]
