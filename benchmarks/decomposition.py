"""densest_set at ε = 0, and vertex_densities and densest_groups against it: time, memory and growth."""

import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from large_graph import CALLS, measure_call
from static import real_graphs
from timing import exit_code, interleaved, judged, parse_arguments, print_table, timed, uncatalogued


def inputs(offline: bool) -> Iterator[tuple[str, Any]]:
    """The graphs to measure.

    An array is the harder case: numbering a list's vertices takes both sides the same, long time.
    """
    for name, pairs in real_graphs(offline).items():
        yield f"{name}, array", pairs
        yield f"{name}, list", list(map(tuple, pairs.tolist()))
    if sizes := uncatalogued("coauth-arXiv-cs/*-nverts.txt.gz"):
        members = np.loadtxt(str(sizes).replace("-nverts", "-simplices"), np.int64)
        edges = np.split(members, np.cumsum(np.loadtxt(sizes, np.int64))[:-1])
        yield "arXiv, list", [tuple(edge.tolist()) for edge in edges]


def checked_layer_count(name: str, edges: Any) -> int:
    """Check the dense decomposition, and return its number of layers.

    Each layer must weigh as much as the edges whose sparsest endpoint it holds.
    """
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


def speed_row(name: str, edges: Any) -> list[str]:
    layer_count = checked_layer_count(name, edges)
    seconds = interleaved({key: timed(partial(call, edges)) for key, call in CALLS.items()}, 5)
    layers = seconds["layers"] / seconds["set"]
    groups = seconds["groups"] / seconds["set"]
    verdicts = judged(f"{layers:.1f}", layers <= 4), judged(f"{groups:.1f}", groups <= 5)
    return [name, str(layer_count), f"{seconds['set']:.3f}", *verdicts]


def synthetic_rows(call: str, edges: int) -> Iterator[list[str]]:
    """Measure each call on one synthetic graph, starting with `densest_set`."""
    added = {}
    for key in ("set", call):
        small, _, _ = measure_call(key, edges // 10)
        large, peak, added[key] = measure_call(key, edges)
        growth = large / small
        memory = added[key] / added["set"]
        verdicts = judged(f"{growth:.1f}", growth <= 15), judged(f"{memory:.2f}", memory <= 2)
        yield [key, f"{edges:,}", f"{large:.2f}", *verdicts, judged(f"{peak:.2f}", peak < 2 or key != "set")]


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
            "Peak GB; under 2 for `densest_set`",
        ],
        [*synthetic_rows("layers", 10_000_000), *synthetic_rows("groups", 2_000_000)],
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
