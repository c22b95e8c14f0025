"""What weights cost, and `cap watch` on DARPA through a pipe."""

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from processes import CAP
from timing import dataset, exit_code, interleaved, judged, ours, parse_arguments, print_table, raw_file

EVENTS_A_SECOND = 200_000

# A small parent, as a child starts with its parent's peak memory.
_PIPELINE = """
import subprocess, sys, processes
unzip = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); f = z.open(z.namelist()[0]); "
unzip += "[sys.stdout.buffer.write(f.read(1 << 20)) for _ in range(int(sys.argv[2]))]"
source = subprocess.Popen([sys.executable, "-c", unzip, *sys.argv[1:3]], stdout=subprocess.PIPE)
with open(sys.argv[3], "wb") as lines:
    print(*processes.measure(sys.argv[4:], source.stdout, lines))
"""


def weight_rows(offline: bool) -> list[list[str]]:
    plain, rng = dataset("AU", offline), np.random.RandomState(0)
    streams = {1: plain} | {
        most: replace(plain, weights=rng.randint(1, most + 1, plain.edge_count)) for most in (1000, 10**6)
    }
    seconds = interleaved(
        {str(most): ours("cap-fast", stream, Fraction(1, 10)) for most, stream in streams.items()}, 7
    )
    ratios = {most: seconds[str(most)] / seconds["1"] for most in (1000, 10**6)}
    return [[f"1 to {most:,}", judged(f"{ratio:.2f}", ratio <= 2)] for most, ratio in ratios.items()]


def watch_row(repeats: str, offline: bool) -> list[str]:
    command = [*CAP, "watch", "-", "--window", "1h", "--date-order", "mdy", "--repeats", repeats, "--json"]
    costs = []
    with tempfile.NamedTemporaryFile() as lines:
        for mebibytes in (1, 60, 240):  # to compile; a quarter of the file; all of it
            arguments = [raw_file("DARPA", offline).resolve(), str(mebibytes), lines.name, *command]
            printed = subprocess.check_output(
                [sys.executable, "-c", _PIPELINE, *arguments], cwd=Path(__file__).parent
            )
            costs.append(list(map(float, printed.split())))
        events = json.loads(lines.readlines()[-1])["events"]
    _, (_, early), (seconds, late) = costs
    speed = judged(f"{events / seconds:,.0f}", events / seconds >= EVENTS_A_SECOND)
    return [f"`{repeats}`", speed, judged(f"{early:.2f} → {late:.2f}", late <= 1.15 * early)]


def main() -> None:
    offline = parse_arguments(__doc__, opponent=False).offline
    print_table(
        "`cap-fast` on AU at ε = 0.1 with random weights ÷ without; at most 2",
        ["Weights", "Ratio"],
        weight_rows(offline),
    )
    header = ["`--repeats`", "Events a second", "Peak GB, a quarter → all"]
    print_table(
        "`cap watch` as a whole process",
        header,
        (watch_row(repeats, offline) for repeats in ("renew", "count")),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
