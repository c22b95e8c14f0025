"""A solution as a table to read, as CSV and as JSON."""

import json
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from cap.limits import rounded_up
from cap.output.spreadsheet import csv_text
from cap.stream import Label
from cap_cli.solution import ShownSet, Solution

_DATE = re.compile(r"-?\d+-\d")


def _bound(upper: Fraction | None) -> float | None:
    return None if upper is None else rounded_up(upper)


def plain_number(value: int | Fraction) -> int | float:
    """A whole number stays one in JSON and CSV."""
    return int(value) if value.denominator == 1 else float(value)


def shown_bound(upper: Fraction, density: Fraction) -> str:
    """Rounded up, except that an exact answer's bound is its density."""
    thousandths = round(density * 1000) if upper == density else math.ceil(upper * 1000)
    return _in_thousandths(thousandths)


def shown_density(density: Fraction) -> str:
    """Three decimals, exact for any size."""
    return _in_thousandths(round(density * 1000))


def _in_thousandths(count: int) -> str:
    """Not through a float, which has too few digits for amounts in wei."""
    return f"{count // 1000}.{count % 1000:03}"


def as_json(solution: Solution) -> str:
    """The format that docs/commands.md describes."""
    queries: list[dict[str, Any]] = [
        {
            "label": group.label,
            "window": group.window,
            "edges": group.edges,
            "weight": plain_number(group.weight),
            "size": group.size,
            "vertices": group.vertices,
            "upper": _bound(group.upper),
        }
        for group in solution.groups
    ]
    for query, ranked in zip(queries, solution.ranked or [], strict=False):
        query["groups"] = list(map(_group_as_json, ranked))
    for query, group in zip(queries, solution.groups, strict=True):
        if group.note:
            query["note"] = group.note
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


def _group_as_json(group: ShownSet) -> dict[str, Any]:
    weight = plain_number(group.weight)
    return {"vertices": group.vertices, "density": group.density, "size": group.size, "weight": weight}


def as_csv(solution: Solution) -> str:
    """A row for each window, or for each group."""
    header = ["label", "start", "end", "density", "upper", "edges", "size", "method", "vertices"]
    extras = {
        "weight": solution.stream.weights,
        "group": solution.ranked,
        "note": solution.min_size or solution.around,
    }
    header += [name for name, reason in extras.items() if reason is not None]
    rows = (_csv_cells(group) | {"method": solution.description} for group in solution.rows)
    return csv_text([header, *([row[name] for name in header] for row in rows)])


def _csv_cells(group: ShownSet) -> dict[str, Any]:
    start, end = group.window or ("", "")
    return {
        "label": group.label,
        "start": start,
        "end": end,
        "density": None if math.isnan(group.density) else group.density,
        "upper": _bound(group.upper),
        "edges": group.edges,
        "size": group.size,
        "vertices": _joined(group.vertices or []),
        "weight": plain_number(group.weight),
        "group": group.rank,
        "note": group.note,
    }


def _joined(names: Sequence[Label]) -> str:
    # Not semicolons: in many countries a spreadsheet splits there, which could expose a formula.
    return " | ".join(str(name).replace("\\", "\\\\").replace("|", "\\|") for name in names)


def printable(name: Label) -> str:
    """A name with its control characters spelled out, so that it cannot drive the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(name))


def has_dates(solution: Solution) -> bool:
    """Whether the windows are bounded by dates, and not by plain numbers."""
    return all(group.window and _DATE.match(group.window[0]) for group in solution.groups)


def listed_members(vertices: Sequence[Label] | None, width: int | None) -> str:
    """Names with commas between, cut to a width with a count of the rest."""
    names = [printable(name) for name in vertices or []]
    text = ", ".join(names)
    if width is None or len(text) <= width:
        return text
    space = width - len(f"+{len(names)} more")
    shown = sum(total <= space for total in accumulate(len(name) + 2 for name in names))
    return ", ".join([*names[:shown], f"+{len(names) - shown} more"])


def _last_cell(group: ShownSet, width: int | None) -> str:
    note = f"({printable(group.note)})" if group.note else ""
    members = listed_members(group.vertices, width and max(width - len(note), 10))
    return " ".join(filter(None, [members, note]))


def as_table(solution: Solution, width: int | None) -> str:
    """With a width, each list of members is cut to fit it."""
    dated = has_dates(solution)
    groups, is_ranked = solution.rows, solution.ranked is not None
    # A ranked group is exact, so its number takes the place of the bound.
    rows = [
        [
            "window" if dated else "query",
            *(("group", "density") if is_ranked else ("density", "bound")),
            "size",
        ]
    ]
    for group in groups:
        when = " to ".join(dict.fromkeys(group.window)) if dated and group.window else printable(group.label)
        density = group.weight / max(group.size, 1)
        shown = "-" if math.isnan(group.density) else shown_density(density)
        bound = "-" if group.upper is None else shown_bound(group.upper, density)
        middle = (str(group.rank or "-"), shown) if is_ranked else (shown, bound)
        rows.append([when, *middle, str(group.size)])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    starts = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others), ""]) for row in rows]
    space = None if width is None else max(width - len(starts[0]), 20)
    members = [_last_cell(group, space) for group in groups]
    lines = [(start + names).rstrip() for start, names in zip(starts, ["members", *members], strict=True)]
    lines += [
        "",
        f"{solution.description}: {len(solution.stream.updates):,} updates in {solution.seconds:.4f} s.",
    ]
    if space is not None and members != [_last_cell(group, None) for group in groups]:
        lines.append("For every member, add --csv, --json or -o FILE.")
    return "\n".join(lines) + "\n"
