"""The paper's algorithm as a backend."""

from cap.engine.backend import Backend
from cap.engine.paper import kernels
from cap.engine.state import NONE, Batch
from cap.engine.storage import BackendArrays


class PaperBackend(Backend):
    """The paper's algorithm, decision for decision."""

    layout = BackendArrays(
        ("heap", "steps", "peel_heap", "peel_degree", "peel_position"),
        ("live_list", "live_position"),
        has_lists=True,
    )
    takes_weights = False

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        return kernels.apply_updates(self.state, batch, start, stop)

    def try_to_certify(self) -> tuple[int, int] | None:
        largest_load = kernels.certify(self.state)
        return None if largest_load == NONE else (largest_load, self.state.units)

    def scale_units(self, factor: int) -> None:
        super().scale_units(factor)
        self.state.vertices["heap_key"] *= factor
