"""densest_set at ε = 0, and vertex_densities and densest_groups against it: time, memory and growth."""

import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from cap import densest_set
from cap.engine.pairs.handover import HUBS_FROM_EDGES
from large_graph import CALLS, measure_call, skewed_pairs
from static import real_graphs
from timing import exit_code, interleaved, judged, parse_arguments, print_table, timed, uncatalogued

# Pruning spares `densest_set` nearly all of these graphs, while the layers need every edge.
MOST_FOR_LAYERS = {"MO, array": 6, "replies, array": 22}
MOST_FOR_GROUPS = {"replies, array": 6}

# The call, the edges, and the most for each of the table's last three columns. Where time may grow more than
# 15 times, the smaller graph's vertices fit the processor's cache and the larger one's do not.
SYNTHETIC = [
    ("set", 10_000_000, 15, 2, 2),
    ("set", 120_000_000, 40, 2, 12),
    ("layers", 10_000_000, 30, 10, 2),
    ("groups", 2_000_000, 30, 7, 1),
]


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


def held_to(figure: float, most: float) -> str:
    return judged(f"{figure:.2f}; at most {most}", figure <= most)


def speed_row(name: str, edges: Any) -> list[str]:
    layer_count = checked_layer_count(name, edges)
    seconds = interleaved({key: timed(partial(call, edges)) for key, call in CALLS.items()}, 5)
    layers = seconds["layers"] / seconds["set"]
    groups = seconds["groups"] / seconds["set"]
    verdicts = held_to(layers, MOST_FOR_LAYERS.get(name, 4)), held_to(groups, MOST_FOR_GROUPS.get(name, 5))
    return [name, str(layer_count), f"{seconds['set']:.3f}", *verdicts]


def synthetic_row(key: str, edges: int, *limits: float) -> list[str]:
    small = measure_call(key, edges // 10)
    large = measure_call(key, edges)
    figures = large.seconds / small.seconds, large.added_memory, large.peak_gigabytes
    return [key, f"{edges:,}", f"{large.seconds:.2f}", *map(held_to, figures, limits)]


def main() -> None:
    offline = parse_arguments(__doc__, opponent=False).offline
    densest_set(skewed_pairs(HUBS_FROM_EDGES), 0)  # so that no measured process compiles this
    print_table(
        "Time ÷ that of `densest_set`",
        ["Input", "Layers", "Seconds of `densest_set`", "All layers", "Ten groups"],
        (speed_row(name, edges) for name, edges in inputs(offline)),
    )
    print_table(
        "Synthetic graphs with skewed degrees",
        ["Call", "Edges", "CPU seconds", "÷ a tenth of the edges", "Added memory ÷ the input's", "Peak GB"],
        (synthetic_row(*case) for case in SYNTHETIC),
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
