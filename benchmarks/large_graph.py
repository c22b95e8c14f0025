"""Measuring one call on a large synthetic graph, in a process of its own, as a peak cannot be reset."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np

from cap import Stream, densest_groups, densest_set, vertex_densities
from cap.static import DensestSet
from cap_harness.checks.optimum import exact_optima

CALLS: dict[str, Callable[[Any], Any]] = {
    "set": lambda edges: densest_set(edges, 0),
    "layers": vertex_densities,
    "groups": lambda edges: densest_groups(edges, 10),
}


class CallCost(NamedTuple):
    """The median CPU time of a call, its process's peak, and the memory it added ÷ that of its input."""

    seconds: float
    peak_gigabytes: float
    added_memory: float


def measure_call(key: str, edges: int) -> CallCost:
    """Measure one of CALLS on a graph with so many edges. A densest set is also checked."""
    return CallCost(*map(float, subprocess.check_output([sys.executable, __file__, key, str(edges)]).split()))


def skewed_pairs(edges: int) -> np.ndarray:
    """A graph with skewed degrees, on a tenth as many vertices as it has edges."""
    rng = np.random.RandomState(0)
    pairs = np.empty((edges, 2), int)
    for block in np.array_split(pairs, 100):  # in blocks, so that making the input sets no peak
        block[:] = edges // 10 * rng.rand(*block.shape) ** 2.5
    return pairs


def _bytes(field: str) -> int:
    return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0]) * 1024


def _check_densest_set(pairs: np.ndarray, answer: DensestSet) -> None:
    """Recount the set, and have the verifier solve the vertices whose degree is at least its density."""
    for _ in range(2):
        pairs = pairs[(np.bincount(pairs.ravel()) >= int(answer.density))[pairs].all(axis=1)]
    inside = int(np.isin(pairs, list(answer.vertices)).all(axis=1).sum())
    edges = [sorted(set(pair)) for pair in pairs.tolist()]
    stream = Stream.from_updates(int(pairs.max()) + 1, edges, range(len(edges)), [len(edges)])
    if inside != answer.density * len(answer.vertices) or exact_optima(stream) != [answer.density]:
        sys.exit("densest_set is wrong")


def main(key: str, edges: int) -> None:
    pairs = skewed_pairs(edges)
    CALLS[key](pairs[:2000])  # loads the kernels
    before = _bytes("VmRSS")
    seconds = []
    while len(seconds) < 5 and sum(seconds) < (15 if key == "set" else 5):
        answer = None  # the last one must not add to the peak
        begun = process_time()
        answer = CALLS[key](pairs)
        seconds.append(process_time() - begun)
    print(np.median(seconds), _bytes("VmHWM") / 1e9, (_bytes("VmHWM") - before) / pairs.nbytes)
    if key == "set":
        _check_densest_set(pairs, answer)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
