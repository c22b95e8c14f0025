"""Time and peak memory of `cap stream` on generated Cornell files of SO's size, and of a tenth of it.

Usage: python benchmarks/stream_building.py [--scale 1.0]
Exits with 1 if a limit is missed, or if the cost does not grow linearly.
"""

import argparse
import gzip
import multiprocessing
import sys
import tempfile
from pathlib import Path

from processes import CAP, measure

MAX_SECONDS = 120
MAX_GIGABYTES = 4
MAX_GROWTH = 15  # for ten times the input; sorting and caches add a little
BIN_MILLISECONDS = 7_776_000_000


def write_cornell_files(folder: Path, scale: float) -> None:
    """15M rows in no order of time, with singletons and repeats that leave about 16M updates."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    from cap_datasets.synthetic import random_events

    rng = np.random.RandomState(0)
    distinct, rows = round(8_800_000 * scale), round(15_000_000 * scale)
    events = random_events(
        vertices=round(50_000 * scale),
        events=distinct,
        bins=35,
        rank=5,
        size_ratio=0.8,
        skew=1.1,
        growth=2.5,
        groups=0,
    )
    assert events.times is not None
    chosen = np.concatenate([np.arange(distinct), rng.randint(distinct, size=rows - distinct)])
    sizes = events.members.sizes[chosen]
    sizes[-rows // 8 :] = 1
    order = rng.permutation(rows)
    edges = events.members.spans(events.members.offsets[chosen[order]], sizes[order])
    times = events.times[chosen[order]] * BIN_MILLISECONDS + rng.randint(BIN_MILLISECONDS, size=rows)
    for part, values in {"nverts": edges.sizes, "simplices": edges.values + 1, "times": times}.items():
        with gzip.open(folder / f"generated-{part}.txt.gz", "wb", compresslevel=1) as file:
            csv.write_csv(pa.table({part: values}), file, csv.WriteOptions(include_header=False))


def build(scale: float) -> tuple[float, float]:
    """Seconds and peak gigabytes of one whole process, from the gzip files to Udshp text."""
    with tempfile.TemporaryDirectory() as folder:
        writer = multiprocessing.Process(target=write_cornell_files, args=(Path(folder), scale))
        writer.start()
        writer.join()
        if writer.exitcode:
            sys.exit("writing the input failed")
        command = [*CAP, "stream", folder, "--bin", str(BIN_MILLISECONDS), "-o", f"{folder}/out"]
        seconds, gigabytes = measure(command)
    print(f"scale {scale:g}: {seconds:.1f} s, {gigabytes:.2f} GB")
    return seconds, gigabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="the larger input, as a share of SO's size")
    scale = parser.parse_args().scale
    (small_seconds, small_gigabytes), (seconds, gigabytes) = build(scale / 10), build(scale)
    growth = seconds / small_seconds, gigabytes / small_gigabytes
    print(f"ten times the input takes {growth[0]:.1f} times the time and {growth[1]:.1f} times the memory")
    met = seconds < MAX_SECONDS and gigabytes < MAX_GIGABYTES and max(growth) <= MAX_GROWTH
    print(
        f"{'met' if met else 'MISSED'}: {MAX_SECONDS} s, {MAX_GIGABYTES} GB, growth of at most {MAX_GROWTH}"
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
