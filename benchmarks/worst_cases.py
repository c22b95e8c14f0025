"""The latency of single updates, and cap-fast against cap on awkward synthetic streams."""

from fractions import Fraction
from itertools import product
from time import perf_counter_ns

import numpy as np

from awkward import AWKWARD
from cap import Stream
from cap.solver import CapSolver
from timing import dataset, exit_code, interleaved, judged, ours, parse_arguments, print_table

AWKWARD_EDGES, EPSILONS, MOST_TIMES_CAP = 20_000, ("1", "0.1", "0.01"), 2


def latencies(stream: Stream, policy: str, epsilon: str) -> list[str]:
    """Each update's least time over three replays, which drops the system's pauses, less an empty call's."""
    times = np.zeros((3, 2, len(stream.updates)), np.int64)
    for empty, full in times:
        solver = CapSolver(stream, Fraction(epsilon), policy)
        for step in range(len(stream.updates)):
            begun = perf_counter_ns()
            solver.advance(step, step)
            between = perf_counter_ns()
            solver.advance(step, step + 1)
            full[step], empty[step] = perf_counter_ns() - between, between - begun
    empty, full = times.min(axis=0)
    microseconds = (np.percentile(full, [50, 99.9, 100]) - np.median(empty)) / 1000
    return [f"{value:,.{2 if value < 10 else 0}f}" for value in microseconds]


def against_cap(stream: Stream, epsilon: str) -> str:
    seconds = interleaved({name: ours(name, stream, Fraction(epsilon)) for name in ("cap", "cap-fast")}, 5)
    ratio = seconds["cap-fast"] / seconds["cap"]
    return judged(f"{ratio:.2f} (of {seconds['cap'] * 1000:,.0f} ms)", ratio <= MOST_TIMES_CAP)


def main() -> None:
    stream = dataset("AU", parse_arguments(__doc__).offline)
    streams = {name: make(AWKWARD_EDGES) for name, make in AWKWARD.items()}
    print_table(
        f"`cap-fast` ÷ `cap` on synthetic streams of {AWKWARD_EDGES:,} edges, median of 5",
        ["Stream", *(f"ε = {epsilon}" for epsilon in EPSILONS)],
        (
            [name, *(against_cap(awkward, epsilon) for epsilon in EPSILONS)]
            for name, awkward in streams.items()
        ),
    )
    print_table(
        "Latency of one update on AU (µs)",
        ["Method", "ε", "Median", "99.9th percentile", "Worst"],
        (
            [f"`{policy}`", epsilon, *latencies(stream, policy, epsilon)]
            for policy, epsilon in product(("cap", "cap-fast"), EPSILONS[1:])
        ),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
