"""Our versions of the paper's measured figures."""

from itertools import cycle, product
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cap_harness.analysis.results import Key, Results
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.plotting import add_legend, draw_series, finish_times, mark_state
from cap_harness.rendering.style import COLUMN_INCHES, Look, log_axis, looks
from cap_harness.rendering.wording import MARKS


def draw_data_size(figure: Figure, results: Results) -> None:
    """Time against the share of vertices kept."""
    axes = figure.subplots(subplot_kw={"yscale": "log"})
    percents = sorted({result.key.vertex_percent for result in results.all})
    methods, epsilons, handles = results.methods(), results.epsilons(), {}
    lines, styles = cycle(("-", "--", ":", "-.")), looks(methods, results.subject)
    for number, ((code, result), epsilon) in enumerate(product(results.datasets().items(), epsilons)):
        linestyle = next(lines)
        for method, title in methods.items():
            cells = [results[Key(code, method, epsilon, vertex_percent=percent)] for percent in percents]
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
    datasets, methods, epsilons = results.datasets(), results.methods(), results.epsilons()
    figure.set_size_inches(COLUMN_INCHES, 2.3 * len(datasets))
    panels = figure.subplots(len(datasets), squeeze=False, subplot_kw={"yscale": "log"})[:, 0]
    places, handles, styles = range(len(epsilons)), {}, looks(methods, results.subject)
    for axes, (code, result) in zip(panels, datasets.items(), strict=True):
        series = {method: [results[Key(code, method, epsilon)] for epsilon in epsilons] for method in methods}
        unfinished = [
            method for method, cells in series.items() if any(cell.status != "ok" for cell in cells)
        ]
        for method, cells in series.items():
            rank = unfinished.index(method) - (len(unfinished) - 1) / 2 if method in unfinished else 0
            shift = rank * 0.75 / max(len(unfinished), 3)
            handles[methods[method]] = draw_series(axes, places, cells, styles[method], shift)
        axes.set_xticks(places, map(epsilon_text, epsilons), fontsize=6.5)
        axes.set(xlim=(-0.5, len(epsilons) - 0.5), xlabel=f"ε, on {result.dataset_label}")
        finish_times(axes, [cell for cells in series.values() for cell in cells])
    add_legend(figure, handles)


def draw_ablation(figure: Figure, results: Results) -> None:
    """Bars of time and of scans for each method."""
    figure.set_size_inches(COLUMN_INCHES, 3.1)
    datasets, methods = results.datasets(), results.methods()
    styles = looks(methods, results.subject)
    groups, width = list(product(datasets, results.epsilons())), 0.8 / len(methods)
    panels = figure.subplots(2, sharex=True, subplot_kw={"yscale": "log"})
    measures = (("seconds", 1, "Running time (s)"), ("scans", 1e6, "Scans (millions)"))
    for axes, (measure, unit, label) in zip(panels, measures, strict=True):
        heights = []
        for (group, (code, epsilon)), (place, method) in product(enumerate(groups), enumerate(methods)):
            cell, style = results[Key(code, method, epsilon)], styles[method]
            x = group + (place - (len(methods) - 1) / 2) * width
            if cell.measures.get(measure):
                heights.append(cell.measures[measure] / unit)
                axes.bar(x, heights[-1], width, **_bar_style(style))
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


def _bar_style(style: Look) -> dict[str, Any]:
    return {"facecolor": style.color, "hatch": style.hatch, "edgecolor": "black", "linewidth": 0.5}
