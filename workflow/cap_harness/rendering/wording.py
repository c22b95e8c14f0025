"""How the values of the analysis are written: states, caveats, ratios and verdicts."""

import math
from collections.abc import Collection, Iterable

from cap_harness.analysis.cells import Caveat
from cap_harness.analysis.findings import Verdict
from cap_harness.analysis.ratios import Estimate

MARKS = {
    "failed": "FAIL",
    "memory-limit": "ML",
    "time-limit": "TL",
    "inferred": "(TL)",
    "inferred-memory": "(ML)",
    "no-data": "no data",
    "skipped": "n/a",
    "not-run": "not run",
}
MEANINGS = {
    "failed": "crashed or gave a wrong answer",
    "memory-limit": "memory limit",
    "time-limit": "time limit",
    "inferred": "not measured, but inferred from a time-out at a larger ε",
    "inferred-memory": "not measured, but inferred from the memory limit at a larger ε",
    "no-data": "the dataset could not be had or built",
    "skipped": "the method does not take this input",
    "not-run": "no result",
}
STOPPED_EARLY_MEANING = (
    "not measured, but projected from the pace of a run that was stopped early, or inferred from a larger ε"
)
_FOOTNOTES = {
    Caveat.COUNTS_ONLY: ("†", "the program gave no vertices, so its sets were not recounted"),
    Caveat.SAMPLED: ("∗", "of the program's answers, only those at the dataset's own queries were checked"),
    Caveat.OUTDATED: ("‡", "made by another version of the method"),
    Caveat.UNFINISHED: ("§", "only some of its repetitions are finished"),
    Caveat.SHARED: ("¶", "timed while other runs shared the machine"),
    Caveat.DISTURBED: ("!", "slowed by other load on the machine, or paused"),
    Caveat.WITH_QUERIES: ("+", "the program gave no query time apart, so its queries count on graphs too"),
    Caveat.SINGLE_RUN: ("°", "run only once"),
    Caveat.SEVERAL_MACHINES: (
        "‖",
        "timed on different machines, across which a lead below 3× names no winner",
    ),
}
FOOTNOTES = dict(_FOOTNOTES.values())
VERDICTS = {
    Verdict.REPRODUCED: "reproduced",
    Verdict.HOLDS_WHERE_RUN: "holds where run",
    Verdict.OTHER_SIZE: "same direction, different ratio",
    Verdict.OTHER_SIZE_WHERE_RUN: "different ratio where run",
    Verdict.INCONCLUSIVE: "inconclusive",
    Verdict.REVERSED: "reversed with our reconstructions",
    Verdict.CONTRADICTED: "contradicted",
    Verdict.NOT_TESTED: "not tested",
}


def marks(caveats: Caveat) -> str:
    """The keys of FOOTNOTES for these caveats."""
    return "".join(_FOOTNOTES[caveat][0] for caveat in caveats)


def footnotes(marked: str) -> list[str]:
    """The explanation of each mark that occurs in a text."""
    return [f"{mark}: {note}." for mark, note in FOOTNOTES.items() if mark in marked]


def number(value: float) -> str:
    """Write a number to three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    if not 0 < rounded < math.inf:
        return f"{value:g}"
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(rounded)))}f}"


def span(values: Collection[float]) -> str:
    """Write the range from the least value to the greatest."""
    return "–".join(dict.fromkeys([number(min(values)), number(max(values))]))


def listed(names: Iterable[str]) -> str:
    """Join names as in "a, b and c"."""
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, one: str, several: str | None = None) -> str:
    """A count with the singular or the plural."""
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def shown_ratio(ratio: Estimate) -> str:
    """A ratio with its interval, or its bound."""
    low, high, value = ratio
    if value is None:
        return f"over {number(low)}×" if low else f"under {number(high)}×"
    return f"{number(value)}×" if low == high else f"{number(value)}× [{number(low)}, {number(high)}]"
