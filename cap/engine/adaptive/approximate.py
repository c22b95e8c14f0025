"""An answer within 1+ε, by our repair or, where an exact answer costs less, by the forest."""

from cap.engine.adaptive.backend import AdaptiveBackend
from cap.engine.fast.backend import FastBackend


class FastOrForest(AdaptiveBackend):
    """Approximate by local repair, or exact by the forest while that is cheaper."""

    usual_type = FastBackend
    least_cost_per_incidence = 0
