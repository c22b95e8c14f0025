"""Inputs on which a method, the sliding window or a command could be far slower than on their like."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np

from awkward import grid, star, uniform
from cap import DensestSubhypergraph, SlidingWindow, Stream, densest_groups, densest_set
from processes import CAP, measure
from timing import Contestant, exit_code, interleaved, judged, ours, parse_arguments, print_table, timed

SMALL = 20_000
LARGE = 200_000
MOST_GROWTH = 20
MOST_RATIO = 3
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


def _in_batches(pairs: list[list[int]], count: int) -> Work:
    def work(dense: DensestSubhypergraph) -> None:
        batch = len(pairs) // count + 1
        for start in range(0, len(pairs), batch):
            dense.insert_many(pairs[start : start + batch])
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
    "A grid, at once": lambda edges: _in_batches(_pairs(grid(edges)), 1),
    "A grid, in ten batches": lambda edges: _in_batches(_pairs(grid(edges)), 10),
    "A uniform random graph, at once": lambda edges: _in_batches(_pairs(uniform(edges)), 1),
    "A uniform random graph, in ten batches": lambda edges: _in_batches(_pairs(uniform(edges)), 10),
    "A heavy edge comes and goes 5 times, in a uniform graph": lambda edges: _heavy_edge(
        _pairs(uniform(edges)), 5
    ),
    "The same once per 1,000 edges, in a skewed graph": lambda edges: _heavy_edge(
        _skewed_pairs(edges), edges // 1000
    ),
    "One edge of 30,000 vertices": huge_edge,
}


def growth(make: Callable[[int], Work], epsilon: float) -> str:
    small = make(SMALL)
    large = make(LARGE)
    small(DensestSubhypergraph(epsilon))  # loads the kernels
    contestants = {
        "small": timed(lambda: small(DensestSubhypergraph(epsilon))),
        "large": timed(lambda: large(DensestSubhypergraph(epsilon))),
    }
    seconds = interleaved(contestants, 3)
    ratio = seconds["large"] / seconds["small"]
    return judged(f"{ratio:.0f} ({seconds['large']:.2f} s)", ratio <= MOST_GROWTH)


def _sliding(weights: list[float]) -> Contestant:
    """Feed events to a sliding window at ε = 0.01, with a read after each."""
    pairs = _skewed_pairs(len(weights))

    def work() -> None:
        window = SlidingWindow(len(weights) // 2, 0.01)
        for time, (pair, weight) in enumerate(zip(pairs, weights, strict=True)):
            window.add(time, pair, weight)
            assert window.density >= 0

    return timed(work)


def _command(*arguments: object, events: Path | None = None) -> Contestant:
    def run() -> float:
        with Path(events or os.devnull).open("rb") as source:
            return measure([*CAP, *map(str, arguments)], source, subprocess.DEVNULL).seconds

    return run


def _write_events(path: Path, times: np.ndarray, pairs: np.ndarray) -> Path:
    np.savetxt(path, np.column_stack([times, pairs]), "%d", ",", header="time,source,target", comments="")
    return path


def like_for_like(folder: Path) -> Iterator[list[str]]:
    """Each awkward case beside a plain one that does as much."""
    rng = np.random.default_rng(0)
    amounts = rng.uniform(1, 1e6, 40_000)
    times = np.arange(20_000)
    tiny = _write_events(folder / "tiny.csv", np.arange(30_000) // 3, rng.integers(0, 20, (30_000, 2)))
    solve = ["solve", tiny, "--bin", 1]
    pairs = rng.integers(0, 4000, (20_000, 2))
    large = _write_events(folder / "large.csv", times, pairs)
    small = _write_events(folder / "small.csv", times, pairs % 100)
    watch = ["watch", "-", "--window", len(times)]
    skewed = np.array(_skewed_pairs(2_000_000))
    hub = star(20_000)
    epsilon = Fraction(1, 100)
    cases = {
        "SlidingWindow, float weights ÷ whole ones": (
            _sliding(amounts.tolist()),
            _sliding(amounts.astype(int).tolist()),
        ),
        "cap watch, 4,000 vertices ÷ 100": (_command(*watch, events=large), _command(*watch, events=small)),
        "10,000 tiny windows, --groups 2 ÷ plain": (_command(*solve, "--groups", 2), _command(*solve)),
        "10,000 tiny windows, --plot ÷ plain": (
            _command(*solve, "--plot", folder / "plot.png"),
            _command(*solve),
        ),
        "Two million edges, ten groups ÷ one set": (
            timed(lambda: densest_groups(skewed, 10)),
            timed(lambda: densest_set(skewed, 0)),
        ),
        "A star at ε = 0.01, cap-fast ÷ cap": (ours("cap-fast", hub, epsilon), ours("cap", hub, epsilon)),
    }
    for name, (awkward, plain) in cases.items():
        seconds = interleaved({"awkward": awkward, "plain": plain}, 3)
        ratio = seconds["awkward"] / seconds["plain"]
        yield [name, f"{seconds['awkward']:.2f}", judged(f"{ratio:.1f}", ratio <= MOST_RATIO)]


def main() -> None:
    parse_arguments(__doc__, opponent=False)
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            f"Median of 3; at most {MOST_RATIO}", ["Case", "Seconds", "Ratio"], like_for_like(Path(folder))
        )
    print_table(
        f"Seconds at {LARGE:,} edges ÷ at {SMALL:,}, median of 3; at most {MOST_GROWTH}",
        ["Input", *(f"ε = {epsilon}" for epsilon in EPSILONS)],
        ([name, *(growth(make, epsilon) for epsilon in EPSILONS)] for name, make in CASES.items()),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
