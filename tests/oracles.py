"""Brute-force answers and seeded random streams, sharing nothing with the code under test."""

import csv
import os
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, repeat
from pathlib import Path

import numpy as np
import pytest

from cap import Stream


def count_inside(edges, vertices, weights=None):
    chosen = set(vertices)
    return sum(w for edge, w in zip(edges, weights or repeat(1), strict=False) if chosen.issuperset(edge))


def brute_force(edges, weights=None):
    """The optimum, and the largest set that has it."""
    touched = list({vertex for edge in edges for vertex in edge})
    subsets = (subset for size in range(len(touched), 0, -1) for subset in combinations(touched, size))
    scored = (
        (Fraction(count_inside(edges, subset, weights), len(subset)), set(subset)) for subset in subsets
    )
    return max(scored, key=lambda pair: pair[0], default=(Fraction(0), set()))


def brute_force_optimum(edges, weights=None):
    return brute_force(edges, weights)[0]


def live_numbers(stream):
    """The numbers of the live edges at each query."""
    live, done = {}, 0
    for step in stream.query_steps:
        for update in stream.updates[done:step].tolist():
            if update >= 0:
                live[update] = None
            else:
                del live[~update]
        done = step
        yield list(live)


def snapshots(stream):
    """The live edges, as lists of vertices, at each query."""
    for numbers in live_numbers(stream):
        yield [stream.edge(number).tolist() for number in numbers]


def weighted_snapshots(stream):
    """The live edges and their weights, in the stream's steps, at each query."""
    for edges, numbers in zip(snapshots(stream), live_numbers(stream), strict=True):
        yield edges, [1 if stream.weights is None else int(stream.weights[number]) for number in numbers]


def with_random_weights(stream, seed, most=1000, scale=100):
    rng = random.Random(seed)
    weights = [round(most ** rng.random()) for _ in range(stream.edge_count)]
    return replace(stream, weights=np.array(weights), weight_scale=scale)


def random_stream(seed, n=7, sizes=(1, 2, 2, 3, 3, 4), length=60, simple=False):
    """Random updates that end in the empty graph, with a query before and after each.

    With `simple`, no edge is live twice.
    """
    rng = random.Random(seed)
    edges, updates, live = [], [], []
    for _ in range(length):
        if live and rng.random() < 0.35:
            updates.append(~live.pop(rng.randrange(len(live))))
            continue
        edge = sorted(rng.sample(range(n), min(n, rng.choice(sizes))))
        if not simple or all(edges[other] != edge for other in live):
            live.append(len(edges))
            updates.append(len(edges))
            edges.append(edge)
    rng.shuffle(live)
    updates += [~edge for edge in live]
    return Stream.from_updates(n, edges, updates, range(len(updates) + 1))


def lack_data(reason):
    """Skip a test that is marked real_data. conftest.py makes this a failure for any other."""
    pytest.skip(reason)


def outside_file(name, variable="CAP_DATA"):
    """A file that is not distributed, or a skip when it is not in a folder that the variable lists."""
    paths = [
        Path(folder, name).resolve() for folder in os.environ.get(variable, "").split(os.pathsep) if folder
    ]
    return next(filter(Path.is_file, paths), None) or lack_data(f"{name} is not in a folder of {variable}")


def outside_results(name, variable="CAP_EXPECTED"):
    """The rows of a table of results from other programs."""
    with outside_file(name, variable).open() as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def recount(events, now, span, repeats):
    """The edges and weights of the (time, members, weight) events in (now - span, now]."""
    weights = {}
    for time, members, weight in sorted(events, key=lambda event: event[0]):
        if now - span < time <= now and len(edge := frozenset(members)) > 1:
            earlier = weights.get(edge, 0) if repeats == "count" else 0
            weights[edge] = earlier + weight
    return list(weights), list(weights.values())
