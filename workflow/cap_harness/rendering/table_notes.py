"""The notes under a table: its states and marks, its limits, and how its long runs were timed."""

import math
from collections.abc import Sequence

from cap.engine.policies import OURS
from cap_harness.analysis.results import Caveat, Results
from cap_harness.analysis.timing_conditions import Extent, extent
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.entries import Entry
from cap_harness.rendering.wording import MARKS, MEANINGS, STOPPED_EARLY_MEANING, footnotes, listed, number
from cap_harness.results.runs_format import STOPPED_EARLY
from cap_harness.settings.parameters import family

_CONDITIONS = {
    Caveat.SINGLE_RUN: "only once",
    Caveat.SHARED: "while other runs shared the machine",
}
_MOST_NAMED = 4


def notes_on(entries: Sequence[Entry], results: Results) -> list[str]:
    """Only what the table's entries call for."""
    statuses = {entry.status for entry in entries}
    notes = _timing_notes(entries, results)
    is_projected = any(STOPPED_EARLY in cell.reason for cell in results.all if cell.status == "inferred")
    meanings = MEANINGS | ({"inferred": STOPPED_EARLY_MEANING} if is_projected else {})
    notes += [f"{mark}: {meanings[status]}." for status, mark in MARKS.items() if status in statuses]
    if statuses & {"time-limit", "inferred"}:
        notes += _time_limit_notes(results)
    notes += footnotes("".join(entry.marks for entry in entries))
    if any(entry.lowest is not None for entry in entries):
        notes.append(
            "[ ]: the lowest density ÷ optimum of a method with no checked guarantee, which is never in bold."
        )
    added = [title for method, title in results.methods().items() if family(method) in OURS]
    if added and results.subject == "cap" and any(entry.bold for entry in entries):
        notes.append(f"Not in the CAP paper, so never in bold: {', '.join(added)}.")
    if any(cell.stands_in for cell in results.all):
        notes.append("A stand-in is a dataset that the paper does not use; it confirms no claim.")
    return notes


def _timing_notes(entries: Sequence[Entry], results: Results) -> list[str]:
    """Conditions that apply to the same times share a sentence."""
    conditions: dict[str, list[str]] = {}
    for caveat, condition in _CONDITIONS.items():
        if any(caveat in entry.caveats for entry in entries if entry.status == "ok"):
            conditions.setdefault(_times(extent(results.all, caveat)), []).append(condition)
    return [
        f"{times[0].upper()}{times[1:]} were measured {', '.join(own)}."
        for times, own in conditions.items()
        if times
    ]


def _times(found: Extent) -> str:
    if not found.from_seconds:
        return "all times"
    longer = [f"times of {number(found.from_seconds)} s or more"] if found.from_seconds < math.inf else []
    if len(found.shorter) > _MOST_NAMED:
        return listed([*longer, f"{len(found.shorter)} {'other ' * bool(longer)}times (see runs.csv)"])
    names = [
        f"{cell.method_title} on {cell.stream_label}"
        + (f" at ε = {epsilon_text(cell.key.epsilon)}" if cell.key.epsilon else "")
        for cell in found.shorter
    ]
    return listed([*longer, *([f"the runs of {listed(names)}"] if names else [])])


def _time_limit_notes(results: Results) -> list[str]:
    """A table that spans experiments can have several limits on one dataset."""
    limits: dict[str, set[float]] = {}
    for result in results.all:
        if result.time_limit:
            limits.setdefault(result.key.dataset, set()).add(result.time_limit)
    if not limits:
        return []
    longest = max(map(max, limits.values()))
    others = "".join(
        f"; on {code}, {' or '.join(f'{limit:g}' for limit in sorted(own))} s"
        for code, own in limits.items()
        if own != {longest}
    )
    return [f"The limit is {longest:g} s for the whole process{others}."]
