"""cap-fast against cap on awkward synthetic streams."""

from fractions import Fraction

from awkward import AWKWARD
from cap import Stream
from timing import exit_code, interleaved, judged, ours, parse_arguments, print_table

AWKWARD_EDGES = 20_000
EPSILONS = ("1", "0.1", "0.01")
MOST_TIMES_CAP = 2


def against_cap(stream: Stream, epsilon: str) -> str:
    seconds = interleaved({name: ours(name, stream, Fraction(epsilon)) for name in ("cap", "cap-fast")}, 5)
    ratio = seconds["cap-fast"] / seconds["cap"]
    return judged(f"{ratio:.2f} (of {seconds['cap'] * 1000:,.0f} ms)", ratio <= MOST_TIMES_CAP)


def main() -> None:
    parse_arguments(__doc__, opponent=False)
    streams = {name: make(AWKWARD_EDGES) for name, make in AWKWARD.items()}
    print_table(
        f"`cap-fast` ÷ `cap` on synthetic streams of {AWKWARD_EDGES:,} edges, median of 5",
        ["Stream", *(f"ε = {epsilon}" for epsilon in EPSILONS)],
        (
            [name, *(against_cap(awkward, epsilon) for epsilon in EPSILONS)]
            for name, awkward in streams.items()
        ),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
