"""The linear program of the densest subhypergraph, apart from the library that solves it.

Maximise Σ w(e) z(e) subject to z(e) ≤ y(v) for each vertex v of each edge e, Σ y(v) ≤ 1, and y, z ≥ 0.

The original answers with the vertices whose y is positive. As solvers leave tiny positive values, we take
the densest prefix in order of y, and compare its density with the objective. A status other than optimal
is an error, not an empty answer.
Compiled code keeps the live edges between queries, which makes ours slightly faster.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cap_baselines.static import Snapshot, StaticSolver

OBJECTIVE_TOLERANCE = 1e-5


class LpSolver(StaticSolver):
    """Answers with the densest of the sets of the vertices with the largest y."""

    @abstractmethod
    def solve(
        self, vertex_count: int, worths: Sequence[float], incidences: Iterable[tuple[int, int]]
    ) -> tuple[Sequence[float], float]:
        """The optimal y and the objective, given each edge's w and each incidence as (vertex, edge)."""

    def densest(self, snapshot: Snapshot) -> tuple[NDArray[np.bool_], int]:
        touched, columns = np.unique(snapshot.members, return_inverse=True)
        incidences = zip(columns.tolist(), snapshot.edge_of_member().tolist(), strict=True)
        weights = np.ones(snapshot.edge_count, np.int64) if snapshot.weights is None else snapshot.weights
        heaviest = int(weights.max())
        levels, objective = self.solve(len(touched), (weights / heaviest).tolist(), incidences)
        self.tally(programs=1, variables=len(touched) + snapshot.edge_count, constraints=len(columns) + 1)
        ranks = np.full(snapshot.n, snapshot.n)
        ranks[touched[np.argsort(-np.asarray(levels), kind="stable")]] = np.arange(len(touched))
        # Where y is positive only within the solver's tolerance, a cut-off cannot tell; counting edges can.
        completed = np.maximum.reduceat(ranks[snapshot.members], snapshot.starts)
        gains = np.zeros(len(touched), np.int64)
        np.add.at(gains, completed, weights)
        inside = np.cumsum(gains)
        size = len(touched) - int(np.argmax((inside / np.arange(1, len(touched) + 1))[::-1]))
        edges = int(inside[size - 1])
        if snapshot.weights is not None:
            return self._settled(snapshot, ranks < size, edges)
        if not math.isclose(edges / size, objective, rel_tol=OBJECTIVE_TOLERANCE):
            raise RuntimeError(f"the LP's value is {objective}, but its set has {edges} edges on {size}")
        return ranks < size, edges

    def _settled(
        self, snapshot: Snapshot, chosen: NDArray[np.bool_], inside: int
    ) -> tuple[NDArray[np.bool_], int]:
        """Improve a weighted answer by integer cuts until it is exact.

        Weights can differ by less than a float solver's tolerance.
        """
        from cap_baselines.di import DiNetwork
        from cap_baselines.flow import improve

        return improve(self, snapshot, DiNetwork(snapshot), chosen, inside)
