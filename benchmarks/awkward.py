"""Streams built to be hard for a maintained witness. The tests check the certificate on them too."""

from collections.abc import Callable
from itertools import combinations
from random import Random

from cap import Stream


def _in_and_out(n: int, edges: list[tuple[int, ...]], last_first: bool = False) -> Stream:
    deletions = [~edge for edge in range(len(edges))]
    updates = [*range(len(edges)), *(deletions[::-1] if last_first else deletions)]
    return Stream.from_updates(n, edges, updates, [len(edges), len(updates)])


def star(edges: int) -> Stream:
    return _in_and_out(edges + 1, [(0, leaf + 1) for leaf in range(edges)])


def clique(edges: int) -> Stream:
    n = int((2 * edges) ** 0.5)
    return _in_and_out(n, list(combinations(range(n), 2)))


def long_path(edges: int) -> Stream:
    return _in_and_out(edges + 1, [(v, v + 1) for v in range(edges)])


def last_in_first_out(edges: int) -> Stream:
    """Insert random edges of 2 to 4 vertices, and delete them in the opposite order."""
    rng = Random(0)
    n = edges // 10 + 4
    return _in_and_out(n, [tuple(rng.sample(range(n), rng.randint(2, 4))) for _ in range(edges)], True)


def destroyed_witness(edges: int) -> Stream:
    """Over a sparse background, a small clique appears and vanishes again and again, each time elsewhere."""
    rng = Random(0)
    n = edges // 20 + 8
    members = [tuple(rng.sample(range(n), 2)) for _ in range(n)]
    updates = list(range(n))
    while len(members) < edges:
        first = len(members)
        members += combinations(rng.sample(range(n), 8), 2)
        updates += [*range(first, len(members)), *(~edge for edge in range(first, len(members)))]
    return Stream.from_updates(n, members, updates, [len(updates)])


AWKWARD: dict[str, Callable[[int], Stream]] = {
    make.__name__.replace("_", " "): make
    for make in (star, clique, long_path, last_in_first_out, destroyed_witness)
}


def _at_once(n: int, edges: list[tuple[int, ...]]) -> Stream:
    return Stream.from_updates(n, edges, range(len(edges)), [len(edges)])


def grid(edges: int) -> Stream:
    """Insert a square grid of about this many edges, and then query once."""
    side = int((edges / 2) ** 0.5)
    across = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    return _at_once(side * side, across + [(v, v + side) for v in range(side * (side - 1))])


def shuffled_path(edges: int) -> Stream:
    """Insert a path's edges in random order, and then query once."""
    links: list[tuple[int, ...]] = [(v, v + 1) for v in range(edges)]
    Random(0).shuffle(links)
    return _at_once(edges + 1, links)


def uniform(edges: int) -> Stream:
    """Insert uniformly random pairs, five for each vertex, and then query once."""
    rng = Random(0)
    n = edges // 5
    return _at_once(n, [tuple(rng.sample(range(n), 2)) for _ in range(edges)])


FLAT: dict[str, Callable[[int], Stream]] = {
    make.__name__.replace("_", " "): make for make in (grid, long_path, shuffled_path, uniform)
}
"""Graphs in which no part stands out, so that an exact solver can prune nothing."""
