"""`densest_set` at ε = 0 on whole graphs, as arrays and as lists of tuples.

The opponent is a program that is given a file with an edge on each line, and prints the largest densest
set's edges and vertices and then its own seconds. The target against it needs --opponent.
"""

import subprocess
import sys
import tempfile
from fractions import Fraction
from statistics import geometric_mean

import numpy as np

from awkward import grid
from cap import Stream, densest_set
from timing import (
    exit_code,
    interleaved,
    judged,
    optima_of,
    parse_arguments,
    print_table,
    raw_file,
    timed,
    uncatalogued,
)

TARGET = 1.5


def simple(pairs: np.ndarray) -> np.ndarray:
    """The graph without loops and repeated edges."""
    pairs = np.sort(pairs, axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def real_graphs(offline: bool) -> dict[str, np.ndarray]:
    """The real graphs, each as an array of pairs."""
    files = {code: (raw_file(code, offline), 0) for code in ("WV", "MO")}
    if replies := uncatalogued("reply_week1_feb18.txt"):
        files["replies"] = replies, 1
    return {
        name: simple(np.loadtxt(path, np.int64, usecols=(0, 1), skiprows=skip))
        for name, (path, skip) in files.items()
    }


def flat_graphs() -> dict[str, np.ndarray]:
    """Graphs in which pruning finds little to drop."""
    uniform = np.random.default_rng(1).integers(0, 50_000, (250_000, 2))
    return {
        "uniform (synthetic)": simple(uniform),
        "grid (synthetic)": simple(grid(80_000).endpoints.reshape(-1, 2).astype(np.int64)),
    }


def seconds_on(pairs: np.ndarray, command: list[str] | None) -> dict[str, float]:
    stream = Stream.from_updates(int(pairs.max()) + 1, pairs.tolist(), range(len(pairs)), [len(pairs)])
    tuples = list(map(tuple, pairs.tolist()))
    answers = [densest_set(pairs, 0)]
    contestants = {
        "array": timed(lambda: answers.append(densest_set(pairs, 0))),
        "list": timed(lambda: answers.append(densest_set(tuples, 0))),
    }
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, pairs, "%d")

        def opponent() -> float:
            edges, size, seconds = subprocess.check_output([*command, file.name], text=True).split()[:3]
            if (Fraction(int(edges), int(size)), int(size)) != (answers[0].density, len(answers[0].vertices)):
                sys.exit("the opponent finds another set")
            return float(seconds)

        seconds = interleaved(contestants | ({"opponent": opponent} if command else {}), 9)
    if len(set(answers)) > 1 or [answers[0].density] != optima_of(stream):
        sys.exit("densest_set is wrong")
    return seconds


def main() -> None:
    args = parse_arguments(__doc__)
    times = {
        name: seconds_on(pairs, args.opponent)
        for name, pairs in (real_graphs(args.offline) | flat_graphs()).items()
    }
    rows = ([name, *(f"{1000 * value:.1f}" for value in seconds.values())] for name, seconds in times.items())
    print_table("Milliseconds, median of 9", ["Graph", *next(iter(times.values()))], rows)
    if args.opponent:
        mean = geometric_mean(seconds["array"] / seconds["opponent"] for seconds in times.values())
        print(
            judged(
                f"\nOn arrays ÷ the opponent, geometric mean: {mean:.2f}; at most {TARGET}", mean <= TARGET
            )
        )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
