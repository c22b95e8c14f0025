"""The tables and figures that a set of experiments gives."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.runs import Row, experiments_of, kinds_of
from cap_harness.planning.plan import Plan
from cap_harness.settings.experiments import KINDS, OVERALL, PARAMETERS, TRADEOFF, Layout
from cap_harness.settings.own_methods import family


class Output(NamedTuple):
    """One table or figure."""

    name: str
    layout: Layout
    experiment: str | None = None
    """None for one that is made from all runs."""

    @property
    def form(self) -> str:
        return self.layout.form


def _outputs(kinds: Mapping[str, str], methods: Mapping[str, Collection[str]]) -> list[Output]:
    """List the outputs, given each experiment's kind and methods."""
    found = [Output(name, layout) for layouts in OVERALL.values() for name, layout in layouts.items()]
    for name, like in kinds.items():
        found.append(Output(name, KINDS[like], name))
        if figure := KINDS[like].figure:
            found.append(Output(name, figure, name))
        if like == "running-time":
            found.append(Output("tradeoff" if name == like else f"{name}-tradeoff", TRADEOFF, name))
        combinations = [method for method in methods[name] if method.startswith(f"{family(method)}[")]
        if len(set(map(family, combinations))) < len(combinations):  # some parameter has several values
            is_free = KINDS[like].form == "table"
            found.append(Output(name if is_free else f"{name}-parameters", PARAMETERS, name))
    return found


def planned_outputs(plan: Plan) -> dict[str, Output]:
    """The outputs of a plan, by the names of their targets, such as table-quality."""
    kinds = {name: entry["like"] for name, entry in plan.experiments.items()}
    methods = {name: {c.method for c, users in plan.shown_cells.items() if name in users} for name in kinds}
    return {f"{output.form}-{output.name}": output for output in _outputs(kinds, methods)}


def outputs_of(runs: Sequence[Row]) -> list[Output]:
    """The outputs that a table of runs can fill."""
    kinds = kinds_of(runs)
    return _outputs(
        kinds, {name: {run["method"] for run in runs if name in experiments_of(run)} for name in kinds}
    )
