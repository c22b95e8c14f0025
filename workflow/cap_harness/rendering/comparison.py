"""What `cap compare` prints: each method's time, and each cell's status and quality."""

from collections.abc import Sequence

from cap_harness.analysis.cells import Result, Results, distinct_machines, without_disturbed
from cap_harness.analysis.comparison import TimeChange, compare
from cap_harness.analysis.runs import Row
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.wording import footnotes, marks, shown_ratio

_DIRECTIONS = {
    "same": "no significant change",
    "undecided": "too close to call across machines",
    "disturbed": "not settled, as a run was disturbed",
    "slower": "slower in B",
    "faster": "faster in B",
}


def comparison_lines(runs_a: Sequence[Row], runs_b: Sequence[Row]) -> list[str]:
    """The whole output for two sets of runs."""
    a = Results.of(without_disturbed(runs_a))
    b = Results.of(without_disturbed(runs_b))
    found = compare(a, b)
    changes = [_change(*pair) for pair in found.changed]
    changes += [f"{_name(cell)}: the streams differ, so it is left out" for cell in found.on_other_streams]
    for side, alone in (("A", found.only_in_a), ("B", found.only_in_b)):
        if methods := ", ".join(dict.fromkeys(key.method for key in alone)):
            changes.append(f"Cells only in {side}: {len(alone)}, of {methods}")
    changes = changes or ["No change of status or quality."]
    return [*_time_lines(found.times), "", *changes, "", *_machine_lines(a, b)]


def _time_lines(times: Sequence[TimeChange]) -> list[str]:
    if not times:
        return ["No cell finished in both."]
    rows = [("method", "time in B ÷ A", "cells", "")] + [
        (one.method, shown_ratio(one.mean) + marks(one.caveats), str(one.cells), _DIRECTIONS[one.direction])
        for one in times
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines.append("Geometric means over the cells that finished in both, with 95% intervals.")
    return lines + footnotes("".join(marks(one.caveats) for one in times))


def _name(cell: Result) -> str:
    name = f"{cell.key.method} on {cell.stream_label}"
    return f"{name} at ε = {epsilon_text(cell.key.epsilon)}" if cell.key.epsilon else name


def _change(old: Result, new: Result) -> str:
    if old.status != new.status:
        return f"{_name(old)}: status {old.status} → {new.status}"
    before = old.measures["min_ratio"]
    after = new.measures["min_ratio"]
    return f"{_name(old)}: quality (lowest density ÷ optimum) {before:.6g} → {after:.6g}"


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
