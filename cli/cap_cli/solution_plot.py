"""A solution as a plot: the density and its bound over time, and who joins and leaves."""

import math
from collections import Counter
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cap.files import atomic_path
from cap.stream import Label
from cap_cli.solution import Solution
from cap_cli.solution_text import has_dates, printable
from cap_harness.rendering.style import RC, drawable, look

_MOST_NAMES, _MOST_TICKS, _LONGEST_NAME = 30, 12, 28
_COLOR = look("cap").color


def write_plot(solution: Solution, path: Path) -> None:
    sets = [set(group.vertices or []) for group in solution.groups]
    presence = Counter(name for group in solution.groups for name in group.vertices or [])
    names = [name for name, _ in presence.most_common(_MOST_NAMES)]
    with matplotlib.rc_context(RC):
        heights = [1.7, 1.0, 0.3 + 0.125 * len(names)]
        figure = Figure(figsize=(6.5, sum(heights) + 1.3), layout="constrained")
        density, turnover, members = figure.subplots(3, sharex=True, height_ratios=heights)
        _draw_density(density, solution)
        _draw_turnover(turnover, sets)
        _draw_members(members, sets, names)
        some = f"The {len(names)} most frequent of {len(presence)} members"
        members.set_title(some if len(names) < len(presence) else "Members", loc="left")
        _label_time(members, solution)
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=150)


def _draw_density(axes: Axes, solution: Solution) -> None:
    bounds = [math.nan if group.upper is None else float(group.upper) for group in solution.groups]
    axes.plot(bounds, color="black", linestyle="--", marker="_", linewidth=0.8, label="bound on the optimum")
    axes.plot([group.density for group in solution.groups], color=_COLOR, marker=".", label="density")
    axes.set_title(solution.description, loc="left")
    axes.set(ylabel=f"{'Edges' if solution.stream.weights is None else 'Weight'} per vertex", ylim=(0, None))
    axes.legend()


def _draw_turnover(axes: Axes, sets: list[set[Label]]) -> None:
    pairs = list(zip([set(), *sets], sets, strict=False))
    axes.bar(range(len(sets)), [len(now - before) for before, now in pairs], color=_COLOR, label="join")
    axes.bar(range(len(sets)), [-len(before - now) for before, now in pairs], color="0.7", label="leave")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.set_ylabel("Members")
    axes.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.95))


def _draw_members(axes: Axes, sets: list[set[Label]], names: list[Label]) -> None:
    for row, name in enumerate(names):
        spans = [(place - 0.5, 1) for place, members in enumerate(sets) if name in members]
        axes.broken_barh(spans, (row - 0.35, 0.7), color=_COLOR)
    axes.set_yticks(range(len(names)), [drawable(printable(name))[:_LONGEST_NAME] for name in names])
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)


def _label_time(axes: Axes, solution: Solution) -> None:
    dated, groups = has_dates(solution), solution.groups
    places = range(0, len(groups), math.ceil(len(groups) / _MOST_TICKS))
    labels = [
        group.window[1] if dated and group.window else drawable(printable(group.label)) for group in groups
    ]
    axes.set_xticks(
        places, labels[:: places.step], rotation=30 if dated else 0, ha="right" if dated else "center"
    )
    axes.set_xlabel("End of the window" if dated else "Query")
