"""A solution as a table to read, as CSV and as JSON."""

import json
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from cap.limits import rounded_up
from cap.stream import Label
from cap_cli.solution import Solution
from cap_harness.results.spreadsheet import csv_text

_DATE = re.compile(r"-?\d+-\d")


def _bound(upper: Fraction | None) -> float | None:
    return None if upper is None else rounded_up(upper)


def plain_number(value: int | Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


def shown_bound(upper: Fraction, density: Fraction) -> str:
    """Rounded up, except that an exact answer's bound is its density."""
    thousandths = round(density * 1000) if upper == density else math.ceil(upper * 1000)
    return _in_thousandths(thousandths)


def shown_density(density: Fraction) -> str:
    return _in_thousandths(round(density * 1000))


def _in_thousandths(count: int) -> str:
    """Not through a float, which has too few digits for amounts in wei."""
    return f"{count // 1000}.{count % 1000:03}"


def as_json(solution: Solution) -> str:
    queries = [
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
    content = {
        "format_version": 1,
        "method": solution.method.name,
        "epsilon": float(solution.epsilon),
        "certify": solution.certify if solution.method.is_cap else None,
        "n": solution.stream.n,
        "updates": len(solution.stream.updates),
        "seconds": solution.seconds,
        "counters": {name: int(count) for name, count in solution.counters.items()},
        "queries": queries,
    }
    return json.dumps(content) + "\n"


def as_csv(solution: Solution) -> str:
    header = ["label", "start", "end", "density", "upper", "edges", "size", "method", "vertices"]
    rows = [
        [
            *(group.label, *(group.window or ("", "")), group.density, _bound(group.upper)),
            *(group.edges, group.size, solution.description, _joined(group.vertices or [])),
        ]
        for group in solution.groups
    ]
    if solution.stream.weights is not None:
        header.append("weight")
        for row, group in zip(rows, solution.groups, strict=True):
            row.append(plain_number(group.weight))
    return csv_text([header, *rows])


def _joined(names: Sequence[Label]) -> str:
    # Not semicolons: in many countries a spreadsheet splits there, which could expose a formula.
    return " | ".join(str(name).replace("\\", "\\\\").replace("|", "\\|") for name in names)


def printable(name: Label) -> str:
    """A name with its control characters spelled out, so that it cannot drive the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(name))


def has_dates(solution: Solution) -> bool:
    return all(group.window and _DATE.match(group.window[0]) for group in solution.groups)


def listed_members(vertices: Sequence[Label] | None, width: int | None) -> str:
    names = [printable(name) for name in vertices or []]
    text = ", ".join(names)
    if width is None or len(text) <= width:
        return text
    space = width - len(f"+{len(names)} more")
    shown = sum(total <= space for total in accumulate(len(name) + 2 for name in names))
    return ", ".join([*names[:shown], f"+{len(names) - shown} more"])


def as_table(solution: Solution, width: int | None) -> str:
    """With a width, each list of members is cut to fit it."""
    dated = has_dates(solution)
    rows = [["window" if dated else "query", "density", "bound", "size"]]
    for group in solution.groups:
        when = " to ".join(dict.fromkeys(group.window)) if dated and group.window else printable(group.label)
        density = group.weight / max(group.size, 1)
        bound = "-" if group.upper is None else shown_bound(group.upper, density)
        rows.append([when, shown_density(density), bound, str(group.size)])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    starts = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others), ""]) for row in rows]
    space = None if width is None else max(width - len(starts[0]), 20)
    members = [listed_members(group.vertices, space) for group in solution.groups]
    lines = [(start + names).rstrip() for start, names in zip(starts, ["members", *members], strict=True)]
    lines += [
        "",
        f"{solution.description}: {len(solution.stream.updates):,} updates in {solution.seconds:.4f} s.",
    ]
    if space is not None and members != [listed_members(group.vertices, None) for group in solution.groups]:
        lines.append("For every member, add --csv, --json or -o FILE.")
    return "\n".join(lines) + "\n"
