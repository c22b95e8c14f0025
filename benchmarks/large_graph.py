"""Measuring one call on a large synthetic graph, in a process of its own, as a peak cannot be reset."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from cap import Stream, densest_groups, densest_set, vertex_densities
from cap_harness.checks.optimum import exact_optima

CALLS: dict[str, Callable[[Any], Any]] = {
    "set": lambda edges: densest_set(edges, 0),
    "layers": vertex_densities,
    "groups": lambda edges: densest_groups(edges, 10),
}


def measure_call(key: str, edges: int) -> list[float]:
    """Return the median seconds, the process's peak gigabytes, and how many of them the call added."""
    return list(map(float, subprocess.check_output([sys.executable, __file__, key, str(edges)]).split()))


def _gigabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0]) * 1024 / 1e9


def _check_densest_set(pairs: np.ndarray) -> None:
    m = len(pairs)
    stream = Stream(
        n=int(pairs.max()) + 1,
        rank=2,
        offsets=2 * np.arange(m + 1),
        endpoints=np.sort(pairs).ravel(),
        times=np.zeros(m),
        updates=np.arange(m),
        query_steps=[m],
        query_labels=[0],
    )
    assert exact_optima(stream) == [densest_set(pairs, 0).density]


def main(key: str, edges: int) -> None:
    rng = np.random.RandomState(0)
    pairs = np.empty((edges, 2), int)
    for block in np.array_split(pairs, 100):  # in blocks, so that making the input sets no peak
        block[:] = edges // 10 * rng.rand(*block.shape) ** 2.5
    CALLS[key](pairs[:99])  # loads the kernels
    before = _gigabytes("VmRSS")
    seconds = []
    while len(seconds) < 5 and sum(seconds) < 5:
        begun = perf_counter()
        CALLS[key](pairs)
        seconds.append(perf_counter() - begun)
    print(np.median(seconds), _gigabytes("VmHWM"), _gigabytes("VmHWM") - before)
    if key == "set":
        _check_densest_set(pairs[pairs[:, 0] != pairs[:, 1]])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
