"""The paper's algorithm as a backend."""

from cap.engine.backend import Backend
from cap.engine.paper import kernels
from cap.engine.state import NONE, Batch
from cap.engine.storage import Layout


class PaperBackend(Backend):
    layout = Layout(("heap", "steps", "peel_degree", "peel_position"), ("buckets",), has_lists=True)
    takes_weights = False

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        return kernels.apply_updates(self.state, batch, start, stop)

    def certify(self) -> tuple[int, int]:
        while (largest_load := kernels.certify(self.state)) == NONE:
            pass
        return largest_load, self.state.units

    def scale_units(self, factor: int) -> None:
        super().scale_units(factor)
        self.state.vertices["heap_key"] *= factor
