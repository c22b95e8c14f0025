"""Brute-force answers and seeded random streams, sharing nothing with the code under test."""

import csv
import os
import random
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest

from cap import Stream


def count_inside(edges, vertices):
    chosen = set(vertices)
    return sum(chosen.issuperset(edge) for edge in edges)


def brute_force_optimum(edges):
    touched = list({vertex for edge in edges for vertex in edge})
    subsets = (subset for size in range(1, len(touched) + 1) for subset in combinations(touched, size))
    return max(
        (Fraction(count_inside(edges, subset), len(subset)) for subset in subsets), default=Fraction(0)
    )


def snapshots(stream):
    """The live edges, as lists of vertices, at each query."""
    live, done = {}, 0
    for step in stream.query_steps:
        for update in stream.updates[done:step].tolist():
            if update >= 0:
                live[update] = stream.edge(update).tolist()
            else:
                del live[~update]
        done = step
        yield list(live.values())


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


def outside_file(name, variable="CAP_DATA"):
    """A file that is not distributed, or a skip when it is not in a folder that the variable lists."""
    paths = [
        Path(folder, name).resolve() for folder in os.environ.get(variable, "").split(os.pathsep) if folder
    ]
    return next(filter(Path.is_file, paths), None) or pytest.skip(f"{name} is not in a folder of {variable}")


def outside_results(name, variable="CAP_EXPECTED"):
    """The rows of a table of results from other programs."""
    with outside_file(name, variable).open() as lines:
        return list(csv.DictReader(lines, delimiter="\t"))
