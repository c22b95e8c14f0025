"""Users' methods from their entries in the config.

Each combination of the values of a method's parameters is a method of its own.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product, takewhile
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.options import listed
from cap_harness.settings.methods import BUILT_IN, MethodSpec, Parameters

MOST_CELLS = 1000

_RESERVED = ("stream", "queries", "epsilon", "epsilon_numerator", "epsilon_denominator")
# A released config may have a parameter called rank or scratch, which then takes the placeholder's place.
PLACEHOLDERS = (*_RESERVED, "rank", "scratch")
_PLAIN_ARGUMENT = re.compile(r"([\w./=:,+-]|\{\w+\})+")
_TAKE_BRACES = ("awk", "gawk", "mawk", "jq", "sed", "perl")
_EXPONENT_FORM = re.compile(r"[+-]?\d+\.?\d*[eE][+-]?\d+")  # YAML reads 1e-3 as text


def combinations(name: str, entry: Mapping[str, Any]) -> list[Parameters]:
    """Every combination of an entry's parameters; one empty combination if it has none."""
    grid = {}
    for key, given in sorted(entry.get("parameters", {}).items()):
        place = f"methods.{name}.parameters.{key}"
        grid[key] = values = [_number_if_written_so(value) for value in listed(given) or [None]]
        if key in _RESERVED:
            raise InputError(f"{place}: choose a name other than {', '.join(_RESERVED)}")
        if len(set(map(value_text, values))) < len(values):
            raise InputError(f"{place}: a value is given twice")
        if "command" in entry and not any(f"{{{key}}}" in str(word) for word in entry["command"]):
            raise InputError(f"{place}: the command never uses it; write {{{key}}} where its value goes")
    check_grid_size(name, math.prod(map(len, grid.values())), "combinations")
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def check_grid_size(name: str, size: int, unit: str) -> None:
    """Refuse a grid that is too large, as a slip in a list of values can ask for weeks of runs."""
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


def check_placeholders(spec: MethodSpec) -> None:
    """Refuse a command with a {name} that nothing fills, as an argument or in a path or an option.

    Braces are literal in anything else, such as a script, JSON or the arguments of awk.
    """
    arguments = takewhile(lambda word: Path(word).name not in _TAKE_BRACES, spec.command or [])
    for word in filter(_PLAIN_ARGUMENT.fullmatch, arguments):
        for name in re.findall(r"\{([A-Za-z_]\w*)\}", word):
            if name not in PLACEHOLDERS:
                known = ", ".join(f"{{{one}}}" for one in (*PLACEHOLDERS, *(spec.parameters or {})))
                raise InputError(f"methods.{family(spec.name)}.command: {{{name}}} is not one of {known}")


def family(method: str) -> str:
    """A method's name without its parameters, and without the version or folder that a table may add."""
    return re.split(r"[ \[]", method, maxsplit=1)[0]


def all_methods(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, MethodSpec]:
    """The built-in methods, then those under `methods` in the config."""
    specs: dict[str, MethodSpec] = dict(BUILT_IN)
    for name, entry in entries.items():
        if name in BUILT_IN:
            raise InputError(f"methods.{name}: this is the name of a built-in method; choose another")
        if ("python" in entry) == ("command" in entry):
            raise InputError(f"methods.{name}: give either 'python' or 'command'")
        if "command" in entry and entry.get("takes_weights"):
            raise InputError(f"methods.{name}: the stream formats of a command cannot hold weights")
        fields = {"title": name, "uses_epsilon": entry.get("guarantee") != "exact", **entry}
        if not fields["uses_epsilon"] and fields.setdefault("guarantee", "none") == "approximate":
            raise InputError(f"methods.{name}: an approximate guarantee needs uses_epsilon")
        for parameters in combinations(name, entry):
            spec = _with_parameters(MethodSpec(name, **fields), parameters)
            if spec.stands_for:
                _check_stands_for(spec, specs.values())
            specs[spec.name] = spec
    return specs


def _check_stands_for(spec: MethodSpec, others: Iterable[MethodSpec]) -> None:
    """Refuse a method that cannot be the one program that the paper timed for a built-in method."""
    place = f"methods.{family(spec.name)}.stands_for"
    timed = [name for name, method in BUILT_IN.items() if method.in_paper]
    if spec.stands_for not in timed:
        raise InputError(f"{place}: {spec.stands_for!r} is not one of {', '.join(timed)}")
    if BUILT_IN[spec.stands_for].uses_epsilon and not spec.uses_epsilon:
        raise InputError(f"{place}: {spec.stands_for} takes an ε, so this method needs uses_epsilon")
    if twins := [other.name for other in others if other.stands_for == spec.stands_for]:
        raise InputError(f"{place}: the paper timed one program for {spec.stands_for}, and {twins[0]} is it")


def _with_parameters(spec: MethodSpec, parameters: Parameters) -> MethodSpec:
    texts = {key: value_text(value) for key, value in parameters.items()}
    return replace(
        spec,
        name=f"{spec.name}[{','.join(assignments(parameters))}]" if parameters else spec.name,
        title=spec.title + title_suffix(parameters),
        command=spec.command and [filled(str(word), texts) for word in spec.command],
        parameters=parameters or None,
    )


def methods_named(place: str, names: Iterable[str], methods: Mapping[str, MethodSpec]) -> list[str]:
    """The methods that some names stand for; one with parameters stands for all of its combinations.

    `place` is the config's key, for errors.
    """
    found: list[str] = []
    for name in names:
        if not (matches := [other for other in methods if name in (other, family(other))]):
            known = [other for other in methods if family(other) == family(name)] or map(family, methods)
            raise InputError(f"{place}: {name!r} is not one of {', '.join(dict.fromkeys(known))}")
        found += matches
    return list(dict.fromkeys(found))
