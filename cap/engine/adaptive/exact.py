"""The exact answer at queries, by the bulk solver or the forest."""

from cap.engine.adaptive.backend import AdaptiveBackend
from cap.engine.exact.backend import BulkBackend
from cap.engine.exact.solve import OverflowInBulk


class BulkOrForest(AdaptiveBackend):
    """Exact by the bulk solver, or by the forest while that is cheaper."""

    usual_type = BulkBackend
    least_cost_per_incidence = 6 * BulkBackend.scan_cost

    def try_to_certify(self) -> tuple[int, int] | None:
        try:
            return super().try_to_certify()
        except OverflowInBulk:  # the forest multiplies in 128 bits
            self.change_over()
            self.stay()
            return None
