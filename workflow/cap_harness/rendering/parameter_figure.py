"""Time against a method's parameter."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cap.output.drawing import drawable
from cap_harness.analysis.results import Result, Results
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.plotting import add_legend, draw_series, finish_times, say_nothing_ran
from cap_harness.rendering.style import COLUMN_INCHES, looks
from cap_harness.settings.parameters import title_suffix, value_text

Lines = dict[str, list[Result]]
"""By its label, the cells of each line."""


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
    # A built-in method keeps its usual look, unless it has a line for each ε.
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
    styles, handles = looks(keys.values(), subject), dict[str, Artist]()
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
    """The cells of one line differ only in this parameter."""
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
