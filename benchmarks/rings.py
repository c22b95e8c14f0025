"""How well `group_around` finds a ring that is planted in a real network, from one of its members.

The ring's members are drawn from the network's own vertices, and keep their edges. Each gets about half of
the others, and at most 15, as new neighbours: in pairs or, in a hypergraph, in as many triples.
"""

from collections.abc import Iterator
from random import Random
from statistics import fmean
from time import perf_counter

from cap import densest_set, group_around
from static import real_graphs
from timing import dataset, exit_code, judged, parse_arguments, print_table

SIZES = (12, 30, 60, 150)
TRIALS = 5
MOST_NEIGHBOURS = 15
LEAST_F1 = 0.9
LEAST_BACKGROUNDS = 5
MOST_SECONDS = 1

Edges = list[tuple[int, ...]]


def backgrounds(offline: bool) -> Iterator[tuple[str, Edges]]:
    """Whole graphs, and all the distinct edges of some streams."""
    for name, pairs in real_graphs(offline).items():
        yield name, list(map(tuple, pairs.tolist()))
    for code in ("EM", "HT", "BC", "TA", "AU"):
        stream = dataset(code, offline)
        yield code, sorted({tuple(stream.edge(edge).tolist()) for edge in range(stream.edge_count)})


def planted(edges: Edges, size: int, rng: Random) -> tuple[Edges, list[int]]:
    ring = rng.sample(sorted({vertex for edge in edges for vertex in edge}), size)
    rank = min(max(map(len, edges)), 3)
    added = set()
    while len(added) < size * min(size // 2, MOST_NEIGHBOURS) // 2:
        added.add(tuple(sorted(rng.sample(ring, rank))))
    return sorted({*edges, *added}), ring


def f1(found: frozenset[int], ring: list[int]) -> float:
    return 2 * len(found.intersection(ring)) / (len(found) + len(ring))


def row(name: str, edges: Edges, scores: list[float]) -> list[str]:
    rng = Random(name)
    around = {size: [] for size in SIZES}
    densest = []
    seconds = []
    for size in SIZES * TRIALS:
        graph, ring = planted(edges, size, rng)
        begun = perf_counter()
        found = group_around(graph, ring[:1])
        seconds.append(perf_counter() - begun)
        around[size].append(f1(found.vertices, ring))
        densest.append(f1(densest_set(graph, 0).vertices, ring))
    scores.append(fmean(map(fmean, around.values())))
    slowest = judged(f"{max(seconds):.2f}", max(seconds) < MOST_SECONDS or name != "WV")
    means = [*map(fmean, around.values()), scores[-1], fmean(densest)]
    return [name, *(f"{mean:.2f}" for mean in means), slowest]


def main() -> None:
    args = parse_arguments(__doc__, opponent=False)
    scores = []
    group_around([(0, 1)] * 2000, [0])  # loads the kernels
    print_table(
        f"Mean F1 of {TRIALS} planted rings",
        ["Background", *(f"{size} members" for size in SIZES), "Mean", "`densest_set`", "Slowest call, s"],
        (row(name, edges, scores) for name, edges in backgrounds(args.offline)),
    )
    good = sum(score >= LEAST_F1 for score in scores)
    print(f"\nMean F1 over all backgrounds: {fmean(scores):.2f}")
    print(judged(f"Backgrounds with a mean of {LEAST_F1} or more: {good}", good >= LEAST_BACKGROUNDS))


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
