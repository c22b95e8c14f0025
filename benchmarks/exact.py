"""cap-exact against an exact program, or else di, and against the verifier's flow.

Targets against the program need --opponent.
"""

from fractions import Fraction
from statistics import geometric_mean

from awkward import FLAT
from cap_harness.checks.optimum import exact_optima
from shapes import ge_shaped
from timing import (
    against_opponent,
    dataset,
    exit_code,
    interleaved,
    judged,
    ours,
    parse_arguments,
    print_table,
    timed,
)

ONE = Fraction(1)
GROUPS = {("AU", "MA", "TA", "CB"): 1, ("EM", "HT", "WV", "BC"): 2, ("GE shape",): 2}
ROUNDS = {"AU": 9, "MA": 9, "TA": 9, "CB": 9, "WV": 1}  # more for the short runs
FLAT_EDGES = 180_000


def stream_row(codes: tuple[str, ...], target: float, command: list[str] | None, offline: bool) -> list[str]:
    ratios = {}
    for code in codes:
        stream = ge_shaped() if code == "GE shape" else dataset(code, offline)
        seconds = against_opponent(command, ["cap-exact"], stream, ONE, ROUNDS.get(code, 3), default="di")
        ratios[code] = seconds["opponent"] / seconds["cap-exact"]
    mean = geometric_mean(ratios.values())
    each = ", ".join(f"{code} {ratio:.2f}" for code, ratio in ratios.items())
    return [each, judged(f"{mean:.2f}", mean >= target or not command), f"{target}"]


def flat_row(name: str) -> list[str]:
    stream = FLAT[name](FLAT_EDGES)
    seconds = interleaved(
        {"flow": timed(lambda: exact_optima(stream)), "ours": ours("cap-exact", stream, ONE)}, 3
    )
    ratio = seconds["ours"] / seconds["flow"]
    return [name, judged(f"{ratio:.2f}", ratio <= 2)]


def main() -> None:
    args = parse_arguments(__doc__)
    rows = (stream_row(codes, target, args.opponent, args.offline) for codes, target in GROUPS.items())
    print_table("The opponent's seconds ÷ `cap-exact`'s", ["Each", "Geometric mean", "Target"], rows)
    print_table(
        f"`cap-exact` ÷ the verifier's flow, on {FLAT_EDGES:,} synthetic edges; at most 2",
        ["Graph", "Ratio"],
        map(flat_row, FLAT),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
