"""Our versions of the paper's figures."""

from fractions import Fraction
from itertools import cycle, product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cap_harness.analysis.cells import Results
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.plotting import (
    COLUMN_INCHES,
    add_legend,
    draw_series,
    finish_times,
    log_axis,
    mark_if_disturbed,
    mark_state,
    style_of,
    styles_of,
)
from cap_harness.rendering.wording import MARKS
from cap_harness.settings.methods import Style

_LOWER = Fraction(3)
_UPPER = Fraction(16, 5)
_EPSILON = Fraction(1, 10)
_UNITS = 5
_LOADS = {"u": 16, "v": 15, "w": 14}
_AMOUNT = 1


def draw_data_size(figure: Figure, results: Results) -> None:
    """Time against the share of vertices kept."""
    axes = figure.subplots(subplot_kw={"yscale": "log"})
    percents = sorted({result.key.vertex_percent for result in results.all})
    methods = results.methods()
    epsilons = results.epsilons()
    handles = {}
    lines = cycle(("-", "--", ":", "-."))
    styles = styles_of(methods, results.subject)
    for number, ((code, result), epsilon) in enumerate(product(results.datasets().items(), epsilons)):
        linestyle = next(lines)
        for method, title in methods.items():
            cells = [results[CellKey(code, method, epsilon, vertex_percent=percent)] for percent in percents]
            label = f"{title} on {result.dataset_label}" + (
                f", ε = {epsilon_text(epsilon)}" if len(epsilons) > 1 else ""
            )
            style = styles[method]._replace(linestyle=linestyle)
            handles[label] = draw_series(axes, percents, cells, style, 3 * number)
    axes.set_xticks(percents)
    axes.set_xlabel(
        "Vertices kept (%)" + (f", at ε = {epsilon_text(epsilons[0])}" if len(epsilons) == 1 else "")
    )
    finish_times(axes, results.all)
    add_legend(figure, handles)


def draw_precision(figure: Figure, results: Results) -> None:
    """Time against ε, with a panel for each dataset."""
    datasets = results.datasets()
    methods = results.methods()
    epsilons = results.epsilons()
    figure.set_size_inches(COLUMN_INCHES, 2.3 * len(datasets))
    panels = figure.subplots(len(datasets), squeeze=False, subplot_kw={"yscale": "log"})[:, 0]
    places = range(len(epsilons))
    handles = {}
    styles = styles_of(methods, results.subject)
    for axes, (code, result) in zip(panels, datasets.items(), strict=True):
        series = {
            method: [results[CellKey(code, method, epsilon)] for epsilon in epsilons] for method in methods
        }
        unfinished = [
            method for method, cells in series.items() if any(cell.status != "ok" for cell in cells)
        ]
        for method, cells in series.items():
            rank = unfinished.index(method) - (len(unfinished) - 1) / 2 if method in unfinished else 0
            shift = rank * 0.9 / max(len(unfinished), 3)
            handles[methods[method]] = draw_series(axes, places, cells, styles[method], shift)
        axes.set_xticks(places, map(epsilon_text, epsilons), fontsize=6.5)
        axes.set(xlim=(-0.5, len(epsilons) - 0.5), xlabel=f"ε, on {result.dataset_label}")
        finish_times(axes, [cell for cells in series.values() for cell in cells])
    add_legend(figure, handles)


def draw_ablation(figure: Figure, results: Results) -> None:
    """Bars of time and of scans for each method."""
    figure.set_size_inches(COLUMN_INCHES, 3.1)
    datasets = results.datasets()
    methods = results.methods()
    styles = styles_of(methods, results.subject)
    groups = list(product(datasets, results.epsilons()))
    width = 0.8 / len(methods)
    panels = figure.subplots(2, sharex=True, subplot_kw={"yscale": "log"})
    measures = (("seconds", 1, "Running time (s)"), ("scans", 1e6, "Scans (millions)"))
    for axes, (measure, unit, label) in zip(panels, measures, strict=True):
        heights = []
        for (group, (code, epsilon)), (place, method) in product(enumerate(groups), enumerate(methods)):
            cell = results[CellKey(code, method, epsilon)]
            style = styles[method]
            x = group + (place - (len(methods) - 1) / 2) * width
            if cell.measures.get(measure):
                heights.append(cell.measures[measure] / unit)
                axes.bar(x, heights[-1], width, **_bar_style(style))
                if measure == "seconds":
                    mark_if_disturbed(axes, (x, heights[-1]), cell.caveats)
            elif cell.status == "time-limit" and cell.time_limit and measure == "seconds":
                heights.append(cell.time_limit)
                axes.bar(x, cell.time_limit, width, **_bar_style(style), alpha=0.45)
                axes.text(x, cell.time_limit, MARKS[cell.status], ha="center", va="bottom", fontsize=6)
            else:
                mark_state(axes, x, cell, style._replace(color="black"))
        axes.set_ylim(min(heights, default=1) / 3, max(heights, default=1) * 3)
        log_axis(axes, label)
    several = len(results.epsilons()) > 1
    names = [
        datasets[code].dataset_label.replace(" (", "\n(") + (f"\nε = {epsilon_text(e)}" if several else "")
        for code, e in groups
    ]
    panels[1].set_xticks(range(len(groups)), names)
    panels[1].set(
        xlim=(-0.5, len(groups) - 0.5), xlabel="" if several else f"ε = {epsilon_text(groups[0][1])}"
    )
    add_legend(figure, {title: Patch(**_bar_style(styles[method])) for method, title in methods.items()})


def _bar_style(style: Style) -> dict[str, Any]:
    return {"facecolor": style.color, "hatch": style.hatch, "edgecolor": "black", "linewidth": 0.5}


def draw_certificate(figure: Figure, _runs: object) -> None:
    """The bounds of a certificate above, and a transfer of load below."""
    figure.set_size_inches(COLUMN_INCHES, 2.3)
    bounds, path = figure.subplots(2)
    _draw_bounds(bounds)
    _draw_path(path)
    for axes in (bounds, path):
        axes.set_axis_off()


def _arrow(axes: Axes, start: float, stop: float, gap: float) -> None:
    style = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.8, "shrinkA": gap, "shrinkB": gap}
    axes.annotate("", (stop, 0), (start, 0), arrowprops=style)


def _draw_bounds(axes: Axes) -> None:
    lower = float(_LOWER)
    upper = float(_UPPER)
    allowed = float((1 + _EPSILON) * _LOWER)
    axes.set_title("(a) The bounds certify the witness", loc="left", fontweight="bold")
    axes.fill_between([lower, upper], 0.05, 0.55, color=style_of("cap").color, alpha=0.2, linewidth=0)
    axes.text((lower + upper) / 2, 0.3, "the optimum ρ* lies here", ha="center", va="center")
    _arrow(axes, lower - 0.03, allowed + 0.06, 0)
    for name, value in (("L", lower), ("U", upper), ("(1+ε)L", allowed)):
        axes.plot([value, value], [-0.1, 0.1], color="black", linewidth=0.8)
        axes.text(value, -0.2, f"{name} = {value:g}", ha="center", va="top")
    axes.text(lower - 0.03, -0.9, f"With ε = {float(_EPSILON):g}, U ≤ (1+ε)L, so no repair is needed.")
    axes.set(xlim=(lower - 0.035, allowed + 0.065), ylim=(-1.1, 0.65))


def _draw_path(axes: Axes) -> None:
    axes.set_title("(b) A transfer along a residual path", loc="left", fontweight="bold")
    last = len(_LOADS) - 1
    for place, (name, load) in enumerate(_LOADS.items()):
        after = load + (_AMOUNT if place > 0 else 0) - (_AMOUNT if place < last else 0)
        circle = {"boxstyle": "circle,pad=0.4", "facecolor": "white", "linewidth": 0.8}
        axes.text(place, 0, name, ha="center", va="center", style="italic", bbox=circle)
        axes.text(place, -0.55, f"{load} → {after}", ha="center", va="center")
        if place < last:
            _arrow(axes, place, place + 1, 9)
            axes.text(place + 0.5, 0.12, f"edge {place + 1} moves {_AMOUNT}", ha="center", fontsize=7)
    axes.text(
        last / 2, -1, f"Loads before → after, with b = {_UNITS} units per edge", ha="center", va="center"
    )
    axes.set(xlim=(-0.3, last + 0.3), ylim=(-1.15, 0.45))
