"""How the Python class's time grows with ten times the edges, on inputs that some backend finds hard."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from awkward import grid, uniform
from cap import DensestSubhypergraph, Stream
from timing import exit_code, interleaved, judged, parse_arguments, print_table, timed

SMALL, LARGE, MOST_GROWTH = 20_000, 200_000, 20
EPSILONS = (0, 0.1)

Work = Callable[[DensestSubhypergraph], None]


def _pairs(stream: Stream) -> list[list[int]]:
    return stream.endpoints.reshape(-1, 2).tolist()


def equal_cliques(edges: int) -> Work:
    """Cliques of 5 vertices, inserted at once, deleted 95 edges at a time, with a read after each batch."""
    pairs = [pair for first in range(0, edges // 2, 5) for pair in combinations(range(first, first + 5), 2)]

    def work(dense: DensestSubhypergraph) -> None:
        ids = dense.insert_many(pairs)
        for start in range(0, len(ids), 95):
            assert dense.density > 0
            dense.delete_many(ids[start : start + 95])

    return work


def rising_weights(edges: int) -> Work:
    """Disjoint edges, each heavier than the last, with a read after each."""

    def work(dense: DensestSubhypergraph) -> None:
        for edge in range(edges):
            dense.insert((2 * edge, 2 * edge + 1), edge + 1)
            assert dense.density > 0

    return work


def _in_ten_batches(pairs: list[list[int]]) -> Work:
    def work(dense: DensestSubhypergraph) -> None:
        batch = len(pairs) // 10 + 1
        for start in range(0, len(pairs), batch):
            dense.insert_many(pairs[start : start + batch])
            assert dense.density > 0

    return work


def _at_once(pairs: list[list[int]]) -> Work:
    def work(dense: DensestSubhypergraph) -> None:
        dense.insert_many(pairs)
        assert dense.density > 0

    return work


def _skewed_pairs(edges: int) -> list[list[int]]:
    return (edges // 10 * np.random.RandomState(0).rand(edges, 2) ** 2.5).astype(int).tolist()


def _heavy_edge(pairs: list[list[int]], times: int) -> Work:
    def work(dense: DensestSubhypergraph) -> None:
        dense.insert_many(pairs)
        for _ in range(times):
            heavy = dense.insert((5, len(pairs) // 20), 10**6)
            assert dense.density > 10**5
            dense.delete(heavy)
            assert dense.density < 10**5

    return work


def huge_edge(edges: int) -> Work:
    """One edge of 3,000 or 30,000 vertices, inserted, read and deleted five times."""

    def work(dense: DensestSubhypergraph) -> None:
        for _ in range(5):
            edge = dense.insert(range(edges * 3 // 20))
            assert dense.density > 0
            dense.delete(edge)

    return work


CASES: dict[str, Callable[[int], Work]] = {
    "Equal cliques, deleted in batches": equal_cliques,
    "Disjoint edges of rising weight": rising_weights,
    "A grid, at once": lambda edges: _at_once(_pairs(grid(edges))),
    "A grid, in ten batches": lambda edges: _in_ten_batches(_pairs(grid(edges))),
    "A uniform random graph, at once": lambda edges: _at_once(_pairs(uniform(edges))),
    "A uniform random graph, in ten batches": lambda edges: _in_ten_batches(_pairs(uniform(edges))),
    "A heavy edge comes and goes 5 times, in a uniform graph": lambda edges: _heavy_edge(
        _pairs(uniform(edges)), 5
    ),
    "The same once per 1,000 edges, in a skewed graph": lambda edges: _heavy_edge(
        _skewed_pairs(edges), edges // 1000
    ),
    "One edge of 30,000 vertices": huge_edge,
}


def growth(make: Callable[[int], Work], epsilon: float) -> str:
    small, large = make(SMALL), make(LARGE)
    small(DensestSubhypergraph(epsilon))  # loads the kernels
    contestants = {
        "small": timed(lambda: small(DensestSubhypergraph(epsilon))),
        "large": timed(lambda: large(DensestSubhypergraph(epsilon))),
    }
    seconds = interleaved(contestants, 3)
    ratio = seconds["large"] / seconds["small"]
    return judged(f"{ratio:.0f} ({seconds['large']:.2f} s)", ratio <= MOST_GROWTH)


def main() -> None:
    parse_arguments(__doc__, opponent=False)
    print_table(
        f"Seconds at {LARGE:,} edges ÷ at {SMALL:,}, median of 3; at most {MOST_GROWTH}",
        ["Input", *(f"ε = {epsilon}" for epsilon in EPSILONS)],
        ([name, *(growth(make, epsilon) for epsilon in EPSILONS)] for name, make in CASES.items()),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
