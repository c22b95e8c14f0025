"""What queries add to CAP's time: ratios too near 1 for workflow runs, which lie minutes apart, to settle."""

from fractions import Fraction

from cap.solver import CapSolver
from cap_datasets.recipes.schedules import with_query_frequency
from cap_harness.running.replay import replay
from timing import dataset, interleaved, ours, parse_arguments, print_table

ROUNDS = 21


def row(code: str, offline: bool) -> list[str]:
    stream, tenth, half = dataset(code, offline), Fraction(1, 10), Fraction(1, 2)

    def with_sizes() -> float:
        solver = CapSolver(stream, tenth)
        solver.record_sizes()
        return replay(solver, stream, queries=False).seconds

    pairs = [
        {"usual": ours("cap", stream, tenth), "more": with_sizes},
        {"usual": ours("cap", stream, half), "more": ours("cap", with_query_frequency(stream, 16), half)},
    ]
    medians = (interleaved(pair, ROUNDS) for pair in pairs)
    return [code, *(f"{seconds['more'] / seconds['usual']:.2f}" for seconds in medians)]


def main() -> None:
    offline = parse_arguments(__doc__, opponent=False).offline
    print_table(
        f"`cap`'s time ÷ its time with the usual queries, median of {ROUNDS}",
        ["Data", "A size after every update, ε = 0.1", "16× the queries, ε = 0.5"],
        (row(code, offline) for code in ("AU", "MA", "TA", "CB")),
    )


if __name__ == "__main__":
    main()
