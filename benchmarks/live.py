"""What weights cost, and `cap watch` on DARPA through a pipe."""

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from fractions import Fraction

import numpy as np

from processes import CAP, measure
from timing import dataset, exit_code, interleaved, judged, ours, parse_arguments, print_table, raw_file

EVENTS_A_SECOND = 200_000

# Writes the first mebibytes of an archive's file.
_UNZIP = """
import sys, zipfile
archive = zipfile.ZipFile(sys.argv[1])
file = archive.open(archive.namelist()[0])
for _ in range(int(sys.argv[2])):
    sys.stdout.buffer.write(file.read(1 << 20))
"""


def weight_rows(offline: bool) -> list[list[str]]:
    plain = dataset("AU", offline)
    rng = np.random.RandomState(0)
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
    for mebibytes in (1, 60, 240):  # to compile; a quarter of the file; all of it
        unzip = [sys.executable, "-c", _UNZIP, raw_file("DARPA", offline), str(mebibytes)]
        with subprocess.Popen(unzip, stdout=subprocess.PIPE) as source, tempfile.TemporaryFile() as lines:
            costs.append(measure(command, source.stdout, lines))
            lines.seek(0)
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
