"""Each figure by name, as a file."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from cap.output.drawing import RC
from cap.output.files import atomic_path
from cap_harness.analysis.published import with_stand_ins_labelled
from cap_harness.analysis.results import Results
from cap_harness.analysis.runs import Row
from cap_harness.rendering.added_figures import (
    draw_against_the_paper,
    draw_crossover,
    draw_subject_speedups,
    draw_tradeoff,
)
from cap_harness.rendering.certificate import draw_certificate
from cap_harness.rendering.outputs import SUFFIXES, Shown
from cap_harness.rendering.paper_figures import draw_ablation, draw_data_size, draw_precision
from cap_harness.rendering.parameter_figure import draw_parameters
from cap_harness.rendering.plotting import say_nothing_ran
from cap_harness.rendering.style import COLUMN_INCHES

CAPTIONS = {
    "certificate": "The paper's worked example of a certificate and of a transfer. Nothing here is measured.",
    "data-size": "Mean running time on nested samples of the vertices. Bars span the repetitions.",
    "precision": "Mean running time as ε shrinks. An arrow is a time-out. (TL) was inferred, not measured.",
    "ablation": (
        "Mean running time and positive-incidence scans of each method. A time-out (TL) is a pale bar up to "
        "its limit, and has no count of scans. (TL) was inferred, and not measured."
    ),
    "speedups": (
        "The subject's speed-up over each method, a point for each stream and ε, with 95% intervals. In the "
        "grey it is slower. A hollow point with an arrow is a bound from a time-out."
    ),
    "against-the-paper": (
        "CAP's speed-up over each baseline, a point for each dataset and ε, with 95% intervals. On the "
        "line, this run equals the paper's."
    ),
    "crossover": "Mean running time as the same updates are queried more often. Arrows mark time-outs.",
    "parameters": "Mean running time against a parameter. A method without that parameter is a level line.",
    "tradeoff": (
        "Each method's lowest density ÷ optimum against its time, a point for each ε that finished. Up "
        "and left is better."
    ),
}
_WITHOUT_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_DRAWINGS: dict[str, Callable[[Figure, Results], None]] = {
    "data-size": draw_data_size,
    "precision": draw_precision,
    "ablation": draw_ablation,
    "crossover": draw_crossover,
    "tradeoff": draw_tradeoff,
    "parameters": draw_parameters,
}


def write_figure(shown: Shown, runs: Sequence[Row], folder: Path) -> None:
    """Write a figure into a folder, in each format."""
    for suffix in SUFFIXES["figure"]:
        with atomic_path(folder / (shown.name + suffix)) as scratch:
            scratch.write_bytes(figure_bytes(shown, runs, suffix[1:]))


def figure_bytes(shown: Shown, runs: Sequence[Row], kind: str, *, labels_stand_ins: bool = False) -> bytes:
    """A figure as "pdf" or "png"."""
    name, results = shown.layout, Results.of(runs, shown.experiment)
    results = with_stand_ins_labelled(results, shown.name) if labels_stand_ins else results

    def draw(figure: Figure) -> None:
        if name == "certificate":
            draw_certificate(figure)
        elif name == "speedups" and results.subject != "cap":
            draw_subject_speedups(figure, results)
        elif name in ("speedups", "against-the-paper"):
            draw_against_the_paper(figure, runs)
        elif any(result.statistics for result in results.all):
            _DRAWINGS[name](figure, results)
        else:
            say_nothing_ran(figure, f"{shown.name}: not run\n{', '.join(results.datasets())}")

    return drawn(draw, kind)


def drawn(draw: Callable[[Figure], None], kind: str) -> bytes:
    """A drawing as "pdf", "png" or "svg". The same drawing always gives the same bytes."""
    with matplotlib.rc_context(RC | {"svg.hashsalt": "cap"}):
        figure, content = Figure(figsize=(COLUMN_INCHES, 2.3), layout="constrained"), io.BytesIO()
        draw(figure)
        figure.savefig(content, format=kind, metadata=_WITHOUT_DATES.get(kind))
    return content.getvalue()
