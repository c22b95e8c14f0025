"""The subject's speed-up over each other method. The subject is CAP, unless the config names another."""

from typing import NamedTuple

from cap_harness.analysis.intervals import Estimate, caveats_of, estimate, noise_floor, ratio
from cap_harness.analysis.results import Caveat, Key, Result, Results
from cap_harness.planning.plan import epsilon_text
from cap_harness.results.runs_format import CONTROL_SUFFIX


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
    def key(self) -> Key:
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
    floor, found = noise_floor(results), []
    for subject in (result for result in results.all if result.key.method == results.subject):
        for rival in results.all:
            if _are_rivals(subject.key, rival.key):
                times = ratio(_measured_time(rival), _measured_time(subject), floor)
                found.append(Speedup(subject, rival, times, caveats_of([subject, rival])))
    return found


def graph_speedup(cap: Result, rival: Result) -> Speedup:
    """As the paper compares methods on ordinary graphs. A time-out gives no bound."""
    is_measured = "graph_seconds" in cap.measures and "graph_seconds" in rival.measures
    times = (
        ratio(estimate(rival, "graph_seconds"), estimate(cap, "graph_seconds")) if is_measured else Estimate()
    )
    printed = rival.paper.measures.get("printed_speedup") if rival.paper and cap.paper else None
    return Speedup(cap, rival, times, caveats_of([rival, cap]), printed)


def _measured_time(result: Result) -> Estimate:
    """An inferred time-out was never run, so it bounds no speed-up."""
    return Estimate() if result.status == "inferred" else estimate(result, "seconds")


def _are_rivals(subject: Key, other: Key) -> bool:
    if other.method in ("", subject.method) or other.method.endswith(CONTROL_SUFFIX):
        return False
    if other.query_mode == "latency":  # its total includes the timing of each update
        return False
    same_epsilon = subject.epsilon == other.epsilon or None in (subject.epsilon, other.epsilon)
    return same_epsilon and other._replace(method=subject.method, epsilon=subject.epsilon) == subject


def summaries(results: Results) -> list[Summary]:
    """The speed-ups by rival, without those about which the runs say nothing."""
    known, found = [speedup for speedup in speedups(results) if speedup.ratio != Estimate()], []
    for method, title in results.methods().items():
        own = [speedup for speedup in known if speedup.rival.key.method == method]
        measured = sorted((one for one in own if one.ratio.value), key=lambda one: one.ratio.value or 0)
        if own:
            found.append(Summary(method, title, measured, [one for one in own if not one.ratio.value]))
    return found
