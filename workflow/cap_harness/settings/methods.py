"""The registry of methods: what each is called, where it lives and what it promises."""

import importlib
import inspect
import runpy
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from pathlib import Path
from typing import Any, Literal, cast

from cap.engine.policies import EVERY_UPDATE, OURS, POLICIES
from cap.errors import InputError
from cap.method import Method, Solver
from cap.stream import Stream
from cap_datasets.project import needs_workflow_extra
from cap_harness.settings.experiments import QueryMode
from cap_harness.settings.parameters import (
    Parameters,
    assignments,
    combinations,
    family,
    filled,
    title_suffix,
    value_text,
)

# "orientation": no promise on the set, but the bound is the optimum rounded up.
Guarantee = Literal["exact", "approximate", "orientation", "none"]
CHECKED_GUARANTEES = ("exact", "approximate")
WEIGHTED = (*OURS, "di", "exact", "exact-cbc")


@dataclass(frozen=True)
class MethodSpec:
    """The fields after `name` are also the keys of a user's entry under `methods` in the config."""

    name: str
    title: str
    python: str | None = None
    command: list[str] | None = None
    stream_format: str = "udshp"
    guarantee: Guarantee = "approximate"
    uses_epsilon: bool = True
    takes_weights: bool = False
    depends_on: list[str] | None = None
    parameters: Parameters | None = None
    """One combination of the entry's values. A command already has them filled in."""

    @property
    def is_weighted(self) -> bool:
        return self.takes_weights or self.name in WEIGHTED

    @property
    def is_cap(self) -> bool:
        return self.name in POLICIES

    @property
    def is_observed(self) -> bool:
        """Whether it has a certificate after every update, for the observer to check."""
        return self.name in EVERY_UPDATE

    def can_run(self, mode: QueryMode) -> bool:
        """A program can be given a query after every update, but its single updates cannot be timed."""
        if mode == "sizes":
            return self.is_observed or self.command is not None
        return mode == "sets" or self.command is None


def _cap(name: str, title: str) -> MethodSpec:
    if POLICIES[name].exact:
        return MethodSpec(name, title, "cap.solver:CapSolver", guarantee="exact", uses_epsilon=False)
    return MethodSpec(name, title, "cap.solver:CapSolver")


def _baseline(name: str, title: str, python: str, guarantee: Guarantee) -> MethodSpec:
    python = f"cap_baselines.{python}"
    return MethodSpec(name, title, python, guarantee=guarantee, uses_epsilon=guarantee != "exact")


BUILT_IN = {
    spec.name: spec
    for spec in (
        _cap("cap", "CAP"),
        _cap("cap-tight", "CAP-Tight"),
        _cap("cap-no-refresh", "CAP-NoRefresh"),
        _cap("cap-unit", "CAP-Unit"),
        _baseline("udshp", "Udshp", "udshp:Udshp", "none"),
        _baseline("cq", "CQ", "cq:Cq", "approximate"),
        _baseline("hwc", "HWC", "hwc:Hwc", "none"),
        _baseline("idh", "IDH", "idh:Idh", "approximate"),
        _baseline("exact", "Exact", "exact:Exact", "exact"),
        _baseline("exact-cbc", "Exact-CBC", "exact_cbc:ExactCbc", "exact"),
        _baseline("di", "DI", "di:Di", "exact"),
        _baseline("exactflow", "ExactFlow", "exactflow:ExactFlow", "exact"),
        _baseline("improved-dynopt", "ImprovedDynOpt", "improved_dynopt:ImprovedDynOpt", "orientation"),
        _baseline("insdel", "INS/DEL", "insdel:InsDel", "orientation"),
        _cap("cap-fast", "CAP-Fast"),
        _cap("cap-fast-query", "CAP-Fast at queries"),
        _cap("cap-exact", "CAP-Exact"),
        _cap("cap-exact-update", "CAP-Exact-Update"),
    )
}


def all_methods(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, MethodSpec]:
    """The built-in methods, then those under `methods` in the config."""
    specs = dict(BUILT_IN)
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
            specs[spec.name] = spec
    return specs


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
    """The name of a method with parameters stands for all of its combinations. `place` is for errors."""
    found: list[str] = []
    for name in names:
        if not (matches := [other for other in methods if name in (other, family(other))]):
            known = [other for other in methods if family(other) == family(name)] or map(family, methods)
            raise InputError(f"{place}: {name!r} is not one of {', '.join(dict.fromkeys(known))}")
        found += matches
    return list(dict.fromkeys(found))


def check_takes(spec: MethodSpec, stream: Stream) -> None:
    """Refuse a weighted stream for a method that would ignore the weights."""
    if stream.weights is not None and not spec.is_weighted:
        raise InputError(f"{spec.name} takes no weights; {', '.join(WEIGHTED)} do")


def load_method(spec: MethodSpec) -> Method:
    """Import a Python method."""
    method = _imported(spec)

    def make(stream: Stream, epsilon: Fraction) -> Solver:
        check_takes(spec, stream)
        return method(stream, epsilon)

    return make


def _imported(spec: MethodSpec) -> Method:
    assert spec.python is not None
    module, _, path = spec.python.rpartition(":")
    if spec.name in BUILT_IN:
        with needs_workflow_extra(f"method {spec.name}"):
            method = getattr(importlib.import_module(module), path)
        return partial(method, policy=spec.name) if spec.is_cap else cast(Method, method)
    sys.path += [str(Path.cwd()), *([str(Path(module).resolve().parent)] if module.endswith(".py") else [])]
    try:
        names = runpy.run_path(module) if module.endswith(".py") else vars(importlib.import_module(module))
        first, *rest = path.split(".")
        method = reduce(getattr, rest, names[first])
    except (ImportError, OSError, AttributeError, KeyError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"methods.{family(spec.name)}: cannot load {spec.python}: {cause}") from None
    return _given_parameters(method, spec) if spec.parameters else cast(Method, method)


def _given_parameters(method: Any, spec: MethodSpec) -> Method:
    parameters = spec.parameters or {}
    try:
        with suppress(ValueError):  # a compiled class may not tell its signature
            inspect.signature(method).bind(None, None, **parameters)
    except TypeError as error:
        takes = f"{spec.python} takes {', '.join(inspect.signature(method).parameters)}"
        raise InputError(f"methods.{family(spec.name)}.parameters: {error}; {takes}") from None
    return partial(method, **parameters)
