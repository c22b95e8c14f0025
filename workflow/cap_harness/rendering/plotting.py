"""What the figures share: lines with their time-outs, and legends that fit."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cap.output.drawing import drawable
from cap_harness.analysis.results import Result
from cap_harness.rendering.style import Look, log_axis
from cap_harness.rendering.wording import MARKS

_TITLE_CHARACTERS = 36
_MOST_COLUMNS = 6


def say_nothing_ran(figure: Figure, text: str) -> None:
    """Fill a figure that has no data with the reason, so that its file still exists."""
    figure.text(0.5, 0.5, text, ha="center", va="center", wrap=True)


def add_legend(figure: Figure, handles: dict[str, Artist]) -> None:
    """In as many columns as fit, and with room of its own above the plots."""
    titles = [textwrap.fill(drawable(title), _TITLE_CHARACTERS, max_lines=3) for title in handles]
    for columns in range(min(len(titles), _MOST_COLUMNS), 0, -1):
        legend = figure.legend(
            list(handles.values()),
            titles,
            loc="outside upper center",
            ncols=columns,
            columnspacing=1,
            handlelength=2.4,
        )
        box = legend.get_window_extent()
        if box.width <= 0.98 * figure.bbox.width or columns == 1:
            width, height = figure.get_size_inches()
            figure.set_size_inches(max(width, box.width / figure.dpi + 0.1), height + box.height / figure.dpi)
            return
        legend.remove()


def draw_series(
    axes: Axes, places: Sequence[float], cells: Sequence[Result], style: Look, shift: float
) -> Artist:
    """A line through the measured cells. `shift` moves the other cells' marks off those of other series."""
    seconds = [cell.measures.get("seconds", math.nan) for cell in cells]
    (line,) = axes.plot(places, seconds, **style.line)
    for place, cell in zip(places, cells, strict=True):
        if cell.status == "ok":
            axes.vlines(place, min(cell.times), max(cell.times), color=style.color, linewidth=0.8)
        elif cell.status == "time-limit" and cell.time_limit:
            point = place + shift, cell.time_limit
            axes.plot(*point, color=style.color, marker=style.marker, markersize=3.2, zorder=4)
            draw_arrow(axes, point, (0, 11), style)
        else:
            mark_state(axes, place + shift, cell, style)
    return line


def draw_arrow(axes: Axes, point: tuple[float, float], offset: tuple[int, int], style: Look) -> None:
    """From a bound towards the true value. The offset is in points."""
    arrow = {"arrowstyle": "<|-", "color": style.color, "linewidth": 0.6, "shrinkA": 0, "mutation_scale": 5}
    axes.annotate("", point, offset, textcoords="offset points", arrowprops=arrow)


def mark_state(axes: Axes, place: float, cell: Result, style: Look) -> None:
    """Write a cell's state at the foot of the plot; at its top if that would make a slow run look fast."""
    height, edge = (0.99, "top") if cell.status == "inferred" else (0.02, "bottom")
    axes.text(
        place,
        height,
        MARKS.get(cell.status, "none"),
        transform=axes.get_xaxis_transform(),
        color=style.color,
        rotation=90,
        ha="center",
        va=edge,
        fontsize=6,
    )


def finish_times(axes: Axes, cells: Sequence[Result]) -> None:
    """Fit the axis of times to the cells, with room above for the marks of time-outs."""
    limits = [
        cell.time_limit for cell in cells if cell.status in ("time-limit", "inferred") and cell.time_limit
    ]
    values = [time for cell in cells for time in cell.times if time > 0] + limits or [1.0]
    span = max(max(values) / min(values), 4)
    axes.set_ylim(min(values) / span**0.08, max(values) * span ** (0.16 if limits else 0.08))
    if limits:
        axes.axhline(max(limits), color="0.6", linewidth=0.5, zorder=1)
    log_axis(axes, "Running time (s)")
