"""What `cap solve` found, and its text: a table to read, CSV or JSON."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cap.limits import rounded_up
from cap.output.spreadsheet import csv_text
from cap.per_window.found_groups import NO_EDGES, FoundGroup, ResultRow, result_rows, windows_of
from cap.stream import Label, Stream
from cap_cli.terminal import listed_members, printable, shown_bound, shown_density

_DATE = re.compile(r"-?\d+-\d")


@dataclass(frozen=True)
class Solution:
    """All that is printed or plotted for one stream."""

    description: str
    stream: Stream
    seconds: float
    groups: list[list[FoundGroup]]
    """For each window, its one set; or, if `is_ranked`, its groups, of which there may be none."""
    method: str = "layers"
    epsilon: Fraction | None = None
    certify: str | None = None
    counters: dict[str, float] = field(default_factory=dict)
    is_ranked: bool = False
    """Whether --groups was given."""
    min_size: int | None = None
    around: list[str] | None = None
    plot_title: str | None = None
    """Replaces a description that speaks of something that the plot does not draw."""

    @property
    def first_groups(self) -> list[FoundGroup]:
        """Each window's first group, or an empty one."""
        return [groups[0] if groups else NO_EDGES for groups in self.groups]

    @property
    def rows(self) -> list[ResultRow]:
        """The rows of the table, and of the CSV file."""
        return result_rows(self.stream, self.groups)

    @property
    def has_dates(self) -> bool:
        """Whether the windows are bounded by dates, and not by plain numbers."""
        return all(window and _DATE.match(window[0]) for _, window in windows_of(self.stream))


def _bound(upper: Fraction | None) -> float | None:
    return None if upper is None else rounded_up(upper)


def _plain_number(value: int | Fraction) -> int | float:
    """Convert a number for JSON and CSV, in which a whole one stays an integer."""
    return int(value) if value.denominator == 1 else float(value)


def as_json(solution: Solution) -> str:
    """The solution as JSON, in the format that docs/commands.md describes."""
    queries = []
    for (label, window), first, groups in zip(
        windows_of(solution.stream), solution.first_groups, solution.groups, strict=True
    ):
        query: dict[str, Any] = {
            "label": label,
            "window": window,
            "edges": first.edges,
            "weight": _plain_number(first.weight),
            "size": first.size,
            "vertices": first.vertices,
            "upper": _bound(first.upper),
        }
        if solution.is_ranked:
            query["groups"] = list(map(_group_as_json, groups))
        if first.note:
            query["note"] = first.note
        queries.append(query)
    content = {
        "format_version": 1,
        "method": solution.method,
        "epsilon": None if solution.epsilon is None else float(solution.epsilon),
        "certify": solution.certify,
        "n": solution.stream.n,
        "updates": len(solution.stream.updates),
        "seconds": solution.seconds,
        "counters": solution.counters,
        "queries": queries,
    }
    if solution.min_size is not None:
        content |= {"min_size": solution.min_size, "note": solution.description}
    if solution.around is not None:
        content |= {"around": solution.around, "note": solution.description}
    return json.dumps(content) + "\n"


def _group_as_json(group: FoundGroup) -> dict[str, Any]:
    weight = _plain_number(group.weight)
    return {"vertices": group.vertices, "density": group.density, "size": group.size, "weight": weight}


def as_csv(solution: Solution) -> str:
    """The solution as CSV, with a row for each window or for each group."""
    header = ["label", "start", "end", "density", "upper", "edges", "size", "method", "vertices"]
    if solution.stream.weights is not None:
        header.append("weight")
    if solution.is_ranked:
        header.append("group")
    if solution.min_size or solution.around:
        header.append("note")
    rows = (_csv_cells(row) | {"method": solution.description} for row in solution.rows)
    return csv_text([header, *([row[name] for name in header] for row in rows)])


def _csv_cells(row: ResultRow) -> dict[str, Any]:
    group = row.group
    start, end = row.window or ("", "")
    return {
        "label": row.label,
        "start": start,
        "end": end,
        "density": None if math.isnan(group.density) else group.density,
        "upper": _bound(group.upper),
        "edges": group.edges,
        "size": group.size,
        "vertices": _joined(group.vertices or []),
        "weight": _plain_number(group.weight),
        "group": row.rank,
        "note": group.note,
    }


def _joined(names: Sequence[Label]) -> str:
    # Not semicolons: in many countries a spreadsheet splits there, which could expose a formula.
    return " | ".join(str(name).replace("\\", "\\\\").replace("|", "\\|") for name in names)


def _last_cell(group: FoundGroup, width: int | None) -> str:
    note = f"({printable(group.note)})" if group.note else ""
    members = listed_members(group.vertices, width and max(width - len(note), 10))
    return " ".join(filter(None, [members, note]))


def as_table(solution: Solution, width: int | None) -> str:
    """The solution as a table to read. With a width, each list of members is cut to fit it."""
    dated = solution.has_dates
    is_ranked = solution.is_ranked
    results = solution.rows
    # A ranked group is exact, so its number takes the place of the bound.
    rows = [
        [
            "window" if dated else "query",
            *(("group", "density") if is_ranked else ("density", "bound")),
            "size",
        ]
    ]
    for label, window, rank, group in results:
        when = " to ".join(dict.fromkeys(window)) if dated and window else printable(label)
        density = group.weight / max(group.size, 1)
        shown = "-" if math.isnan(group.density) else shown_density(density)
        bound = "-" if group.upper is None else shown_bound(group.upper, density)
        middle = (str(rank or "-"), shown) if is_ranked else (shown, bound)
        rows.append([when, *middle, str(group.size)])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    starts = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others), ""]) for row in rows]
    space = None if width is None else max(width - len(starts[0]), 20)
    members = [_last_cell(row.group, space) for row in results]
    lines = [(start + names).rstrip() for start, names in zip(starts, ["members", *members], strict=True)]
    lines += [
        "",
        f"{solution.description}: {len(solution.stream.updates):,} updates in {solution.seconds:.4f} s.",
    ]
    if space is not None and members != [_last_cell(row.group, None) for row in results]:
        lines.append("For every member, add --csv, --json or -o FILE.")
    return "\n".join(lines) + "\n"
