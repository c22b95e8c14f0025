"""vertex_densities and densest_groups against densest_set at ε = 0: time, memory and growth."""

import os
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from cap import densest_groups, densest_set, vertex_densities
from timing import exit_code, interleaved, judged, parse_arguments, print_table, raw_file, timed

CALLS: dict[str, Callable[[Any], Any]] = {
    "set": lambda edges: densest_set(edges, 0),
    "layers": vertex_densities,
    "groups": lambda edges: densest_groups(edges, 10),
}


def simple_graph(path: Path, skip: int = 0) -> np.ndarray:
    pairs = np.sort(np.loadtxt(path, np.int64, usecols=(0, 1), skiprows=skip), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def uncatalogued(name: str) -> Path | None:
    """A file in a folder of CAP_DATA."""
    folders = filter(None, os.environ.get("CAP_DATA", "").split(os.pathsep))
    found = next((path for folder in folders for path in Path(folder).glob(name)), None)
    if found is None:
        print(f"Left out, as it is in no folder of CAP_DATA: {name}", file=sys.stderr)
    return found


def inputs(offline: bool) -> Iterator[tuple[str, Any]]:
    """An array is the harder case: numbering a list's vertices takes both sides the same, long time."""
    graphs = {code: simple_graph(raw_file(code, offline)) for code in ("WV", "MO")}
    if replies := uncatalogued("reply_week1_feb18.txt"):
        graphs["replies"] = simple_graph(replies, skip=1)
    for name, pairs in graphs.items():
        yield f"{name}, array", pairs
        yield f"{name}, list", list(map(tuple, pairs.tolist()))
    if sizes := uncatalogued("coauth-arXiv-cs/*-nverts.txt.gz"):
        members = np.loadtxt(str(sizes).replace("-nverts", "-simplices"), np.int64)
        edges = np.split(members, np.cumsum(np.loadtxt(sizes, np.int64))[:-1])
        yield "arXiv, list", [tuple(edge.tolist()) for edge in edges]


def checked_layer_count(name: str, edges: Any) -> int:
    """Each layer must weigh as much as the edges whose sparsest endpoint it holds."""
    densest, densities, groups = (call(edges) for call in CALLS.values())
    sizes = Counter(value.as_integer_ratio() for value in densities.values())
    numbers = {ratio: number for number, ratio in enumerate(sizes)}
    layer_of = {vertex: numbers[value.as_integer_ratio()] for vertex, value in densities.items()}
    rows = edges.tolist() if isinstance(edges, np.ndarray) else edges
    weights = Counter(max(map(layer_of.__getitem__, edge)) for edge in rows)
    adds_up = all(weights[numbers[ratio]] == Fraction(*ratio) * size for ratio, size in sizes.items())
    first_layer = {vertex for vertex, number in layer_of.items() if number == 0}
    if not adds_up or first_layer != densest.vertices or groups[0].density != densest.density:
        sys.exit(f"the layers or groups of {name} are wrong")
    return len(sizes)


def speed_row(name: str, edges: Any, rounds: int = 5) -> list[str]:
    layer_count = checked_layer_count(name, edges)
    contestants = {key: timed(lambda call=call: call(edges)) for key, call in CALLS.items()}
    seconds = interleaved(contestants, rounds)
    layers, groups = seconds["layers"] / seconds["set"], seconds["groups"] / seconds["set"]
    verdicts = judged(f"{layers:.1f}", layers <= 4), judged(f"{groups:.1f}", groups <= 5)
    return [name, str(layer_count), f"{seconds['set']:.3f}", *verdicts]


# A process for each call, as a peak cannot be reset. Only what the call adds to the memory counts.
_SYNTHETIC = """
import sys, time, numpy
from decomposition import CALLS
def bytes_of(key):
    return int(open("/proc/self/status").read().partition(key + ":")[2].split()[0]) * 1024
call, m = CALLS[sys.argv[1]], int(sys.argv[2])
rng, pairs = numpy.random.RandomState(0), numpy.empty((m, 2), int)
for block in numpy.array_split(pairs, 100):
    block[:] = m // 10 * rng.rand(*block.shape) ** 2.5
call(pairs[:99])
before, seconds = bytes_of("VmRSS"), []
while len(seconds) < 5 and sum(seconds) < 5:
    begun = time.perf_counter()
    call(pairs)
    seconds.append(time.perf_counter() - begun)
print(numpy.median(seconds), bytes_of("VmHWM") - before)
"""


def synthetic_rows(call: str, edges: int) -> Iterator[list[str]]:
    def measure(key: str, count: int) -> list[float]:
        command = [sys.executable, "-c", _SYNTHETIC, key, str(count)]
        return list(map(float, subprocess.check_output(command, cwd=Path(__file__).parent).split()))

    memories = {}
    for key in ("set", call):
        (small, _), (large, memories[key]) = measure(key, edges // 10), measure(key, edges)
        growth, memory = large / small, memories[key] / memories["set"]
        verdicts = judged(f"{growth:.1f}", growth <= 15 or key == "set"), judged(f"{memory:.2f}", memory <= 2)
        yield [key, f"{edges:,}", f"{large:.2f}", *verdicts]


def main() -> None:
    offline = parse_arguments(__doc__, opponent=False).offline
    print_table(
        "Time ÷ that of `densest_set`; at most 4 for all layers, and 5 for ten groups",
        ["Input", "Layers", "Seconds of `densest_set`", "All layers", "Ten groups"],
        (speed_row(name, edges) for name, edges in inputs(offline)),
    )
    print_table(
        "Synthetic graphs with skewed degrees",
        [
            "Call",
            "Edges",
            "Seconds",
            "÷ a tenth of the edges; at most 15",
            "Memory ÷ `densest_set`'s; at most 2",
        ],
        [*synthetic_rows("layers", 10_000_000), *synthetic_rows("groups", 2_000_000)],
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
