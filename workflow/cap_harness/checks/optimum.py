"""The exact optimum density at each query, by maximum closure."""

from fractions import Fraction
from itertools import groupby

import numpy as np
from ortools.graph.python import max_flow

from cap.errors import InputError
from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.timeline import Integers, Timeline

_UPDATES_PER_BATCH = 2000


def exact_optima(stream: Stream) -> list[Fraction]:
    """The optimum density at each query; with weights, in the stream's steps of weight."""
    timeline = Timeline(stream)
    best: Integers = np.zeros(0, np.int64)
    optima = []
    for _, batch in groupby(stream.query_steps.tolist(), lambda step: step // _UPDATES_PER_BATCH):
        # The last optimal set is usually still good. Its lowest density over a batch of queries lets most of
        # the graph be pruned once for them all, since no degree is higher at a query than over the batch.
        steps = list(batch)
        known = best
        floors = [_density(timeline, known, step) for step in steps]
        candidates = _prune(timeline, timeline.edges_live_between(steps[0], steps[-1]), min(floors))
        for step, floor in zip(steps, floors, strict=True):
            density = floor if best is known else _density(timeline, best, step)
            if density < floor:
                best = known
                density = floor
            edges = timeline.live_among(candidates, step)
            while len(edges := _prune(timeline, edges, density)):
                vertices, edges = _best_closure(timeline, edges, density)
                if len(edges):
                    best = vertices
                    density = Fraction(int(timeline.weights(edges).sum()), len(vertices))
            optima.append(density)
    return optima


def _density(timeline: Timeline, vertices: Integers, step: int) -> Fraction:
    return Fraction(timeline.weight_inside(vertices, step), max(len(vertices), 1))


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
    m = len(edges)
    k = len(vertices)
    source = m + k
    sink = m + k + 1
    gain = density.denominator
    cost = density.numerator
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
    inside = side[side < m]
    chosen = side[(side >= m) & (side < source)] - m
    cut = gain * (total - int(weights[inside].sum())) + cost * len(chosen)
    if status != network.OPTIMAL or network.optimal_flow() != cut:
        raise VerificationError(f"the maximum flow does not match its cut (status {status})")
    return vertices[chosen], edges[inside]
