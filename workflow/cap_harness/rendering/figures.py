"""The figures of measured results."""

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from itertools import cycle, product
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cap.files import atomic_path
from cap_harness.outputs import FIGURE_SUFFIXES
from cap_harness.plan import epsilon_text
from cap_harness.rendering.certificate import draw_certificate
from cap_harness.rendering.results import MARKS, Key, Result, Results
from cap_harness.rendering.runs import Run
from cap_harness.rendering.style import COLUMN_INCHES, RC, Look, log_axis, look

_LEGEND_CHARACTERS = 48  # about what fits across a column
CAPTIONS = {
    "certificate": "The paper's worked example of a certificate and of a transfer. Nothing here is measured.",
    "data-size": "Mean running time on nested samples of the vertices. Bars span the repetitions.",
    "precision": "Mean running time as ε shrinks. Arrows mark time-outs; a hollow one is inferred.",
    "ablation": "Mean running time and positive-incidence scans of CAP's policies.",
}


def write_figure(name: str, runs: Sequence[Run], folder: Path) -> None:
    for suffix in FIGURE_SUFFIXES:
        with atomic_path(folder / (name + suffix)) as scratch:
            scratch.write_bytes(figure_bytes(name, runs, suffix[1:]))


def figure_bytes(name: str, runs: Sequence[Run], kind: str) -> bytes:
    results = Results.of(runs, name)
    with matplotlib.rc_context(RC):
        figure = Figure(figsize=(COLUMN_INCHES, 2.3), layout="constrained")
        if name == "certificate":
            draw_certificate(figure)
        elif any(result.figures for result in results.all):
            _DRAWINGS[name](figure, results)
        else:
            figure.text(
                0.5, 0.5, f"{name}: not run\n{', '.join(results.datasets())}", ha="center", va="center"
            )
        content = io.BytesIO()
        figure.savefig(content, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
    return content.getvalue()


def _legend(figure: Figure, handles: dict[str, Artist], columns: int) -> None:
    figure.legend(
        list(handles.values()),
        [textwrap.fill(title, _LEGEND_CHARACTERS // columns) for title in handles],
        loc="outside upper center",
        ncols=columns,
        columnspacing=1,
        handlelength=2.4,
    )


def _draw_series(
    axes: Axes, places: Sequence[float], cells: Sequence[Result], style: Look, shift: float
) -> Artist:
    """A line through the measured cells. `shift` moves the other cells' marks off those of other series."""
    seconds = [cell.measures.get("seconds", math.nan) for cell in cells]
    (line,) = axes.plot(places, seconds, color=style.color, marker=style.marker, linestyle=style.linestyle)
    for place, cell in zip(places, cells, strict=True):
        if cell.status == "ok":
            axes.vlines(place, min(cell.times), max(cell.times), color=style.color, linewidth=0.8)
        elif cell.status in ("time-limit", "inferred") and cell.time_limit:
            point, face = (
                (place + shift, cell.time_limit),
                "white" if cell.status == "inferred" else style.color,
            )
            axes.plot(
                *point, color=style.color, marker=style.marker, markerfacecolor=face, markersize=3.2, zorder=4
            )
            arrow = {
                "arrowstyle": "<|-",
                "color": style.color,
                "linewidth": 0.6,
                "shrinkA": 0,
                "mutation_scale": 5,
            }
            axes.annotate("", point, (0, 11), textcoords="offset points", arrowprops=arrow)
        else:
            _mark(axes, place + shift, cell, style)
    return line


def _mark(axes: Axes, place: float, cell: Result, style: Look) -> None:
    """Write a cell's state at the foot of the plot."""
    text = MARKS.get(cell.status, "none")
    where = axes.get_xaxis_transform()
    axes.text(place, 0.02, text, transform=where, color=style.color, rotation=90, ha="center", fontsize=6)


def _finish_times(axes: Axes, cells: Sequence[Result]) -> None:
    limits = [
        cell.time_limit for cell in cells if cell.status in ("time-limit", "inferred") and cell.time_limit
    ]
    values = [time for cell in cells for time in cell.times if time > 0] + limits or [1.0]
    span = max(max(values) / min(values), 4)
    axes.set_ylim(min(values) / span**0.08, max(values) * span ** (0.16 if limits else 0.08))
    if limits:
        axes.axhline(max(limits), color="0.6", linewidth=0.5, zorder=1)
    log_axis(axes, "Running time (s)")


def _data_size(figure: Figure, results: Results) -> None:
    axes = figure.subplots(subplot_kw={"yscale": "log"})
    percents = sorted({result.key.vertex_percent for result in results.all})
    methods, epsilons, handles = results.methods(), results.epsilons(), {}
    lines = cycle(("-", "--", ":", "-."))
    for number, ((code, result), epsilon) in enumerate(product(results.datasets().items(), epsilons)):
        linestyle = next(lines)
        for method, title in methods.items():
            cells = [results[Key(code, method, epsilon, vertex_percent=percent)] for percent in percents]
            label = f"{title} on {result.dataset_label}" + (
                f", ε = {epsilon_text(epsilon)}" if len(epsilons) > 1 else ""
            )
            style = look(method)._replace(linestyle=linestyle)
            handles[label] = _draw_series(axes, percents, cells, style, 3 * number)
    axes.set_xticks(percents)
    axes.set_xlabel(
        "Vertices kept (%)" + (f", at ε = {epsilon_text(epsilons[0])}" if len(epsilons) == 1 else "")
    )
    _finish_times(axes, results.all)
    _legend(figure, handles, 2 if max(map(len, handles)) < 20 else 1)


def _precision(figure: Figure, results: Results) -> None:
    datasets, methods, epsilons = results.datasets(), results.methods(), results.epsilons()
    figure.set_size_inches(COLUMN_INCHES, 0.5 + 2.3 * len(datasets))
    panels = figure.subplots(len(datasets), squeeze=False, subplot_kw={"yscale": "log"})[:, 0]
    places, handles = range(len(epsilons)), {}
    for axes, (code, result) in zip(panels, datasets.items(), strict=True):
        series = {method: [results[Key(code, method, epsilon)] for epsilon in epsilons] for method in methods}
        unfinished = [
            method for method, cells in series.items() if any(cell.status != "ok" for cell in cells)
        ]
        for method, cells in series.items():
            rank = unfinished.index(method) - (len(unfinished) - 1) / 2 if method in unfinished else 0
            shift = rank * 0.75 / max(len(unfinished), 3)
            handles[methods[method]] = _draw_series(axes, places, cells, look(method), shift)
        axes.set_xticks(places, map(epsilon_text, epsilons), fontsize=6.5)
        axes.set(xlim=(-0.5, len(epsilons) - 0.5), xlabel=f"ε, on {result.dataset_label}")
        _finish_times(axes, [cell for cells in series.values() for cell in cells])
    _legend(figure, handles, 3)


def _ablation(figure: Figure, results: Results) -> None:
    figure.set_size_inches(COLUMN_INCHES, 3.3)
    datasets, methods = results.datasets(), results.methods()
    groups, width = list(product(datasets, results.epsilons())), 0.8 / len(methods)
    panels = figure.subplots(2, sharex=True, subplot_kw={"yscale": "log"})
    measures = (("seconds", 1, "Running time (s)"), ("scans", 1e6, "Scans (millions)"))
    for axes, (measure, unit, label) in zip(panels, measures, strict=True):
        heights = []
        for (group, (code, epsilon)), (place, method) in product(enumerate(groups), enumerate(methods)):
            cell, style = results[Key(code, method, epsilon)], look(method)
            x = group + (place - (len(methods) - 1) / 2) * width
            if cell.measures.get(measure):
                heights.append(cell.measures[measure] / unit)
                axes.bar(x, heights[-1], width, **_bar_style(style))
            else:
                _mark(axes, x, cell, style._replace(color="black"))
        axes.set_ylim(min(heights, default=1) / 3, max(heights, default=1) * 2)
        log_axis(axes, label)
    several = len(results.epsilons()) > 1
    names = [
        datasets[code].dataset_label + (f"\nε = {epsilon_text(e)}" if several else "") for code, e in groups
    ]
    panels[1].set_xticks(range(len(groups)), names)
    panels[1].set(
        xlim=(-0.5, len(groups) - 0.5), xlabel="" if several else f"ε = {epsilon_text(groups[0][1])}"
    )
    _legend(figure, {title: Patch(**_bar_style(look(method))) for method, title in methods.items()}, 2)


def _bar_style(style: Look) -> dict[str, Any]:
    return {"facecolor": style.color, "hatch": style.hatch, "edgecolor": "black", "linewidth": 0.5}


_DRAWINGS: dict[str, Callable[[Figure, Results], None]] = {
    "data-size": _data_size,
    "precision": _precision,
    "ablation": _ablation,
}
