"""cap-exact and densest_set at ε = 0 against an exact program, or else di.

Targets against it need --opponent.
"""

import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from awkward import FLAT
from cap import Stream, densest_set
from cap_harness.checks.optimum import exact_optima
from shapes import ge_shaped
from timing import (
    dataset,
    exit_code,
    interleaved,
    judged,
    opponent,
    optima_of,
    ours,
    parse_arguments,
    print_table,
    raw_file,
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
        with opponent(command, stream, ONE, "di") as other:
            rounds = ROUNDS.get(code, 3)
            seconds = interleaved({"other": other, "ours": ours("cap-exact", stream, ONE)}, rounds)
        ratios[code] = seconds["other"] / seconds["ours"]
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


def static_row(name: str, path: Path, skip: int, command: list[str] | None) -> list[str]:
    pairs = np.sort(np.loadtxt(path, np.int64, usecols=(0, 1), skiprows=skip), axis=1)
    pairs = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    stream = Stream.from_updates(int(pairs.max()) + 1, pairs.tolist(), range(len(pairs)), [len(pairs)])
    (optimum,), answers = optima_of(stream), [densest_set(pairs, 0)]
    with opponent(command, stream, ONE, "di") as other:
        seconds = interleaved(
            {"other": other, "ours": timed(lambda: answers.append(densest_set(pairs, 0)))}, 9
        )
    if {(answer.density, answer.upper_bound) for answer in answers} != {(optimum, optimum)}:
        sys.exit(f"densest_set is wrong on {name}")
    ratio = seconds["other"] / seconds["ours"]
    return [name, str(optimum), f"{seconds['ours']:.3f}", judged(f"{ratio:.2f}", ratio >= 1 or not command)]


_LARGE = """
import resource, sys, time, numpy, cap
from cap_harness.checks.optimum import exact_optima
m = int(sys.argv[1])
pairs = (m // 10 * numpy.random.RandomState(0).rand(m, 2) ** 2.5).astype(int)
pairs = pairs[pairs[:, 0] != pairs[:, 1]]
cap.densest_set(pairs[:9], 0)
seconds = []
for _ in range(3):
    begun = time.perf_counter()
    found = cap.densest_set(pairs, 0)
    seconds.append(time.perf_counter() - begun)
peak = int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) * 1024
m = len(pairs)
stream = cap.Stream(
    n=int(pairs.max()) + 1, rank=2, offsets=2 * numpy.arange(m + 1), endpoints=numpy.sort(pairs).ravel(),
    times=numpy.zeros(m), updates=numpy.arange(m), query_steps=[m], query_labels=[0],
)
assert exact_optima(stream) == [found.density]
print(sorted(seconds)[1], peak / 1e9)
"""


def large_rows() -> list[list[str]]:
    (small, _), (large, gigabytes) = (
        map(float, subprocess.check_output([sys.executable, "-c", _LARGE, str(edges)]).split())
        for edges in (10**6, 10**7)
    )
    return [
        [
            f"{large:.2f}",
            judged(f"{large / small:.1f}", large <= 15 * small),
            judged(f"{gigabytes:.2f}", gigabytes < 2),
        ]
    ]


def main() -> None:
    args = parse_arguments(__doc__)
    rows = (stream_row(codes, target, args.opponent, args.offline) for codes, target in GROUPS.items())
    print_table("The opponent's seconds ÷ `cap-exact`'s", ["Each", "Geometric mean", "Target"], rows)
    print_table(
        f"`cap-exact` ÷ the verifier's flow, on {FLAT_EDGES:,} synthetic edges; at most 2",
        ["Graph", "Ratio"],
        map(flat_row, FLAT),
    )
    graphs = [(code, raw_file(code, args.offline), 0) for code in ("WV", "MO")]
    folders = filter(None, os.environ.get("CAP_DATA", "").split(os.pathsep))
    graphs += [
        ("replies", path, 1) for folder in folders for path in Path(folder).glob("reply_week1_feb18.txt")
    ]
    rows = (static_row(*graph, args.opponent) for graph in graphs)
    print_table(
        "`densest_set` on a whole graph", ["Graph", "Optimum", "Seconds", "The opponent ÷ ours"], rows
    )
    print_table("Ten million synthetic edges", ["Seconds", "÷ one million", "Peak GB"], large_rows())


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
