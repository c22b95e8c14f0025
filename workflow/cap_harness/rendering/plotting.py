"""What the figures share: each method's style, axes, lines with their time-outs, and legends that fit."""

import math
import textwrap
from collections.abc import Collection, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cap.output.drawing import drawable
from cap_harness.analysis.cells import Caveat, Result
from cap_harness.rendering.wording import MARKS, footnotes, marks
from cap_harness.settings.methods import BUILT_IN, Style

COLUMN_INCHES = 3.35


_DISTURBED = marks(Caveat.DISTURBED)
_TITLE_CHARACTERS = 36
_MOST_COLUMNS = 6


_USUAL = {name: method.style for name, method in BUILT_IN.items() if method.style}
_COLORS = ("#661100", "#117733", "#AA4499", "#6699CC", "#CC6677", "#999933", "#44AA99", "#332288")
_MARKERS = "sD^v<>phPXd*o8H"
_LINES = ("--", "-.", ":", "-")
_HATCHES = ("OO", "//", "\\\\", "xx", "..", "++", "--", "||", "**", "oo")


def style_of(method: str) -> Style:
    """A built-in method's style, which is the same in every figure."""
    return _USUAL.get(method) or _unlike(method, [])


def styles_of(methods: Collection[str], subject: str = "cap") -> dict[str, Style]:
    """The styles within one figure, where no two methods share a marker for as long as markers last."""
    found: dict[str, Style] = {}
    for method in sorted(methods, key=lambda method: method not in _USUAL):
        usual = _USUAL.get(method)
        taken = list(found.values())
        found[method] = (
            usual if usual and all(usual.marker != one.marker for one in taken) else _unlike(method, taken)
        )
    if subject != "cap" and subject in found:
        found[subject] = found[subject]._replace(linestyle="-", is_subject=True)
    return found


def _unlike(method: str, taken: list[Style]) -> Style:
    """A style with the least used of each trait. A built-in method keeps its colour."""
    color, marker, line, hatch = (
        min(choices, key=[style[trait] for style in taken].count)
        for trait, choices in enumerate((_COLORS, _MARKERS, _LINES, _HATCHES))
    )
    return Style(_USUAL[method].color if method in _USUAL else color, marker, line, hatch)


def plain_log_ticks(axis: Axis, low: float, high: float, *, most: int | None = None) -> None:
    """Label a logarithmic axis with numbers such as 0.2 and 1,000, and not with powers.

    A small panel gives `most`, the number of ticks that it has room for. There, 100,000 and more are powers.
    """

    def label(value: float, _: int) -> str:
        if most and value >= 1e5 and (power := math.log10(value)).is_integer():
            return "10" + f"{power:.0f}".translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{value:,.10g}"

    axis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5), numticks=most))
    axis.set_major_formatter(FuncFormatter(label))
    axis.set_minor_formatter(NullFormatter())


def log_axis(axes: Axes, label: str) -> None:
    """Make the vertical axis logarithmic, with plain numbers. Call it once the data is drawn."""
    plain_log_ticks(axes.yaxis, *axes.get_ylim())
    axes.set_ylabel(label)
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)


def say_nothing_ran(figure: Figure, text: str) -> None:
    """Fill a figure that has no data with the reason, so that its file still exists."""
    figure.text(0.5, 0.5, text, ha="center", va="center", wrap=True)


def add_legend(figure: Figure, handles: dict[str, Artist]) -> None:
    """Add a legend in as many columns as fit, with room of its own above the plots."""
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
    axes: Axes, places: Sequence[float], cells: Sequence[Result], style: Style, shift: float
) -> Artist:
    """A line through the measured cells. `shift` moves the other cells' marks off those of other series."""
    seconds = [cell.measures.get("seconds", math.nan) for cell in cells]
    (line,) = axes.plot(places, seconds, **style.line)
    for place, cell in zip(places, cells, strict=True):
        if cell.status == "ok":
            axes.vlines(place, min(cell.times), max(cell.times), color=style.color, linewidth=0.8)
            mark_if_disturbed(axes, (place, cell.measures["seconds"]), cell.caveats)
        elif cell.status == "time-limit" and cell.time_limit:
            point = place + shift, cell.time_limit
            axes.plot(*point, color=style.color, marker=style.marker, markersize=3.2, zorder=4)
            draw_arrow(axes, point, (0, 11), style)
        else:
            mark_state(axes, place + shift, cell, style)
    return line


def mark_if_disturbed(axes: Axes, point: tuple[float, float], caveats: Caveat) -> None:
    """Put the mark of a disturbed run beside its point. `explain_marks` then says what it means."""
    if Caveat.DISTURBED in caveats:
        axes.annotate(_DISTURBED, point, (3, 2), textcoords="offset points", weight="bold", gid=_DISTURBED)


def explain_marks(figure: Figure) -> None:
    """Add the note on disturbed runs below a figure that marks one, as its file has no caption."""
    if figure.findobj(lambda artist: artist.get_gid() == _DISTURBED):
        figure.supxlabel(footnotes(_DISTURBED)[0], fontsize=6)


def draw_arrow(axes: Axes, point: tuple[float, float], offset: tuple[int, int], style: Style) -> None:
    """Draw an arrow from a bound towards the true value. The offset is in points."""
    arrow = {"arrowstyle": "<|-", "color": style.color, "linewidth": 0.6, "shrinkA": 0, "mutation_scale": 5}
    axes.annotate("", point, offset, textcoords="offset points", arrowprops=arrow)


def mark_state(axes: Axes, place: float, cell: Result, style: Style) -> None:
    """Write a cell's state at the foot of the plot; at its top if that would make a slow run style fast."""
    height, edge = (0.99, "top") if cell.status.startswith("inferred") else (0.02, "bottom")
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
