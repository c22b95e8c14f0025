"""The exact answer at queries, by the bulk solver, as a backend."""

from fractions import Fraction

import numpy as np

from cap.engine import storage
from cap.engine.backend import Backend
from cap.engine.exact import kernels
from cap.engine.exact.core import ReusedCore
from cap.engine.exact.solve import solve_in_bulk
from cap.engine.state import NONE, Batch, State
from cap.native import Vector

_CAUTIOUS_ROUNDS = 2


class BulkBackend(Backend):
    """Records the edges at updates, and solves the core again at a query if it may have changed."""

    layout = storage.BackendArrays((), ("links", "core_slots"), has_lists=False)
    scan_cost = 12

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._core = ReusedCore(0, 1)

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        return kernels.apply_updates(self.state, batch, start, stop)

    def try_to_certify(self) -> tuple[int, int]:
        s, rounds = self.state, 0
        while kernels.must_solve(s, rounds < _CAUTIOUS_ROUNDS):
            rounds += 1
            core = self._core.fitted(min(s.n, s.core_incidences), s.core_edges, s.core_incidences)
            kernels.copy_core(s, core)
            solve_in_bulk(core)
            kernels.adopt_solution(s, core)
        return s.witness_edges, max(s.witness_size, 1)

    def take_over(self) -> None:
        storage.change_layout(self.state, self.layout)
        kernels.charge_all(self.state)

    def reweigh(self, factor: Fraction) -> None:
        s = self.state
        s.loads[:] = storage.multiplied(s.loads, factor)
        s.witness_edges = int(s.witness_edges * factor)
        storage.rebuild_load_tree(s)

    def scale_units(self, factor: int) -> None:
        """Do nothing, as the bulk solver chooses its own units."""

    def shares(self, incidences: Vector, slots: Vector) -> Vector:
        s = self.state
        owners = s.links["owner"][slots + 1]
        is_owner = owners == s.ends["vertex"][incidences]
        return np.where(owners == NONE, s.incidences["share"][incidences], is_owner)
