"""Which runs a cell has. Short runs are the noisiest and the cheapest, so they are repeated most."""

from collections.abc import Sequence

from cap_harness.planning.plan import Plan

ROUNDS = (1, 2)
LONG_SECONDS = 60
# `stop_early` ends a run that has had this share of its limit, and whose pace needs this many limits.
TRIAL_SHARE, HOPELESS_FACTOR = 1 / 20, 5

_REPETITIONS_BELOW_SECONDS = {1: 15, 5: 7, float("inf"): 3}


def _is_made_once(plan: Plan, seconds: float) -> bool:
    return plan.config["repetitions"] == "auto" and seconds > (plan.config["single_run_above"] or seconds)


def is_long(plan: Plan, seconds: float) -> bool:
    """Whether a run of this length counts although it shared the machine."""
    return seconds > LONG_SECONDS or _is_made_once(plan, seconds)


def counted_runs(plan: Plan, seconds: float | None, *, shared: bool) -> range:
    """The numbers of the runs that make a cell's time, given its first run's, if that ended well."""
    count = plan.config["repetitions"]
    if count == "auto" and (seconds is None or _is_made_once(plan, seconds)):
        count = 1
    elif count == "auto":
        count = next(n for limit, n in _REPETITIONS_BELOW_SECONDS.items() if (seconds or 0) < limit)
    is_draft = shared and plan.config["run_alone"] and seconds is not None and not is_long(plan, seconds)
    start = 2 if is_draft else 1
    return range(start, start + count)


def in_round(numbers: Sequence[int], round_number: int) -> list[int]:
    """The runs after the first are made in two rounds, so that drift of the machine meets all cells alike."""
    later = [number for number in numbers if number > 1]
    half = (len(later) + 1) // 2
    return later[:half] if round_number == 1 else later[half:]
