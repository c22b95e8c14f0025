"""Our repair as a backend."""

from fractions import Fraction

from cap.engine import storage
from cap.engine.backend import Backend
from cap.engine.exact.core import ReusedCore
from cap.engine.exact.solve import solve_in_bulk
from cap.engine.fast import bulk, kernels
from cap.engine.state import NONE, Batch, State


class FastBackend(Backend):
    """Repairs by larger transfers, sweeps and local search, and hands a large repair to the bulk solver."""

    layout = storage.BackendArrays(("steps", "roots"), (), has_lists=True)
    scan_cost = 22

    def __init__(self, state: State) -> None:
        super().__init__(state)
        # Half the slack is left for the updates to come.
        self._core = ReusedCore(state.epsilon_numerator, 2 * state.epsilon_denominator)

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        return kernels.apply_updates(self.state, batch, start, stop)

    def try_to_certify(self) -> tuple[int, int] | None:
        largest_load = kernels.certify(self.state)
        if largest_load == NONE:
            self._repair_in_bulk()
            return None
        return largest_load, self.state.units

    def take_over(self) -> None:
        storage.change_layout(self.state, self.layout)
        kernels.number_incidences(self.state)
        self.reserve(0, 0)
        kernels.spread_again(self.state)

    def reweigh(self, factor: Fraction) -> None:
        kernels.spread_again(self.state)
        if not self.state.deferred:
            self.certify()

    def warm_up(self) -> None:
        if self.state.deferred:
            self._repair_in_bulk()

    def _repair_in_bulk(self) -> None:
        s = self.state
        incidences = bulk.find_region(s)
        core = self._core.fitted(s.queue_size, min(incidences, s.live_edges), incidences)
        bulk.copy_region(s, core)
        core.units = s.units
        solve_in_bulk(core)
        bulk.adopt_solution(s, core)
