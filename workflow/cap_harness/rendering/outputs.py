"""The tables and figures that a set of experiments gives."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.runs import Row, experiments_of, kinds_of
from cap_harness.planning.plan import Plan
from cap_harness.settings.experiments import KINDS
from cap_harness.settings.parameters import family

SUFFIXES = {"table": (".csv", ".md", ".tex"), "figure": (".pdf", ".png")}


class Shown(NamedTuple):
    """One table or figure."""

    form: str
    name: str
    layout: str
    """The kind of its experiment, or else the name of a built-in output."""
    experiment: str | None = None
    """None for one that is made from all runs."""


def _outputs(kinds: Mapping[str, str], methods: Mapping[str, Collection[str]]) -> list[Shown]:
    """From each experiment's kind and methods. The certificate is a worked example, and needs no runs."""
    found = [Shown("figure", name, name) for name in ("certificate", "speedups")]
    for name, like in kinds.items():
        form = KINDS[like].form
        found.append(Shown(form, name, like, name))
        if like == "running-time":
            found.append(
                Shown("figure", "tradeoff" if name == like else f"{name}-tradeoff", "tradeoff", name)
            )
        combinations = [method for method in methods[name] if method.startswith(f"{family(method)}[")]
        if len(set(map(family, combinations))) < len(combinations):  # some parameter has several values
            found.append(
                Shown("figure", name if form == "table" else f"{name}-parameters", "parameters", name)
            )
    return found + [Shown("table", name, name) for name in ("speedups", "memory", "numbers")]


def planned_outputs(plan: Plan) -> dict[str, Shown]:
    """By the names of their targets, such as table-quality."""
    kinds = {name: entry["like"] for name, entry in plan.experiments.items()}
    methods = {name: {c.method for c, users in plan.shown_cells.items() if name in users} for name in kinds}
    return {f"{shown.form}-{shown.name}": shown for shown in _outputs(kinds, methods)}


def outputs_of(runs: Sequence[Row]) -> list[Shown]:
    """Those that a table of runs can fill."""
    kinds = kinds_of(runs)
    return _outputs(
        kinds, {name: {run["method"] for run in runs if name in experiments_of(run)} for name in kinds}
    )
