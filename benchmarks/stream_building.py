"""Time and peak memory of `cap stream` on generated Cornell files of SO's size, and of a tenth of it.

Usage: python benchmarks/stream_building.py [--scale 1.0]
Exits with 1 if a limit is missed, or if the cost does not grow linearly.
"""

import gzip
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from cap_datasets.synthetic import random_events
from processes import CAP, Cost, measure
from shapes import scaled_settings
from timing import exit_code, judged, parse_arguments, print_growth

MAX_SECONDS = 120
MAX_GIGABYTES = 4
MAX_GROWTH = 15  # for ten times the input; sorting and caches add a little
BIN_MILLISECONDS = 7_776_000_000


def write_cornell_files(folder: Path, scale: float) -> None:
    """Write 15M rows in no order of time, with singletons and repeats that leave about 16M updates."""
    rng = np.random.RandomState(0)
    distinct = round(8_800_000 * scale)
    rows = round(15_000_000 * scale)
    events = random_events(**scaled_settings("SYN-SO", scale) | {"events": distinct, "groups": 0})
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


def build(scale: float) -> Cost:
    """Measure one whole process, from the gzip files to Udshp text."""
    with tempfile.TemporaryDirectory() as folder:
        write_cornell_files(Path(folder), scale)
        cost = measure([*CAP, "stream", folder, "--bin", str(BIN_MILLISECONDS), "-o", f"{folder}/out"])
    met = cost.seconds < MAX_SECONDS and cost.gigabytes < MAX_GIGABYTES
    text = f"scale {scale:g}: {cost.seconds:.1f} s, {cost.gigabytes:.2f} GB"
    print(judged(f"{text}; under {MAX_SECONDS} s and {MAX_GIGABYTES} GB", met))
    return cost


def main() -> None:
    option = {"type": float, "default": 1.0, "help": "the larger input, as a share of SO's size"}
    scale = parse_arguments(__doc__, opponent=False, options={"--scale": option}).scale
    print_growth("ten times the input", build(scale / 10), build(scale), MAX_GROWTH)


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
