"""How often a cell is run under `repetitions: auto`. Short runs are the noisiest and the cheapest."""

from cap_harness.planning.costs import run_seconds
from cap_harness.planning.plan import Cell, Plan

USUAL_REPETITIONS = 3

_REPETITIONS_BELOW_SECONDS = {1: 15, 5: 7}
_ESTIMATE_ERROR = 10


def repetitions_for(plan: Plan, seconds: float) -> int:
    if seconds > (plan.config["single_run_above"] or float("inf")):
        return 1
    return next(
        (count for limit, count in _REPETITIONS_BELOW_SECONDS.items() if seconds < limit), USUAL_REPETITIONS
    )


def most_repetitions(plan: Plan, cell: Cell, *, auto: bool = False) -> int:
    """Jobs are planned before the first run is timed, so they allow for a much faster one than expected."""
    if plan.config["repetitions"] != "auto" and not auto:
        return int(plan.config["repetitions"])
    return max(repetitions_for(plan, run_seconds(plan, cell) / _ESTIMATE_ERROR), USUAL_REPETITIONS)


def likely_repetitions(plan: Plan, cell: Cell) -> int:
    seconds = run_seconds(plan, cell)
    if seconds >= plan.time_limit(cell):
        return 1
    return (
        repetitions_for(plan, seconds)
        if plan.config["repetitions"] == "auto"
        else most_repetitions(plan, cell)
    )
