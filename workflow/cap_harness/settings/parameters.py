"""A method's parameters: each combination of their values is a method of its own."""

import json
import math
import re
from collections.abc import Mapping
from itertools import product
from typing import Any

from cap.errors import InputError
from cap.io.base.options import listed

MOST_CELLS = 1000
Parameters = dict[str, Any]

_PLACEHOLDERS = ("stream", "queries", "epsilon", "epsilon_numerator", "epsilon_denominator")
_EXPONENT_FORM = re.compile(r"[+-]?\d+\.?\d*[eE][+-]?\d+")  # YAML reads 1e-3 as text


def combinations(name: str, entry: Mapping[str, Any]) -> list[Parameters]:
    """Every combination of an entry's parameters; one empty combination if it has none."""
    grid = {}
    for key, given in sorted(entry.get("parameters", {}).items()):
        place = f"methods.{name}.parameters.{key}"
        grid[key] = values = [_number_if_written_so(value) for value in listed(given) or [None]]
        if key in _PLACEHOLDERS:
            raise InputError(f"{place}: choose a name other than {', '.join(_PLACEHOLDERS)}")
        if len(set(map(value_text, values))) < len(values):
            raise InputError(f"{place}: a value is given twice")
        if "command" in entry and not any(f"{{{key}}}" in str(word) for word in entry["command"]):
            raise InputError(f"{place}: the command never uses it; write {{{key}}} where its value goes")
    check_grid_size(name, math.prod(map(len, grid.values())), "combinations")
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def check_grid_size(name: str, size: int, unit: str) -> None:
    """A slip in a list of values can ask for weeks of runs."""
    if size > MOST_CELLS:
        raise InputError(
            f"methods.{name}.parameters: the grid has {size:,} {unit}, and one method may have "
            f"{MOST_CELLS:,} cells; give fewer values, datasets or epsilons"
        )


def _number_if_written_so(value: Any) -> Any:
    return float(value) if isinstance(value, str) and _EXPONENT_FORM.fullmatch(value) else value


def value_text(value: Any) -> str:
    """A value as it stands in a name or a command."""
    return value if isinstance(value, str) else json.dumps(value)


def assignments(parameters: Parameters) -> list[str]:
    """Each parameter as NAME=VALUE."""
    return [f"{key}={value_text(value)}" for key, value in parameters.items()]


def title_suffix(parameters: Parameters) -> str:
    """What follows a method's title, as in Greedy++ (passes=2)."""
    return f" ({', '.join(assignments(parameters))})" if parameters else ""


def filled(word: str, values: Mapping[str, str]) -> str:
    """Replace each {name} that has a value. Braces around any other word are left as they are."""
    return re.sub(r"\{(\w+)\}", lambda name: values.get(name[1], name[0]), word)


def family(method: str) -> str:
    """A method's name without its parameters, and without the version or folder that a table may add."""
    return re.split(r"[ \[]", method, maxsplit=1)[0]
