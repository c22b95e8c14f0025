"""The one record of each kind of experiment, and of each table or figure that is not an experiment's own.

Every experiment is `like` one of the kinds. A built-in experiment is the one that has its kind's name.
"""

import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

QueryMode = Literal["sets", "sizes", "latency", "analysis"]
"""How a run is queried: as its stream says, or for the size after every update.

The last two are as the stream says too, but with each update timed, or with nothing timed.
"""


class Layout(NamedTuple):
    """How some runs are shown, and for a kind of experiment also what it measures."""

    form: Literal["table", "figure"]
    made_by: str
    """The function that builds the table or draws the figure, as MODULE:NAME in cap_harness.rendering."""
    caption: str = ""
    """A figure's caption in the report. A table brings its own."""
    heading: str = ""
    """Its heading in the report, if the paper does not have it."""
    keys: tuple[str, ...] = ()
    """The keys of an experiment's entry that mean something only in some kinds."""
    query_mode: QueryMode = "sets"
    figure: "Layout | None" = None
    """For a kind whose form is a table, a figure of the same name."""

    @property
    def function(self) -> Callable[..., Any]:
        """Import the function. Planning never does, so it need not wait for matplotlib."""
        function: Callable[..., Any] = resolve_name(f"cap_harness.rendering.{self.made_by}")
        return function


KINDS = {
    "datasets": Layout("table", "tables:datasets_table"),
    "running-time": Layout("table", "tables:running_time_table"),
    "quality": Layout("table", "tables:quality_table"),
    "query-frequency": Layout("table", "tables:query_frequency_table", keys=("query_factors",)),
    "every-update": Layout("table", "tables:every_update_table", query_mode="sizes"),
    "ordinary-graphs": Layout("table", "tables:ordinary_graphs_table"),
    "data-size": Layout(
        "figure",
        "paper_figures:draw_data_size",
        caption=("Mean running time on nested samples of the vertices. Bars span the repetitions."),
        keys=("vertex_percents",),
    ),
    "precision": Layout(
        "figure",
        "paper_figures:draw_precision",
        caption=("Mean running time as ε shrinks. An arrow is a time-out. (TL) was inferred, not measured."),
    ),
    "ablation": Layout(
        "figure",
        "paper_figures:draw_ablation",
        caption=(
            "Mean running time and positive-incidence scans of each method. A time-out (TL) is a pale bar"
            " up to its limit, and has no count of scans. (TL) was inferred, and not measured."
        ),
    ),
    "excluded-methods": Layout("table", "tables:excluded_methods_table"),
    "crossover": Layout(
        "figure",
        "added_figures:draw_crossover",
        caption=("Mean running time as the same updates are queried more often. Arrows mark time-outs."),
        heading="Maintaining an answer, or computing it again",
        keys=("query_factors", "most_queries"),
    ),
    "latency": Layout("table", "tables:latency_table", heading="Single updates", query_mode="latency"),
    "analysis": Layout(
        "table",
        "lemmas:analysis_table",
        heading="The paper's analysis",
        query_mode="analysis",
        figure=Layout(
            "figure",
            "lemmas:draw_analysis",
            caption=(
                "Left, the shares of the endpoints and incidences that CAP reads. Right, each bound on a "
                "whole run ÷ the measured value; a bound holds to the right of the line."
            ),
        ),
    ),
}
OVERALL = {
    "figure": {
        "certificate": Layout(
            "figure",
            "paper_figures:draw_certificate",
            caption=(
                "The paper's worked example of a certificate and of a transfer. Nothing here is measured."
            ),
        ),
        "speedups": Layout(
            "figure",
            "added_figures:draw_speedups",
            caption=(
                "The subject's speed-up over each method, a point for each stream and ε, with 95% intervals. "
                "In the grey it is slower. A hollow point with an arrow is a bound from a time-out."
            ),
        ),
        "progress": Layout(
            "figure",
            "work:draw_progress",
            caption=(
                "Time so far against updates done, in one run of each Python method, at the ε at which most "
                "ran. An arrow ends a run that a limit stopped."
            ),
        ),
    },
    "table": {
        "speedups": Layout("table", "tables:speedups_table"),
        "memory": Layout("table", "tables:memory_table", heading="Memory"),
        "work": Layout("table", "work:work_table"),
        "numbers": Layout("table", "numbers:headline_numbers"),
    },
}
"""By form and name, what is made from all runs, whichever experiments are on."""

# An experiment also gets these figures, if it is like running-time, or if it varies a parameter.
TRADEOFF = Layout(
    "figure",
    "added_figures:draw_tradeoff",
    caption=(
        "Each method's lowest density ÷ optimum against its time, a point for each ε that finished. "
        "Up and left is better."
    ),
)
PARAMETERS = Layout(
    "figure",
    "added_figures:draw_parameters",
    caption=("Mean running time against a parameter. A method without that parameter is a level line."),
)

AGAINST_THE_PAPER = Layout(
    "figure",
    "added_figures:draw_against_the_paper",
    caption=(
        "CAP's speed-up over each baseline, a point for each dataset and ε, with 95% intervals. On "
        "the line, this run equals the paper's."
    ),
)

_RULES_AND_FILES = re.compile(
    r"all|report|download|stream|optima|observe|table|figure|(timed|repeated)_run|(experiment|all)_rows"
    r"|control|tradeoff|against-the-paper|(table|figure)-.*|.*-(parameters|tradeoff)"
)


def is_taken(name: str) -> bool:
    """Whether a user's experiment may not have this name, which is also that of its rule and of its files."""
    name = name.lower()
    return any(name in names for names in (KINDS, *OVERALL.values())) or bool(
        _RULES_AND_FILES.fullmatch(name)
    )
