"""The exact answer after every update, and at many queries, against programs that keep it by a forest.

Targets against them need --opponent and --opponent-at-queries.
"""

import shlex
from collections.abc import Iterator
from fractions import Fraction
from statistics import geometric_mean

from cap import DensestSubhypergraph, Stream
from cap.io.base.options import Options
from cap.io.inputs import read_input
from cap.solver import CapSolver
from cap_harness.running.replay import replay
from shapes import ge_shaped
from timing import (
    against_opponent,
    dataset,
    exit_code,
    interleaved,
    judged,
    parse_arguments,
    print_table,
    timed,
    uncatalogued,
)

ONE = Fraction(1)
ROUNDS = 5
LEAST_MEAN = 1.2
LEAST_EACH = 0.9
MOST_IN_A_LOOP = 1.5
MOST_MEMORY = 1.5
LOOP_UPDATES = 60_000


def every_update_streams(offline: bool) -> Iterator[tuple[str, Stream]]:
    for code in ("AU", "MA", "TA", "CB", "WV", "BC", "MO"):
        yield code, dataset(code, offline)
    if path := uncatalogued("coauth-arXiv-cs"):
        yield "arXiv", read_input(path, Options(bin=1, window=12, repeats="skip"))


def many_query_streams(offline: bool) -> Iterator[tuple[str, Stream]]:
    for code in ("WV", "MO", "BC"):
        yield code, dataset(code, offline)
    for code in ("MA", "CB"):
        yield f"{code} sliding", dataset(code, offline, sliding=True)


def speedup(method: str, stream: Stream, command: list[str] | None, default: str) -> float:
    seconds = against_opponent(command, [method], stream, ONE, ROUNDS, default)
    return seconds["opponent"] / seconds[method]


def every_update_rows(command: list[str] | None, offline: bool) -> Iterator[list[str]]:
    ratios = []
    for name, stream in every_update_streams(offline):
        ratios.append(speedup("cap-exact-update", stream, command, "cap-exact"))
        yield [name, judged(f"{ratios[-1]:.2f}", ratios[-1] >= LEAST_EACH or not command)]
    mean = geometric_mean(ratios)
    yield ["Geometric mean", judged(f"{mean:.2f}", mean >= LEAST_MEAN or not command)]


def many_query_rows(command: list[str] | None, offline: bool) -> Iterator[list[str]]:
    for name, stream in many_query_streams(offline):
        ratio = speedup("cap-exact", stream, command, "cap-exact-update")
        yield [name, judged(f"{ratio:.2f}", ratio >= 1 or not command)]


def loop_row(code: str, offline: bool) -> list[str]:
    stream = dataset(code, offline)
    edges = [stream.edge(edge).tolist() for edge in range(stream.edge_count)]

    def loop(epsilon: float) -> None:
        dense = DensestSubhypergraph(epsilon)
        ids = []
        for update in stream.updates[:LOOP_UPDATES].tolist():
            if update >= 0:
                ids.append(dense.insert(edges[update]))
            else:
                dense.delete(ids[~update])
            assert dense.density >= 0

    seconds = interleaved({"exact": timed(lambda: loop(0)), "near": timed(lambda: loop(0.1))}, 3)
    ratio = seconds["exact"] / seconds["near"]
    return [code, judged(f"{ratio:.2f}", ratio <= MOST_IN_A_LOOP)]


def memory_row() -> list[str]:
    stream = ge_shaped()
    sizes = []
    for method in ("cap-exact-update", "cap-fast"):
        solver = CapSolver(stream, Fraction(1, 10), method)
        replay(solver, stream)
        sizes.append(solver.engine.backend.nbytes)
    ratio = sizes[0] / sizes[1]
    return [f"{sizes[0] / 1e6:.0f}", judged(f"{ratio:.2f}", ratio <= MOST_MEMORY)]


def main() -> None:
    at_queries = {"type": shlex.split, "metavar": "COMMAND", "help": "one that is exact only at queries"}
    args = parse_arguments(__doc__, options={"--opponent-at-queries": at_queries})
    rows = every_update_rows(args.opponent, args.offline)
    print_table("The opponent's seconds ÷ `cap-exact-update`'s", ["Data", "Ratio"], rows)
    rows = many_query_rows(args.opponent_at_queries, args.offline)
    print_table("The opponent's seconds ÷ `cap-exact`'s, with hundreds of queries", ["Data", "Ratio"], rows)
    print_table(
        f"A Python loop that reads `density` after each of {LOOP_UPDATES:,} updates: ε = 0 ÷ ε = 0.1",
        ["Data", "Ratio"],
        (loop_row(code, args.offline) for code in ("AU", "CB", "WV")),
    )
    print_table("`cap-exact-update`'s state at the GE shape", ["MB", "÷ `cap-fast`'s"], [memory_row()])


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
