"""How often a cell is run under `repetitions: auto`. Short runs are the noisiest and the cheapest."""

from cap_harness.planning.costs import run_seconds
from cap_harness.planning.plan import Cell, Plan

USUAL_REPETITIONS = 3

_REPETITIONS_BELOW_SECONDS = {1: 15, 5: 7}


def repetitions_for(plan: Plan, seconds: float) -> int:
    if seconds > (plan.config["single_run_above"] or float("inf")):
        return 1
    return next(
        (count for limit, count in _REPETITIONS_BELOW_SECONDS.items() if seconds < limit), USUAL_REPETITIONS
    )


def likely_repetitions(plan: Plan, cell: Cell) -> int:
    """What is planned for a cell until its first run has been timed."""
    seconds, repetitions = run_seconds(plan, cell), plan.config["repetitions"]
    if seconds >= plan.time_limit(cell):
        return 1
    return repetitions_for(plan, seconds) if repetitions == "auto" else int(repetitions)
