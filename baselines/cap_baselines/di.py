"""Density Improvement (Huang, Gleich and Veldt 2024): the source feeds the vertices.

What would go straight on to the sink is left out, and only edges of three or more vertices have a node. The
first λ is m/n, over the whole universe. Unlike the original, we take one-vertex edges, and split an edge into
nearly equal integer shares: the cuts are the same, and no capacity overflows.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap_baselines.flow import Arcs, Network, improve
from cap_baselines.static import Snapshot, StaticSolver


class Di(StaticSolver):
    """Density Improvement by minimum cuts, starting from the whole vertex universe."""

    def densest(self, snapshot: Snapshot) -> tuple[NDArray[np.bool_], int]:
        return improve(self, snapshot, DiNetwork(snapshot), np.ones(snapshot.n, np.bool_), snapshot.total)


class DiNetwork(Network):
    """DI's flow network, in which an edge gives each endpoint a share of itself.

    Only edges of three or more vertices have a node.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        has_node = snapshot.sizes > 2
        super().__init__(snapshot.n, int(np.count_nonzero(has_node)))
        edge = snapshot.edge_of_member()
        self.members = snapshot.members
        self.sizes = snapshot.sizes[edge]
        self.weights = None if snapshot.weights is None else snapshot.weights[edge]
        self.positions = np.arange(len(edge), dtype=np.int32) - snapshot.starts[edge]
        self.in_pair = np.flatnonzero(self.sizes == 2)
        self.pair_members = self.members[self.in_pair]
        self.partners = self.pair_members.reshape(-1, 2)[:, ::-1].ravel()
        self.in_larger = np.flatnonzero(self.sizes > 2)
        self.larger_members = self.members[self.in_larger]
        self.nodes = np.cumsum(has_node, dtype=np.int32)[edge[self.in_larger]] + (snapshot.n - 1)

    def arcs(self, density: Fraction) -> tuple[list[Arcs], int]:
        price, scale = density.numerator, density.denominator
        # Any split of an edge's weight gives the same cuts. Equal shares would need a scale of
        # lcm(sizes), which overflows 64 bits, so the first endpoints take the remainder.
        quotients, remainders = np.divmod(scale if self.weights is None else scale * self.weights, self.sizes)
        whole = scale if self.weights is None else scale * self.weights[self.in_larger]
        shares = quotients.astype(np.int64) + (self.positions < remainders)
        supply = np.zeros(self.vertex_count, np.int64)
        np.add.at(supply, self.members, shares)
        fed, drained = np.flatnonzero(supply > price), np.flatnonzero(supply < price)
        groups = [
            Arcs(self.source, fed, supply[fed] - price),
            Arcs(drained, self.sink, price - supply[drained]),
            Arcs(self.pair_members, self.partners, shares[self.in_pair]),
            Arcs(self.larger_members, self.nodes, shares[self.in_larger]),
            Arcs(self.nodes, self.larger_members, whole + 1),
        ]
        return groups, int(np.minimum(supply, price).sum())
