"""How far a ratio of two measured cells can be trusted."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from cap_harness.analysis.results import NO_CAVEAT, Caveat, Result, Results, distinct_machines
from cap_harness.results.runs_format import CONTROL_SUFFIX

SINGLE_RUN_FACTOR = 1.25
"""A time that was measured once is taken to be within this factor of its mean."""

LEAD_ACROSS_MACHINES = 3
"""Times from two machines name a winner only from this factor on."""

_START_UP_SECONDS = 10
# Student's t for 95%, by degrees of freedom; one that is not listed takes the next lower.
_T = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 6: 2.45, 8: 2.31, 10: 2.23, 14: 2.14, 20: 2.09, 30: 2.04}


class Estimate(NamedTuple):
    """A mean with its interval, or only the bounds that a time-out gives."""

    low: float = 0
    high: float = math.inf
    value: float | None = None


def _around(value: float, log_width: float) -> Estimate:
    return Estimate(value / math.exp(log_width), value * math.exp(log_width), value)


def estimate(result: Result, measure: str) -> Estimate:
    """A cell's mean with its 95% interval, or the lower bound that its time-out gives."""
    if value := result.measures.get(measure):
        samples = result.samples.get(measure, ())
        if len(samples) < 2:
            is_timed_once = len(samples) == 1 and measure != "scans"
            return _around(value, math.log(SINGLE_RUN_FACTOR) if is_timed_once else 0)
        t = _T[max(freedom for freedom in _T if freedom < len(samples))]
        return _around(value, t * stdev(samples) / fmean(samples) / math.sqrt(len(samples)))
    if result.status in ("time-limit", "inferred") and measure in ("seconds", "graph_seconds"):
        # The limit also covers start-up, which is not timed.
        limit = result.time_limit or 0
        return Estimate(max(limit / 2, limit - _START_UP_SECONDS))
    return Estimate()


def fastest(estimates: Sequence[Estimate]) -> Estimate:
    """The least of several times. It has no value if a time-out could hide a smaller one."""
    low, high = min(one.low for one in estimates), min(one.high for one in estimates)
    best = min((one.value for one in estimates if one.value is not None), default=None)
    hidden = best is None or any(one.value is None and one.low < best for one in estimates)
    return Estimate(low, high, None if hidden else best)


def ratio(over: Estimate, under: Estimate, floor: float = 1) -> Estimate:
    """`floor` is the factor by which two names of one cell differed; no interval of times is narrower."""
    if over.value and under.value:
        widths = [
            math.log(max(side.high / value, value / side.low))
            for side, value in ((over, over.value), (under, under.value))
        ]
        return _around(over.value / under.value, max(math.hypot(*widths), math.log(floor)))
    return Estimate(
        over.low / under.high if under.high else 0, over.high / under.low if under.low else math.inf
    )


def caveats_of(sides: Sequence[Result]) -> Caveat:
    """Those of a ratio of these results' times."""
    caveats = NO_CAVEAT
    for side in sides:
        caveats |= side.caveats
        caveats |= Caveat.SINGLE_RUN if len(side.times) == 1 else NO_CAVEAT
        caveats |= NO_CAVEAT if side.ran_alone else Caveat.SHARED
    if len(distinct_machines(machine for side in sides for machine in side.machines)) > 1:
        caveats |= Caveat.SEVERAL_MACHINES
    return caveats


def is_decided(found: Estimate, caveats: Caveat) -> bool:
    """False for a lead that the difference between two machines could explain."""
    if Caveat.SEVERAL_MACHINES not in caveats:
        return True
    low, high = (found.value, found.value) if found.value else (found.low, found.high)
    return low >= LEAD_ACROSS_MACHINES or high <= 1 / LEAD_ACROSS_MACHINES


def control(results: Results) -> tuple[Result, Estimate] | None:
    """The cell that was timed under a second name, and that name's time ÷ its own."""
    for twin in results.all:
        if twin.key.method.endswith(CONTROL_SUFFIX):
            own = results[twin.key._replace(method=twin.key.method.removesuffix(CONTROL_SUFFIX))]
            if own.status == twin.status == "ok":
                return own, ratio(estimate(twin, "seconds"), estimate(own, "seconds"))
    return None


def noise_floor(results: Results) -> float:
    """The factor by which the control cell differed from itself; 1 if there is none."""
    found = control(results)
    if found is None or not found[1].value:
        return 1
    return max(found[1].value, 1 / found[1].value)
