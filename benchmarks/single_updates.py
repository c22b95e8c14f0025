"""The exact answer after every update, and the worst single update, here and in release ea44e15."""

from collections.abc import Iterator
from statistics import geometric_mean
from subprocess import Popen

from cap import Stream
from cap_datasets.project import PROJECT
from cap_harness.results.answers import Reply
from regressions import EARLIER, replays, worker
from timing import dataset, exit_code, interleaved, judged, parse_arguments, print_table

GRAPHS = ("EM", "WV", "MO")
OTHERS = ("BC", "HT", "AU", "MA", "TA", "CB")
LEAST_ON_GRAPHS = 1.3
LEAST_EACH = 1 / 1.05
MOST_WORST = {"cap": 1.1, "cap-fast": 0.6}  # a peeling by `cap` takes nearly as long as a repacking did
SECONDS_EACH = 2
MOST_ROUNDS = 25

Workers = dict[str, Popen[str]]


def speedup(workers: Workers, stream: Stream) -> float:
    """Return the least seconds earlier ÷ now. The largest densest set is unique, so all runs must agree."""
    runs: list[list[Reply]] = []

    def check(replies: list[Reply]) -> None:
        runs[1:] = [replies]
        if replies != runs[0]:
            raise SystemExit("the two releases give different answers")

    with replays(workers, stream, "cap-exact-update", "1", check) as contestants:
        turns = [interleaved(contestants, 1)]
        rounds = min(max(int(SECONDS_EACH / turns[0]["earlier"]), 3), MOST_ROUNDS)
        turns += [interleaved(contestants, 1) for _ in range(rounds)]
    return min(turn["earlier"] for turn in turns) / min(turn["now"] for turn in turns)


def exact_rows(workers: Workers, offline: bool) -> Iterator[list[str]]:
    ratios = {}
    for code in (*GRAPHS, *OTHERS):
        ratios[code] = speedup(workers, dataset(code, offline))
        yield [code, judged(f"{ratios[code]:.2f}", ratios[code] >= LEAST_EACH)]
    mean = geometric_mean(ratios[code] for code in GRAPHS)
    yield [f"Geometric mean of {', '.join(GRAPHS)}", judged(f"{mean:.2f}", mean >= LEAST_ON_GRAPHS)]


def worst_row(workers: Workers, code: str, policy: str, offline: bool) -> list[str]:
    with replays(workers, dataset(code, offline), f"{policy}-worst", "0.1") as contestants:
        now, earlier = interleaved(contestants, 1).values()
    ratio = judged(f"{now / earlier:.2f}", now <= MOST_WORST[policy] * earlier)
    return [code, f"`{policy}`", f"{now * 1000:.2f}", f"{earlier * 1000:.2f}", ratio]


def main() -> None:
    args = parse_arguments(__doc__, opponent=False, options={"--earlier": EARLIER})
    with worker(PROJECT) as now, worker(args.earlier) as earlier:
        workers = {"now": now, "earlier": earlier}
        title = "`cap-exact-update`'s seconds, earlier ÷ now"
        print_table(title, ["Data", "Ratio"], exact_rows(workers, args.offline))
        print_table(
            "The worst update at ε = 0.1, in milliseconds",
            ["Data", "Method", "Now", "Earlier", "Ratio"],
            (
                worst_row(workers, code, policy, args.offline)
                for code in ("AU", "MA")
                for policy in MOST_WORST
            ),
        )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
