"""Time and peak memory of `cap stream` on large tables, as whole processes.

Usage: python benchmarks/table_reading.py [--darpa darpa_original.zip]
Exits with 1 if a target is missed.
"""

import argparse
import multiprocessing
import statistics
import sys
import tempfile
import zipfile
from itertools import islice, pairwise
from pathlib import Path

from processes import CAP, measure

ROWS = 2_000_000
MAX_TIMES_PANDAS = 3
MAX_DARPA_GIGABYTES = 1.5
MAX_GROWTH = 5  # for four times the rows; sorting and caches add a little
ROUNDS = 5
_WITHOUT_PYARROW = "sys.modules['pyarrow'] = None; "


def write_table(path: Path, rows: int) -> None:
    """Synthetic events over ten years, each with a date and 2 to 5 of 50,000 tags."""
    import numpy as np
    import pandas as pd

    from cap_datasets.synthetic import random_events

    events = random_events(vertices=50_000, events=rows, bins=3650, rank=5, skew=1.0)
    tags = np.char.add("tag-", np.arange(50_000).astype(str))[events.members.values].tolist()
    bounds = events.members.offsets.tolist()
    cells = ["|".join(tags[start:end]) for start, end in pairwise(bounds)]
    pd.DataFrame({"date": np.datetime64("2010-01-01") + events.times, "tags": cells}).to_csv(
        path, index=False
    )


def synthetic(folder: Path, rows: int) -> tuple[float, float, float]:
    """Median seconds, peak gigabytes, and the median ratio to pandas."""
    table = folder / "events.csv"
    writer = multiprocessing.Process(target=write_table, args=(table, rows))
    writer.start()
    writer.join()
    ours = [*CAP, "stream", str(table), "--bin", "month", "--window", "3", "-o", str(folder / "out")]
    # With pyarrow installed, as it is beside CAP, pandas reads text columns over twice as fast.
    read = "import sys; {}import pandas; pandas.read_csv(sys.argv[1])"
    theirs = [[sys.executable, "-c", read.format(first), str(table)] for first in ("", _WITHOUT_PYARROW)]
    runs = [[measure(command) for command in (ours, *theirs)] for _ in range(ROUNDS)]
    seconds, gigabytes = map(statistics.median, zip(*(run[0] for run in runs), strict=True))
    ratio, plain = (statistics.median(run[0].seconds / run[side].seconds for run in runs) for side in (1, 2))
    print(
        f"{rows:,} synthetic rows: {seconds:.2f} s, {gigabytes:.2f} GB; "
        f"{ratio:.2f} × pandas with pyarrow, {plain:.2f} × pandas without"
    )
    return seconds, gigabytes, ratio


def darpa(folder: Path, path: Path) -> list[tuple[float, float]]:
    """Seconds and gigabytes for the first quarter of the rows, and for all."""
    quarter = folder / "quarter.zip"
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(quarter, "w", zipfile.ZIP_DEFLATED) as part:
        (name,) = whole.namelist()
        with whole.open(name) as lines, part.open(name, "w") as copy:
            copy.writelines(islice(lines, 4_554_344 // 4))
    results = []
    for label, file in (("a quarter of DARPA", quarter), ("DARPA", path)):
        run = measure(
            [*CAP, "stream", str(file), "--bin", "1h", "--bad-rows", "skip", "-o", str(folder / "out")]
        )
        print(f"{label}: {run.seconds:.2f} s, {run.gigabytes:.2f} GB")
        results.append((run.seconds, run.gigabytes))
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--darpa", type=Path, help="the real file; without it, only synthetic rows are read")
    path = parser.parse_args().darpa
    with tempfile.TemporaryDirectory() as folder:
        small, large = (synthetic(Path(folder), rows) for rows in (ROWS // 4, ROWS))
        pairs, met = [(small, large)], large[2] <= MAX_TIMES_PANDAS
        if path:
            pairs.append(darpa(Path(folder), path))
            met &= pairs[-1][1][1] < MAX_DARPA_GIGABYTES
    for few, many in pairs:
        print(f"four times the rows: {many[0] / few[0]:.1f} × the time, {many[1] / few[1]:.1f} × the memory")
        met &= max(many[0] / few[0], many[1] / few[1]) <= MAX_GROWTH
    print(
        f"{'met' if met else 'MISSED'}: {MAX_TIMES_PANDAS} × pandas, {MAX_DARPA_GIGABYTES} GB, linear growth"
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
