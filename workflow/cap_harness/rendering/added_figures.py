"""Figures that the paper does not have."""

import math
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cap.output.drawing import drawable
from cap_harness.analysis.cells import Caveat, Result, Results
from cap_harness.analysis.claims import Judge, is_about_the_paper
from cap_harness.analysis.published import published
from cap_harness.analysis.ratios import Estimate, Speedup, summaries
from cap_harness.analysis.runs import CellKey, Row
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.plotting import (
    COLUMN_INCHES,
    add_legend,
    draw_arrow,
    draw_series,
    finish_times,
    log_axis,
    mark_if_disturbed,
    plain_log_ticks,
    say_nothing_ran,
    style_of,
    styles_of,
)
from cap_harness.settings.methods import BUILT_IN, Style
from cap_harness.settings.own_methods import title_suffix, value_text

Lines = dict[str, list[Result]]
"""By its label, the cells of each line."""


def draw_speedups(figure: Figure, runs: Sequence[Row]) -> None:
    """Draw CAP's speed-ups against the paper's; or on other data, or for another subject, by themselves."""
    results = Results.of(runs)
    if results.subject == "cap" and is_about_the_paper(runs):
        draw_against_the_paper(figure, runs)
    else:
        draw_subject_speedups(figure, results)


def draw_against_the_paper(figure: Figure, runs: Sequence[Row]) -> None:
    """Each speed-up that was measured here against the one that the paper gives."""
    series = _published_speedups(runs)
    if not series:
        say_nothing_ran(figure, "No speed-up that the paper gives\nwas measured on its data")
        return
    figure.set_size_inches(COLUMN_INCHES, 2.9)
    axes = figure.subplots(subplot_kw={"xscale": "log", "yscale": "log"})
    handles: dict[str, Artist] = {}
    values = []
    for (method, on_originals), found in series.items():
        style = style_of(method)
        title = BUILT_IN[method].title + ", their programs" * on_originals
        fill = "white" if on_originals else style.color
        for paper, ours, caveats in found:
            point = paper, ours.value or 0
            axes.vlines(paper, ours.low, ours.high, color=style.color, linewidth=0.8)
            (handles[title],) = axes.plot(*point, style.marker, color=style.color, markerfacecolor=fill)
            mark_if_disturbed(axes, point, caveats)
            values += [paper, ours.low, ours.high]
    ends = min(*values, 1) / 2, max(values) * 2
    axes.plot(ends, ends, color="0.5", linewidth=0.6, zorder=1)
    on_line = ends[0] ** 0.35 * ends[1] ** 0.65
    axes.text(on_line, on_line, "As in the paper", ha="right", va="bottom", fontsize=7, color="0.35")
    axes.axhspan(ends[0], 1, color="0.93", zorder=0)
    axes.text(
        ends[1] / 1.2, math.sqrt(ends[0]), "CAP is slower", ha="right", va="center", fontsize=7, color="0.35"
    )
    axes.set(xlim=ends, ylim=ends, xlabel="CAP's speed-up in the paper")
    log_axis(axes, "CAP's speed-up here")
    plain_log_ticks(axes.xaxis, *ends)
    add_legend(figure, handles)


def _published_speedups(runs: Sequence[Row]) -> dict[tuple[str, bool], list[tuple[float, Estimate, Caveat]]]:
    """The paper's speed-ups with those measured here, by rival and by whether its own programs were timed."""
    series = {}
    for on_originals in (False, True):
        judge = Judge(runs, on_originals=on_originals)
        for claim in published()["claims"]:
            if claim.get("pictured") and judge.can_judge(claim):
                findings = judge.findings(claim).values()
                if found := [
                    (f.paper, f.ours, f.caveats) for f in findings if f.paper and f.ours and f.ours.value
                ]:
                    series[claim["over"]["method"], on_originals] = found
    return series


def draw_subject_speedups(figure: Figure, results: Results) -> None:
    """The subject's speed-ups, with a row for each rival."""
    rivals = summaries(results)
    subject = drawable(results.methods().get(results.subject, results.subject))
    if not rivals:
        say_nothing_ran(figure, f"No other method finished beside {subject}")
        return
    figure.set_size_inches(COLUMN_INCHES, 0.8 + 0.34 * len(rivals))
    axes = figure.subplots(subplot_kw={"xscale": "log"})
    styles = styles_of(results.datasets())
    handles = dict[str, Artist]()
    for row, rival in enumerate(rivals):
        cells = sorted([*rival.measured, *rival.bounded], key=lambda speedup: speedup.key.dataset)
        for place, speedup in enumerate(cells):
            height = row + 0.7 * ((place + 0.5) / len(cells) - 0.5)
            style = styles[speedup.key.dataset]
            label = speedup.subject.dataset_label
            handles[label] = Line2D([], [], color=style.color, marker=style.marker, linestyle="")
            _draw_speedup(axes, speedup, height, style)
    left, right = axes.get_xlim()
    ends = min(left, 0.5), max(right, 2)
    axes.axvspan(ends[0], 1, color="0.93", zorder=0)
    axes.set_yticks(
        range(len(rivals)), [textwrap.fill(drawable(rival.title), 18, max_lines=2) for rival in rivals]
    )
    axes.set(xlim=ends, ylim=(len(rivals) - 0.5, -0.5), xlabel=textwrap.fill(f"Speed-up of {subject}", 36))
    plain_log_ticks(axes.xaxis, *ends)
    add_legend(figure, handles)


def _draw_speedup(axes: Axes, speedup: Speedup, height: float, style: Style) -> None:
    """A point with its interval, or a hollow one with an arrow if there is only a bound."""
    low, high, value = speedup.ratio
    point = (value or low or high, height)
    fill = style.color if value else "white"
    axes.plot(*point, marker=style.marker, color=style.color, markerfacecolor=fill, markersize=3)
    mark_if_disturbed(axes, point, speedup.caveats)
    if value:
        axes.hlines(height, low, high, color=style.color, linewidth=0.8)
    else:
        draw_arrow(axes, point, (11 if low else -11, 0), style)


def draw_crossover(figure: Figure, results: Results) -> None:
    """Time against the number of queries, with a panel for each dataset and ε."""
    groups = list(product(results.datasets().items(), results.epsilons()))
    methods = results.methods()
    figure.set_size_inches(COLUMN_INCHES, 2 * len(groups))
    panels = figure.subplots(len(groups), squeeze=False, subplot_kw={"xscale": "log", "yscale": "log"})[:, 0]
    handles = {}
    styles = styles_of(methods, results.subject)
    for axes, ((code, result), epsilon) in zip(panels, groups, strict=True):
        counts = {
            r.key.query_factor: r.statistics["queries"]
            for r in results.all
            if r.key.dataset == code and r.statistics
        }
        factors = sorted(counts)
        series = {
            method: [results[CellKey(code, method, epsilon, factor)] for factor in factors]
            for method in methods
        }
        queries = [counts[factor] for factor in factors]
        for method, cells in series.items():
            handles[methods[method]] = draw_series(axes, queries, cells, styles[method], 0)
        axes.set_xticks(queries, [f"{count:,}" for count in queries])
        axes.set_xticks([], minor=True)
        axes.set_xlim(min(queries, default=1) / 1.2, max(queries, default=1) * 1.2)
        label = f"Queries on {result.dataset_label}"
        axes.set_xlabel(f"{label}, at ε = {epsilon_text(epsilon)}" if epsilon else label)
        finish_times(axes, [cell for cells in series.values() for cell in cells])
    add_legend(figure, handles)


def draw_tradeoff(figure: Figure, results: Results) -> None:
    """Quality against time, with a panel for each dataset."""
    datasets = results.datasets()
    methods = results.methods()
    figure.set_size_inches(COLUMN_INCHES, 1.8 * len(datasets))
    panels = figure.subplots(len(datasets), squeeze=False, subplot_kw={"xscale": "log"})[:, 0]
    handles = dict[str, Artist]()
    styles = styles_of(methods, results.subject)
    for axes, (code, result) in zip(panels, datasets.items(), strict=True):
        lowest = 0.96
        for method, title in methods.items():
            cells = [results[CellKey(code, method, epsilon)] for epsilon in results.epsilons()]
            if done := [cell.measures for cell in cells if "min_ratio" in cell.measures]:
                seconds, ratios = ([one[name] for one in done] for name in ("seconds", "min_ratio"))
                (handles[title],) = axes.plot(seconds, ratios, **styles[method].line)
                lowest = min(lowest, *ratios)
            for cell in (cell for cell in cells if "min_ratio" in cell.measures):
                mark_if_disturbed(axes, (cell.measures["seconds"], cell.measures["min_ratio"]), cell.caveats)
        margin = 0.07 * (1 - lowest)
        axes.set(xlabel=f"Running time (s) on {result.dataset_label}", ylabel="Density ÷ optimum")
        axes.set(xlim=axes.get_xlim() if axes.lines else (0.1, 10), ylim=(lowest - margin, 1 + margin))
        plain_log_ticks(axes.xaxis, *axes.get_xlim())
    add_legend(figure, handles)


def draw_parameters(figure: Figure, results: Results) -> None:
    """A panel for each stream and each parameter that varies. A method without it is a level line."""
    cells = [cell for cell in results.all if cell.key.method]
    names = dict.fromkeys(name for cell in cells for name in cell.parameters)
    streams = dict.fromkeys(cell.stream_label for cell in cells)
    shows_epsilon = len(results.epsilons()) > 1
    panels = {
        (name, stream): _lines([cell for cell in cells if cell.stream_label == stream], name, shows_epsilon)
        for name in names
        for stream in streams
    }
    panels = {key: lines for key, lines in panels.items() if any(len(line) > 1 for line in lines.values())}
    if not panels:
        say_nothing_ran(figure, "No parameter has several values here")
        return
    members = {label: line for lines in panels.values() for label, line in lines.items()}
    # A built-in method keeps its usual style, unless it has a line for each ε.
    keys = {
        label: label if shows_epsilon or line[0].parameters else line[0].key.method
        for label, line in members.items()
    }
    subject = next(
        (
            keys[label]
            for label, line in members.items()
            if any(c.key.method == results.subject for c in line)
        ),
        "cap",
    )
    styles = styles_of(keys.values(), subject)
    handles = dict[str, Artist]()
    figure.set_size_inches(COLUMN_INCHES, 1.9 * len(panels))
    grid = figure.subplots(len(panels), squeeze=False, subplot_kw={"yscale": "log"})[:, 0]
    for axes, ((name, stream), lines) in zip(grid, panels.items(), strict=True):
        drawn = [cell for line in lines.values() for cell in line]
        places = _places(axes, [cell.parameters[name] for cell in drawn if name in cell.parameters])
        for label, line in lines.items():
            if name in line[0].parameters:
                points = sorted(
                    ((places[value_text(c.parameters[name])], c) for c in line), key=lambda p: p[0]
                )
            else:
                points = [(min(places.values()), line[0]), (max(places.values()), line[0])]
            along, ordered = zip(*points, strict=True)
            handles[label] = draw_series(axes, along, ordered, styles[keys[label]], 0)
        epsilon = "" if shows_epsilon else epsilon_text(results.epsilons()[0])
        axes.set_xlabel(f"{name}, on {stream}" + (f", at ε = {epsilon}" if epsilon else ""))
        finish_times(axes, drawn)
    add_legend(figure, handles)


def _lines(cells: Sequence[Result], name: str, shows_epsilon: bool) -> Lines:
    """Group cells into lines, whose cells differ only in this parameter."""
    lines: Lines = {}
    for cell in cells:
        label = cell.method_title
        if name in cell.parameters:
            others = {key: value for key, value in cell.parameters.items() if key != name}
            label = label.replace(title_suffix(cell.parameters), title_suffix(others))
        if shows_epsilon and cell.key.epsilon:
            label += f", ε = {epsilon_text(cell.key.epsilon)}"
        lines.setdefault(label, []).append(cell)
    return lines


def _places(axes: Axes, values: Sequence[Any]) -> dict[str, float]:
    """Lay the values out, by their texts: numbers to scale, and anything else evenly in the order given."""
    distinct = {value_text(value): value for value in values}
    places: dict[str, float] = {text: place for place, text in enumerate(distinct)}
    if all(type(value) in (int, float) for value in values):
        places = dict(sorted(distinct.items(), key=lambda item: item[1]))
        if 0 < 8 * min(values) <= max(values):
            axes.set_xscale("log")
    ticks = list(places)[:: len(places) // 8 + 1]
    axes.set_xticks([places[text] for text in ticks], [drawable(text)[:16] for text in ticks])
    axes.set_xticks([], minor=True)
    return places
