"""Time and peak memory of `cap stream` on large tables, as whole processes.

Usage: python benchmarks/table_reading.py [--darpa darpa_original.zip]
Exits with 1 if a target is missed.
"""

import statistics
import sys
import tempfile
import zipfile
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from cap_datasets.synthetic import random_events
from processes import CAP, Cost, measure
from timing import exit_code, judged, parse_arguments, print_growth

ROWS = 2_000_000
MAX_TIMES_PANDAS = 3
MAX_DARPA_GIGABYTES = 1.5
MAX_GROWTH = 5  # for four times the rows; sorting and caches add a little
ROUNDS = 5
_WITHOUT_PYARROW = "sys.modules['pyarrow'] = None; "


def write_table(path: Path, rows: int) -> None:
    """Write synthetic events over ten years, each with a date and 2 to 5 of 50,000 tags."""
    events = random_events(vertices=50_000, events=rows, bins=3650, rank=5, skew=1.0)
    tags = np.char.add("tag-", np.arange(50_000).astype(str))[events.members.values].tolist()
    bounds = events.members.offsets.tolist()
    cells = ["|".join(tags[start:end]) for start, end in pairwise(bounds)]
    pd.DataFrame({"date": np.datetime64("2010-01-01") + events.times, "tags": cells}).to_csv(
        path, index=False
    )


def synthetic(folder: Path, rows: int) -> Cost:
    """Return the median cost, and print it with the median ratios to pandas."""
    table = folder / "events.csv"
    write_table(table, rows)
    ours = [*CAP, "stream", str(table), "--bin", "month", "--window", "3", "-o", str(folder / "out")]
    # With pyarrow installed, as it is beside CAP, pandas reads text columns over twice as fast.
    read = "import sys; {}import pandas; pandas.read_csv(sys.argv[1])"
    theirs = [[sys.executable, "-c", read.format(first), str(table)] for first in ("", _WITHOUT_PYARROW)]
    runs = [[measure(command) for command in (ours, *theirs)] for _ in range(ROUNDS)]
    seconds, gigabytes = map(statistics.median, zip(*(run[0] for run in runs), strict=True))
    ratio, plain = (statistics.median(run[0].seconds / run[side].seconds for run in runs) for side in (1, 2))
    verdict = judged(f"{ratio:.2f}", ratio <= MAX_TIMES_PANDAS or rows < ROWS)
    print(
        f"{rows:,} synthetic rows: {seconds:.2f} s, {gigabytes:.2f} GB; "
        f"{verdict} × pandas with pyarrow (target {MAX_TIMES_PANDAS}), {plain:.2f} × pandas without"
    )
    return Cost(seconds, gigabytes)


def first_quarter(folder: Path, path: Path) -> Path:
    """Write an archive of the first quarter of DARPA's rows."""
    quarter = folder / "quarter.zip"
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(quarter, "w", zipfile.ZIP_DEFLATED) as part:
        (name,) = whole.namelist()
        with whole.open(name) as lines, part.open(name, "w") as copy:
            copy.writelines(islice(lines, 4_554_344 // 4))
    return quarter


def darpa(folder: Path, path: Path) -> Cost:
    cost = measure([*CAP, "stream", str(path), "--bin", "1h", "--bad-rows", "skip", "-o", f"{folder}/out"])
    text = f"{path.name}: {cost.seconds:.2f} s, {cost.gigabytes:.2f} GB; under {MAX_DARPA_GIGABYTES} GB"
    print(judged(text, cost.gigabytes < MAX_DARPA_GIGABYTES))
    return cost


def main() -> None:
    option = {"type": Path, "help": "the real file; without it, only synthetic rows are read"}
    path = parse_arguments(__doc__, opponent=False, options={"--darpa": option}).darpa
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        title = "four times the rows"
        print_growth(title, synthetic(folder, ROWS // 4), synthetic(folder, ROWS), MAX_GROWTH)
        if path:
            print_growth(title, darpa(folder, first_quarter(folder, path)), darpa(folder, path), MAX_GROWTH)


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
