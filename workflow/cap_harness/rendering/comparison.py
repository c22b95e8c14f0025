"""What changed between two sets of results: each method's time, and each cell's status and quality."""

import math
from collections.abc import Sequence
from statistics import geometric_mean

from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.intervals import Estimate, estimate, is_decided, marks_of, noise_floor, ratio
from cap_harness.rendering.results import FOOTNOTES, Result, Results, distinct_machines
from cap_harness.rendering.runs import Run
from cap_harness.results.runs_format import CONTROL_SUFFIX

Pair = tuple[Result, Result]


def compare(runs_a: Sequence[Run], runs_b: Sequence[Run]) -> list[str]:
    a, b = Results.of(runs_a), Results.of(runs_b)
    cells_a, cells_b = ({cell.key: cell for cell in side.all if _is_shown(cell)} for side in (a, b))
    pairs = [(cells_a[key], cells_b[key]) for key in cells_a if key in cells_b]
    other_data = [pair for pair in pairs if _have_other_data(*pair)]
    pairs = [pair for pair in pairs if not _have_other_data(*pair)]
    timed = [(old, new) for old, new in pairs if old.measures.get("seconds") and new.measures.get("seconds")]
    lines = _time_lines(timed, max(noise_floor(a), noise_floor(b)))
    changes = [change for pair in pairs for change in _changes(*pair)]
    changes += [f"{_name(old)}: the streams differ, so it is left out" for old, _ in other_data]
    for side, own, other in (("A", cells_a, cells_b), ("B", cells_b, cells_a)):
        if alone := [key.method for key in own if key not in other]:
            changes.append(f"Cells only in {side}: {len(alone)}, of {', '.join(dict.fromkeys(alone))}")
    return [*lines, "", *(changes or ["No change of status or quality."]), "", *_machine_lines(a, b)]


def _is_shown(cell: Result) -> bool:
    return bool(cell.key.method) and not cell.key.method.endswith(CONTROL_SUFFIX)


def _have_other_data(old: Result, new: Result) -> bool:
    checksums = {old.stream_sha256, new.stream_sha256} - {""}
    return len(checksums) > 1 or bool(old.statistics and new.statistics and old.statistics != new.statistics)


def _time_lines(timed: Sequence[Pair], floor: float) -> list[str]:
    if not timed:
        return ["No cell finished in both."]
    rows, all_marks = [("method", "time in B ÷ A", "cells", "")], ""
    for method in dict.fromkeys(old.key.method for old, _ in timed):
        pairs = [pair for pair in timed if pair[0].key.method == method]
        mean, marks = _mean_ratio(pairs, floor), "".join(marks_of(pair) for pair in pairs)
        marks = "".join(mark for mark in FOOTNOTES if mark in marks)
        rows.append((method, f"{mean}{marks}", str(len(pairs)), _conclusion(mean, marks)))
        all_marks += marks
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines.append("Geometric means over the cells that finished in both, with 95% intervals.")
    return lines + [f"{mark}: {note}." for mark, note in FOOTNOTES.items() if mark in all_marks]


def _mean_ratio(pairs: Sequence[Pair], floor: float) -> Estimate:
    """Drift moves all cells alike, so more cells do not narrow the interval: its width is their mean."""
    ratios = [ratio(estimate(new, "seconds"), estimate(old, "seconds"), floor) for old, new in pairs]
    return Estimate(
        *(geometric_mean(value or math.nan for value in column) for column in zip(*ratios, strict=True))
    )


def _conclusion(mean: Estimate, marks: str) -> str:
    if mean.low <= 1 <= mean.high:
        return "no significant change"
    if not is_decided(mean, marks):
        return "too close to call across machines"
    return "slower in B" if mean.low > 1 else "faster in B"


def _name(cell: Result) -> str:
    name = f"{cell.key.method} on {cell.stream_label}"
    return f"{name} at ε = {epsilon_text(cell.key.epsilon)}" if cell.key.epsilon else name


def _changes(old: Result, new: Result) -> list[str]:
    if old.status != new.status:
        return [f"{_name(old)}: status {old.status} → {new.status}"]
    before, after = old.measures.get("min_ratio"), new.measures.get("min_ratio")
    if before is not None and after is not None and before != after:
        return [f"{_name(old)}: quality (lowest density ÷ optimum) {before:.6g} → {after:.6g}"]
    return []


def _machine_lines(a: Results, b: Results) -> list[str]:
    in_a, in_b = (sorted({machine for cell in side.all for machine in cell.machines}) for side in (a, b))
    if not in_a or not in_b:
        return []
    if len(machines := distinct_machines(in_a + in_b)) == 1:
        return [f"The same machine: {min(machines)}"]
    return [
        "The machines differ.",
        *(f"A: {machine}" for machine in in_a),
        *(f"B: {machine}" for machine in in_b),
    ]
