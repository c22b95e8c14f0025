"""The dense decomposition: the vertices in layers of equal density."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.decomposition.splitting import new_splitting, split_into_layers
from cap.engine.exact.core import FAR, OUT
from cap.engine.exact.solve import OverflowInBulk, solve_in_bulk
from cap.errors import InputError
from cap.limits import MAX_LOAD
from cap.objects.hypergraph import (
    Hypergraph,
    Vertices,
    copy_to_core,
    gains_from_pairs,
    prepare_core,
    solve_core,
)

_TOO_HEAVY = (
    "exact densities need the weight at a vertex, times the size of a dense set, to be at most "
    f"{MAX_LOAD:.1e} steps of weight; round the weights"
)


class Layers(NamedTuple):
    """The vertices, densest first, and each layer's size and weight. Weights are in steps of 1/scale."""

    order: Vertices
    sizes: NDArray[np.int64]
    weights: NDArray[np.int64]
    scale: int | Fraction

    def densities(self) -> list[Fraction]:
        """The density of each layer."""
        pairs = zip(self.weights.tolist(), self.sizes.tolist(), strict=True)
        return [Fraction(weight, size * self.scale) for weight, size in pairs]


@contextmanager
def exact_only() -> Iterator[None]:
    """Reword the bulk solver's error on an overflow, as its advice of a larger ε is of no use here."""
    try:
        yield
    except OverflowInBulk:
        raise InputError(_TOO_HEAVY) from None


def find_layers(graph: Hypergraph, enough: int | None = None) -> Layers:
    """Split the vertices into layers of equal density, densest first.

    With `enough`, it may stop once the layers hold that many vertices; the rest follow in `order`.
    """
    n = graph.vertex_count
    if not graph.edge_count:
        sizes = np.array([n] if n else [], np.int64)
        return Layers(np.arange(n, dtype=np.int32), sizes, np.zeros_like(sizes), graph.scale)
    core = copy_to_core(graph)
    splitting = new_splitting(core)
    splitting.enough = n if enough is None else enough
    # The first layer often holds much of the weight, and the bulk solver's pruning finds it fastest.
    with exact_only():
        if gains_from_pairs(graph):
            first_layer, core.weight, _ = solve_core(*prepare_core(graph))
            # A split leaves no edge with a single endpoint, so from the first on all are pairs.
            core.neighbours = np.empty(core.incidence_count, np.int32)
        else:
            solve_in_bulk(core)
            first_layer = core.found[: core.found_size]
    core.labels[:] = OUT
    core.labels[first_layer] = FAR
    while splitting.start < splitting.enough:
        if not split_into_layers(core, splitting):
            raise InputError(_TOO_HEAVY)
    count = splitting.layer_count
    sizes = splitting.layer_sizes[:count].copy()
    weights = splitting.layer_weights[:count].copy()
    return Layers(splitting.order, sizes, weights, graph.scale)
