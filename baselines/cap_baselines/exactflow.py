"""ExactFlow (Bengali et al. 2026) with a reward for whole edges only: the source feeds the edges.

Every edge has a node, and the first λ is 0.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap_baselines.flow import Arcs, Network, improve
from cap_baselines.static import Snapshot, StaticSolver


class ExactFlow(StaticSolver):
    """ExactFlow by minimum cuts, starting from the empty set, so that its first cut is at λ = 0."""

    def densest(self, snapshot: Snapshot) -> tuple[NDArray[np.bool_], int]:
        chosen = np.zeros(snapshot.n, np.bool_)
        return improve(self, snapshot, ExactFlowNetwork(snapshot), chosen, 0)


class ExactFlowNetwork(Network):
    """ExactFlow's flow network, with one node for each edge.

    With this reward, the method's other nodes would have no capacity.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__(int(snapshot.members.max()) + 1, snapshot.edge_count)
        self.members = snapshot.members
        self.vertices = np.arange(self.vertex_count, dtype=np.int32)
        self.nodes = np.arange(self.vertex_count, self.source, dtype=np.int32)
        self.node_of_member = np.repeat(self.nodes, snapshot.sizes)

    def arcs(self, density: Fraction) -> tuple[list[Arcs], int]:
        groups = [
            Arcs(self.source, self.nodes, density.denominator),
            Arcs(self.node_of_member, self.members, density.denominator),
            Arcs(self.vertices, self.sink, density.numerator),
        ]
        return groups, 0
