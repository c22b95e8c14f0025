"""The opponent's seconds divided by ours, on four real hypergraphs. Targets apply only with --opponent."""

from fractions import Fraction
from itertools import product
from statistics import geometric_mean

from timing import against_opponent, dataset, exit_code, judged, parse_arguments, print_table

DATASETS = ("AU", "MA", "TA", "CB")
ROUNDS = {"1": 5, "0.1": 5, "0.01": 3}
TARGETS = {"cap": (1.5, 1.5, 1.5), "cap-fast": (3.5, 6, 13), "cap-fast-query": (3, 10, 40)}


def main() -> None:
    args = parse_arguments(__doc__)
    seconds = {}
    for epsilon, code in product(ROUNDS, DATASETS):
        stream = dataset(code, args.offline)
        exact = Fraction(epsilon)
        seconds[epsilon, code] = against_opponent(args.opponent, TARGETS, stream, exact, ROUNDS[epsilon])

    def ratio(name: str, epsilon: str, code: str) -> float:
        return seconds[epsilon, code]["opponent"] / seconds[epsilon, code][name]

    def summary(name: str, epsilon: str, target: float) -> str:
        ratios = [ratio(name, epsilon, code) for code in DATASETS]
        mean = geometric_mean(ratios)
        if args.opponent is None:
            return f"{mean:.1f}"
        return judged(f"{mean:.1f} (target {target})", mean >= target and min(ratios) >= 1)

    baseline = "the opponent" if args.opponent else "cap"
    print_table(
        f"Speed-up over {baseline}, geometric mean over {', '.join(DATASETS)}",
        ["", *(f"ε = {epsilon}" for epsilon in ROUNDS)],
        ([f"`{name}`", *map(summary, [name] * 3, ROUNDS, targets)] for name, targets in TARGETS.items()),
    )
    print_table(
        "Median seconds (and speed-up)",
        ["ε", "Data", "Opponent", *(f"`{name}`" for name in TARGETS)],
        (
            [
                *key,
                f"{row['opponent']:.2f}",
                *(f"{row[name]:.3f} ({ratio(name, *key):.1f})" for name in TARGETS),
            ]
            for key, row in seconds.items()
        ),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
