"""Ratios of measured times, with their intervals: speed-ups, the fastest method, and the cost of sharing."""

import math
from collections.abc import Sequence
from statistics import fmean, median, stdev
from typing import NamedTuple

from cap_harness.analysis.cells import Caveat, Result, Results, caveats_of
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.results.runs_format import CONTROL_SUFFIX
from cap_harness.settings.methods import BUILT_IN

SINGLE_RUN_FACTOR = 1.25
"""A time that was measured once is taken to be within this factor of its mean."""

LEAD_ACROSS_MACHINES = 3
"""Times from two machines name a winner only from this factor on."""

_START_UP_SECONDS = 10
# Student's t for 95%, by degrees of freedom; one that is not listed takes the next lower.
_T = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 6: 2.45, 8: 2.31, 10: 2.23, 14: 2.14, 20: 2.09, 30: 2.04}


_RELIABLE_SECONDS = 1
_LEAST_CELLS = 5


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
    low = min(one.low for one in estimates)
    high = min(one.high for one in estimates)
    best = min((one.value for one in estimates if one.value is not None), default=None)
    hidden = best is None or any(one.value is None and one.low < best for one in estimates)
    return Estimate(low, high, None if hidden else best)


def ratio(over: Estimate, under: Estimate, floor: float = 1) -> Estimate:
    """Divide two estimates. The interval is never narrower than `floor`, the noise of the control cell."""
    if over.value and under.value:
        widths = [
            math.log(max(side.high / value, value / side.low))
            for side, value in ((over, over.value), (under, under.value))
        ]
        return _around(over.value / under.value, max(math.hypot(*widths), math.log(floor)))
    return Estimate(
        over.low / under.high if under.high else 0, over.high / under.low if under.low else math.inf
    )


def is_decided(found: Estimate, caveats: Caveat) -> bool:
    """Whether a ratio names a winner, which it does not if two machines' difference could explain it."""
    if Caveat.SEVERAL_MACHINES not in caveats:
        return True
    low, high = (found.value, found.value) if found.value else (found.low, found.high)
    return low >= LEAD_ACROSS_MACHINES or high <= 1 / LEAD_ACROSS_MACHINES


def control(results: Results) -> tuple[Result, Estimate] | None:
    """The cell that was timed under a second name, and that name's time ÷ its own."""
    for twin in results.all:
        if twin.key.method.endswith(CONTROL_SUFFIX):
            own = results[twin.key._replace(method=twin.key.method.removesuffix(CONTROL_SUFFIX))]
            if own.status == twin.status == "ok" and Caveat.DISTURBED not in own.caveats | twin.caveats:
                return own, ratio(estimate(twin, "seconds"), estimate(own, "seconds"))
    return None


def noise_floor(results: Results) -> float:
    """The factor by which the control cell differed from itself; 1 if there is none."""
    found = control(results)
    if found is None or not found[1].value:
        return 1
    return max(found[1].value, 1 / found[1].value)


class Speedup(NamedTuple):
    """The subject against one rival, on one stream."""

    subject: Result
    rival: Result
    ratio: Estimate
    """The rival's time ÷ the subject's; only a bound if one of them timed out."""
    caveats: Caveat
    printed: float | None = None
    """The paper's, if it prints one."""

    @property
    def key(self) -> CellKey:
        """The setting that the two share, with the ε of whichever has one."""
        return self.subject.key._replace(epsilon=self.subject.key.epsilon or self.rival.key.epsilon)

    @property
    def place(self) -> str:
        label = self.subject.stream_label
        return f"{label} at ε = {epsilon_text(self.key.epsilon)}" if self.key.epsilon else label


class Summary(NamedTuple):
    """One rival's cells."""

    method: str
    title: str
    measured: list[Speedup]
    """From the smallest speed-up to the largest."""
    bounded: list[Speedup]


def speedups(results: Results) -> list[Speedup]:
    """Every pair of the subject and another method on the same stream, at the same ε if both have one."""
    floor = noise_floor(results)
    found = []
    for subject in (result for result in results.all if result.key.method == results.subject):
        for rival in results.all:
            if _are_rivals(subject.key, rival.key) and are_comparable(subject, rival):
                times = ratio(_measured_time(rival), _measured_time(subject), floor)
                found.append(Speedup(subject, rival, times, caveats_of([subject, rival])))
    return found


def are_comparable(one: Result, other: Result) -> bool:
    """Whether two methods' times may be divided.

    One of the paper's programs and our version of another method may not: their ratio would credit an
    algorithm with the difference between two implementations.
    """
    for original, ours in ((one, other), (other, one)):
        if original.stands_for and ours.key.family in BUILT_IN:
            return original.stands_for == ours.key.family
    return True


def graph_speedup(cap: Result, rival: Result) -> Speedup:
    """CAP's speed-up as the paper takes it on ordinary graphs. A time-out gives no bound."""
    is_measured = "graph_seconds" in cap.measures and "graph_seconds" in rival.measures
    times = (
        ratio(estimate(rival, "graph_seconds"), estimate(cap, "graph_seconds")) if is_measured else Estimate()
    )
    printed = rival.paper.measures.get("printed_speedup") if rival.paper and cap.paper else None
    return Speedup(cap, rival, times, caveats_of([rival, cap]), printed)


def _measured_time(result: Result) -> Estimate:
    """A result's time. An inferred time-out was never run, so it bounds no speed-up."""
    return Estimate() if result.status == "inferred" else estimate(result, "seconds")


def _are_rivals(subject: CellKey, other: CellKey) -> bool:
    if other.method in ("", subject.method) or other.method.endswith(CONTROL_SUFFIX):
        return False
    if other.query_mode == "latency":  # its total includes the timing of each update
        return False
    same_epsilon = subject.epsilon == other.epsilon or None in (subject.epsilon, other.epsilon)
    return same_epsilon and other._replace(method=subject.method, epsilon=subject.epsilon) == subject


def summaries(results: Results) -> list[Summary]:
    """The speed-ups by rival, without those about which the runs say nothing."""
    known = [speedup for speedup in speedups(results) if speedup.ratio != Estimate()]
    found = []
    for method, title in results.methods().items():
        own = [speedup for speedup in known if speedup.rival.key.method == method]
        measured = sorted((one for one in own if one.ratio.value), key=lambda one: one.ratio.value or 0)
        if own:
            found.append(Summary(method, title, measured, [one for one in own if not one.ratio.value]))
    return found


class Contest(NamedTuple):
    """The fastest of some cells; several if they tie."""

    winners: list[Result]
    undecided: list[Result]
    """If there is no winner: the leaders, whose order the difference between two machines could explain."""


def contest(cells: Sequence[Result], measure: str) -> Contest:
    """Find the fastest of some cells that compete."""
    rivals = [cell for cell in cells if measure in cell.measures]
    if (best := min(rivals, key=lambda cell: cell.measures[measure], default=None)) is None:
        return Contest([], [])
    close = [
        rival
        for rival in rivals
        if rival is not best
        and not is_decided(
            ratio(estimate(rival, measure), estimate(best, measure)), caveats_of([best, rival])
        )
    ]
    if close:
        return Contest([], [best, *close])
    return Contest([cell for cell in rivals if cell.measures[measure] == best.measures[measure]], [])


class SharingCost(NamedTuple):
    """Ratios of a cell's shared time to its mean time alone."""

    cells: int
    shortest_seconds: float
    median: float
    lowest: float
    highest: float


def sharing_cost(results: Results) -> SharingCost | None:
    """What sharing the machine cost, by the cells of over a second that ran both ways, or the longest few."""
    pairs = sorted(
        (cell.measures["seconds"], cell.measures["shared_seconds"])
        for cell in results.all
        if cell.measures.get("shared_seconds")
        and cell.measures["seconds"]
        and Caveat.DISTURBED not in cell.caveats
    )
    pairs = pairs[-max(_LEAST_CELLS, sum(alone >= _RELIABLE_SECONDS for alone, _ in pairs)) :]
    ratios = [shared / alone for alone, shared in pairs]
    return SharingCost(len(pairs), pairs[0][0], median(ratios), min(ratios), max(ratios)) if pairs else None


def shared_time_over_cpu_time(results: Results) -> float | None:
    """Time ÷ CPU time, at the median of the cells that were timed only while sharing.

    Users' methods are left out, because a program's CPU time includes reading its input.
    """
    ratios = [
        cell.measures["seconds"] / cell.measures["cpu_seconds"]
        for cell in results.all
        if Caveat.SHARED in cell.caveats and cell.key.method in BUILT_IN and cell.measures.get("cpu_seconds")
    ]
    return median(ratios) if ratios else None
