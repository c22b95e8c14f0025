"""Turning a drawing into the bytes of a file."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from cap.output.drawing import own_style
from cap.output.files import atomic_path
from cap_harness.analysis.cells import Results
from cap_harness.analysis.published import with_stand_ins_labelled
from cap_harness.analysis.runs import Row
from cap_harness.rendering.outputs import Output
from cap_harness.rendering.plotting import COLUMN_INCHES, explain_marks, say_nothing_ran
from cap_harness.settings.paths import SUFFIXES

_WITHOUT_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def write_figure(output: Output, runs: Sequence[Row], folder: Path) -> None:
    """Write a figure into a folder, in each format."""
    for suffix in SUFFIXES["figure"]:
        with atomic_path(folder / (output.name + suffix)) as scratch:
            scratch.write_bytes(figure_bytes(output, runs, suffix[1:]))


def figure_bytes(output: Output, runs: Sequence[Row], kind: str, *, labels_stand_ins: bool = False) -> bytes:
    """Draw a figure as "pdf" or "png". An experiment's is drawn from its results, any other from all runs."""
    draw = output.layout.function
    if output.experiment is None:
        return drawn(lambda figure: draw(figure, runs), kind)
    results = Results.of(runs, output.experiment)
    if labels_stand_ins:
        results = with_stand_ins_labelled(results, output.name)
    if any(result.statistics for result in results.all):
        return drawn(lambda figure: draw(figure, results), kind)
    absence = f"{output.name}: not run\n{', '.join(results.datasets())}"
    return drawn(lambda figure: say_nothing_ran(figure, absence), kind)


def drawn(draw: Callable[[Figure], None], kind: str) -> bytes:
    """A drawing as "pdf", "png" or "svg". The same drawing always gives the same bytes."""
    with own_style(), matplotlib.rc_context({"svg.hashsalt": "cap"}):
        figure = Figure(figsize=(COLUMN_INCHES, 2.3), layout="constrained")
        content = io.BytesIO()
        draw(figure)
        explain_marks(figure)
        figure.savefig(content, format=kind, metadata=_WITHOUT_DATES.get(kind))
    return content.getvalue()
