"""The iteration that DI and ExactFlow share: raise a density λ by minimum cuts until none improves it.

Unlike the originals' capacities ours are integers, so there is no tolerance, and each round's flow is checked
against its cut. Their scale changes with λ, so each round hands the solver all arcs again: slightly slower.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.graph.python.max_flow import SimpleMaxFlow

from cap.errors import InputError
from cap_baselines.static import Snapshot, StaticSolver


class Arcs(NamedTuple):
    """Arcs in bulk; a single number stands for all of them."""

    tails: ArrayLike
    heads: ArrayLike
    capacities: ArrayLike


class Network(ABC):
    """A flow network whose minimum cut gives a set denser than λ, if there is one.

    For λ = p/s, the best cut with the vertex set S on its source side costs s·(m − e[S]) + p·|S|.

    The nodes are the vertices, then those of edges, then the source and the sink.
    """

    def __init__(self, vertex_count: int, edge_nodes: int) -> None:
        self.vertex_count = vertex_count
        self.source = vertex_count + edge_nodes
        self.sink = self.source + 1

    @abstractmethod
    def arcs(self, density: Fraction) -> tuple[list[Arcs], int]:
        """The arcs for this λ, and the part of every cut's cost that is left out of them."""


def improve(
    solver: StaticSolver, snapshot: Snapshot, network: Network, chosen: NDArray[np.bool_], inside: int
) -> tuple[NDArray[np.bool_], int]:
    """The largest densest set and its edge count, from a first set with `inside` edges."""
    density = Fraction(inside, max(1, int(np.count_nonzero(chosen))))
    while True:
        if density.denominator * snapshot.total >= 2**62:
            raise InputError("the weights are too large or too fine for a 64-bit flow; round them")
        side, cost = _cut(solver, network, density)
        side_edges, size = snapshot.count_inside(side), int(np.count_nonzero(side))
        gain = density.denominator * side_edges - density.numerator * size
        # With no gain, this equality is the proof that λ is the optimum.
        if cost != density.denominator * snapshot.total - gain:
            raise RuntimeError(f"the maximum flow at density {density} does not equal its cut")
        if gain == 0:
            return chosen, inside
        chosen, inside, density = side, side_edges, Fraction(side_edges, size)


def _cut(solver: StaticSolver, network: Network, density: Fraction) -> tuple[NDArray[np.bool_], int]:
    """The vertices on the largest source side of a minimum cut, and the cut's cost."""
    groups, left_out = network.arcs(density)
    flow = SimpleMaxFlow()
    # OR-Tools reports an empty cut if no arc mentions a terminal.
    flow.add_arc_with_capacity(network.source, network.sink, 0)
    for group in groups:
        flow.add_arcs_with_capacity(*np.broadcast_arrays(*group))
    status = flow.solve(network.source, network.sink)
    if status != SimpleMaxFlow.OPTIMAL:
        raise RuntimeError(f"the maximum flow ended with status {status.name}")
    solver.tally(max_flows=1, arcs=flow.num_arcs())
    # OR-Tools' source side is the smallest one, so take all that its sink side leaves.
    side = np.ones(network.sink + 1, np.bool_)
    side[flow.get_sink_side_min_cut()] = False
    return side[: network.vertex_count], flow.optimal_flow() + left_out
