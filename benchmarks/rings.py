"""How well `group_around` finds a group from one of its members, on real labels and on planted rings.

The files of labels are looked for in a folder `labelled` under CAP_DATA; docs/performance.md lists them.

A planted ring's members are drawn from the network's own vertices, and keep their edges. Each gets about half
of the others, and at most 15, as new neighbours: in pairs or, in a hypergraph, in as many triples.
"""

import math
from collections.abc import Collection, Iterator
from pathlib import Path
from random import Random
from statistics import fmean
from time import perf_counter

import numpy as np
import pandas as pd

from cap import densest_per_window, densest_set, group_around
from static import real_graphs, simple
from timing import dataset, exit_code, judged, parse_arguments, print_table, raw_file, uncatalogued

SIZES = (12, 30, 60, 150)
TRIALS = 5
MOST_NEIGHBOURS = 15
LEAST_F1 = 0.9
LEAST_BACKGROUNDS = 5
MOST_SECONDS = 1

SMALLEST_GROUP = 3
LEAST_SEEDS = 400
RESTART = 0.15
STEPS = 30
REVIEWERS = 60
TUTORIAL_SUSPECT = 5068
DAILY_DENSITIES = (0, 1.5, 3)

Edges = list[tuple[int, ...]]


def f1(found: Collection[int], wanted: Collection[int]) -> float:
    return 2 * len(set(found).intersection(wanted)) / (len(found) + len(wanted))


def words(path: Path) -> list[list[str]]:
    return [line.split() for line in path.read_text(encoding="utf-8").splitlines()]


def labelled_graphs(offline: bool) -> Iterator[tuple[str, list[list[str]], list[list[str]]]]:
    """Each network's name, its lines, which start with two vertices, and its known groups."""
    for name, *files in (
        ("Amazon", "amazon.ungraph.txt", "amazon.cmty.txt"),
        ("Collins", "collins.txt", "cyc2008.txt"),
    ):
        edges, groups = (uncatalogued(f"labelled/{file}") for file in files)
        if edges and groups:
            yield name, words(edges), words(groups)
    if labels := uncatalogued("labelled/email-Eu-core-department-labels.txt"):
        departments = pd.DataFrame(words(labels)).groupby(1)[0].agg(list).tolist()
        yield "EM", np.loadtxt(raw_file("EM", offline), int).astype(str).tolist(), departments


def neighbours(pairs: np.ndarray, seed: int) -> np.ndarray:
    """The seed and its neighbours."""
    return np.unique(pairs[(pairs == seed).any(axis=1)])


def pagerank_sweep(pairs: np.ndarray, seed: int) -> np.ndarray:
    """Order the vertices by personalised PageRank ÷ degree, and cut where the conductance is least."""
    tails, heads = np.concatenate([pairs, pairs[:, ::-1]]).T
    degrees = np.bincount(tails)
    rank = restart = np.bincount([seed], minlength=len(degrees))
    for _ in range(STEPS):
        rank = RESTART * restart + (1 - RESTART) * np.bincount(heads, (rank / degrees)[tails])
    order = np.argsort(-rank / degrees, kind="stable")
    inside = np.bincount(np.argsort(order)[pairs].max(axis=1), minlength=len(order)).cumsum()
    volumes = degrees[order].cumsum()
    count = np.count_nonzero((rank[order] > 0) & (volumes <= len(pairs)))  # up to half of the graph
    return order[: np.argmin((1 - 2 * inside / volumes)[:count]) + 1]


def labelled_row(name: str, lines: list[list[str]], known: list[list[str]]) -> list[object]:
    """Score each way of finding a group. Every known group gets the same number of random seeds."""
    ends = [line[:2] for line in lines if line[0] != line[1]]
    names, numbers = np.unique(ends, return_inverse=True)
    pairs = simple(numbers.reshape(-1, 2))
    groups = [np.flatnonzero(np.isin(names, group)).tolist() for group in known]
    groups = [group for group in groups if len(group) >= SMALLEST_GROUP]
    rng = Random(name)
    trials = [(rng.choice(group), group) for group in groups * math.ceil(LEAST_SEEDS / len(groups))]
    ours, pagerank, nearest = (
        fmean(f1(find(pairs, seed), group) for seed, group in trials)
        for find in (lambda pairs, seed: group_around(pairs, seed).vertices, pagerank_sweep, neighbours)
    )
    return [
        name,
        len(groups),
        len(trials),
        judged(f"{ours:.2f}", ours > pagerank),
        f"{pagerank:.2f}",
        f"{nearest:.2f}",
    ]


def print_reviewers(path: Path) -> None:
    """On two-sided data, count the groups that are trees, and those that change with the order of rows."""
    reviews = pd.read_csv(path, dtype=str)
    edges = list(zip("user " + reviews["user"], "product " + reviews["product"], strict=True))
    rng = Random("YelpChi")
    users = rng.sample(sorted({user for user, _ in edges}), REVIEWERS)
    shuffled = rng.sample(edges, len(edges))
    groups = [group_around(edges, user) for user in users]
    trees = [len(group.vertices) for group in groups if group.density < 1]
    changed = sum(group != group_around(shuffled, user) for user, group in zip(users, groups, strict=True))
    print(f"\nYelpChi, the groups of {REVIEWERS} users. The sizes of those that are trees: {sorted(trees)}")
    print(judged(f"Groups that change when the rows are shuffled: {changed}", not changed))


def fraud_rows(path: Path, offline: bool) -> Iterator[list[object]]:
    """Count the labelled accounts in the groups that BC's positive ratings give, for docs/tutorial.md."""
    labels = pd.read_csv(path, names=["account", "label"], index_col="account")["label"]
    ratings = pd.read_csv(raw_file("BC", offline), names=["source", "target", "rating", "time"])
    ratings = ratings[ratings["rating"] > 0]
    pairs = ratings[["source", "target"]].to_numpy()
    days = densest_per_window(ratings, members=["source", "target"], bin="1d", epsilon=0)
    found = {
        "All accounts": pairs.ravel(),
        "The densest set of the whole file": densest_set(simple(pairs), 0).vertices,
        f"The group around {TUTORIAL_SUSPECT}": group_around(pairs, TUTORIAL_SUSPECT).vertices,
    }
    for least in DAILY_DENSITIES:
        groups = days["vertices"][days["density"] >= least]
        found[f"The densest sets of the {len(groups)} days with {least} or more"] = groups.explode().dropna()
    for name, accounts in found.items():
        known = labels.reindex(list(set(map(int, accounts))))
        yield [name, len(known), (known < 0).sum(), (known > 0).sum()]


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


def planted_row(name: str, edges: Edges, scores: list[float]) -> list[str]:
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


def print_planted(offline: bool) -> None:
    scores = []
    group_around([(0, 1)] * 2000, [0])  # loads the kernels
    print_table(
        f"Mean F1 of {TRIALS} planted rings",
        ["Background", *(f"{size} members" for size in SIZES), "Mean", "`densest_set`", "Slowest call, s"],
        (planted_row(name, edges, scores) for name, edges in backgrounds(offline)),
    )
    good = sum(score >= LEAST_F1 for score in scores)
    print(f"\nMean F1 over all backgrounds: {fmean(scores):.2f}")
    print(judged(f"Backgrounds with a mean of {LEAST_F1} or more: {good}", good >= LEAST_BACKGROUNDS))


def main() -> None:
    args = parse_arguments(__doc__, opponent=False)
    print_table(
        "Mean F1 on known groups",
        ["Network", "Groups", "Seeds", "`group_around`", "PageRank", "Neighbours"],
        (labelled_row(*graph) for graph in labelled_graphs(args.offline)),
    )
    if reviews := uncatalogued("labelled/yelpchi.csv"):
        print_reviewers(reviews)
    if fraud := uncatalogued("labelled/otc_gt.csv"):
        print_table(
            "Fraud on BC", ["Set", "Accounts", "Fraudulent", "Benign"], fraud_rows(fraud, args.offline)
        )
    print_planted(args.offline)


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
