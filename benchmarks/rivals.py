"""Our baselines against the opponent, to show that they are no straw men, and cap-fast against them."""

from collections.abc import Iterator
from fractions import Fraction

from timing import (
    against_opponent,
    dataset,
    exit_code,
    interleaved,
    judged,
    ours,
    parse_arguments,
    print_table,
)

MOST_TIMES_THE_OPPONENT = {"udshp": 26, "di": 30, "exactflow": 30, "exact": 200}


def baseline_rows(command: list[str] | None, offline: bool) -> Iterator[list[str]]:
    seconds = against_opponent(command, MOST_TIMES_THE_OPPONENT, dataset("AU", offline), Fraction(1), 3)
    yield ["opponent", f"{seconds['opponent']:.2f}", "1", ""]
    for name, most in MOST_TIMES_THE_OPPONENT.items():
        ratio = seconds[name] / seconds["opponent"]
        verdict = judged(f"{ratio:.1f}", ratio <= most or not command)
        yield [f"`{name}`", f"{seconds[name]:.2f}", verdict, str(most)]


def race(
    title: str, codes: str, epsilon: str, rivals: tuple[str, str], part: str, rounds: int, offline: bool
) -> None:
    """Print the rivals' times ÷ cap-fast's, of which only `part` counts."""

    def row(code: str) -> list[str]:
        stream = dataset(code, offline)
        exact = Fraction(epsilon)
        contestants = {name: ours(name, stream, exact) for name in rivals}
        seconds = interleaved({"cap-fast": ours("cap-fast", stream, exact, part=part), **contestants}, rounds)
        ratios = [seconds[name] / seconds["cap-fast"] for name in rivals]
        return [code, f"{seconds['cap-fast']:.4f}", *(judged(f"{ratio:.2f}", ratio > 1) for ratio in ratios)]

    header = ["Data", "`cap-fast` (s)", *(f"`{name}` ÷ `cap-fast`" for name in rivals)]
    print_table(f"{title} at ε = {epsilon}, median of {rounds}", header, map(row, codes.split()))


def main() -> None:
    args = parse_arguments(__doc__)
    header = ["Method", "Seconds", "÷ opponent", "At most"]
    print_table("Baselines on AU at ε = 1, median of 3", header, baseline_rows(args.opponent, args.offline))
    race("Exact recomputation", "AU MA", "0.01", ("di", "exactflow"), "seconds", 3, args.offline)
    graph_methods = ("improved-dynopt", "insdel")
    race(
        "Graphs, timed as in the paper,",
        "EM HT WV BC",
        "0.1",
        graph_methods,
        "update_seconds",
        9,
        args.offline,
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
