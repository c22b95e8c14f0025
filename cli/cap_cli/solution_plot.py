"""A solution as a plot: the density and its bound over time, and who joins and leaves."""

import math
from collections import Counter
from itertools import zip_longest
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from cap.output.drawing import CAP_COLOR, drawable, own_style
from cap.output.files import atomic_path
from cap.per_window.found_groups import FoundGroup, windows_of
from cap.stream import Label
from cap_cli.solution import Solution
from cap_cli.terminal import printable

_MOST_NAMES = 30
_MOST_GROUPS = 20
_MOST_TICKS = 12
_LONGEST_NAME = 28
_SAME_GROUP = 1 / 4  # of the members of either, in common
# One for each of the first ranks, from Okabe and Ito's colours; the last is for all later ranks.
_RANK_COLORS = (CAP_COLOR, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "0.6")

ColorByMember = dict[Label, int]
"""The members in one window, each with the place of its group's colour."""
GroupHistory = list[tuple[int, int, FoundGroup]]
"""One group over time: for each window that has it, the window's number, its place there, and its set."""


def write_plot(solution: Solution, path: Path) -> None:
    """Plot over time the density, each group, who joins and leaves, and the most frequent members."""
    windows = [
        {name: _color_place(place) for place, group in enumerate(groups) for name in group.vertices or []}
        for groups in solution.groups
    ]
    sets = list(map(set, windows))
    names = _names_to_show(windows)
    presence = set().union(*sets)
    histories = _group_histories(solution.groups) if solution.is_ranked or solution.around else None
    with own_style():
        heights = [1.7, 1.0, 0.3 + 0.125 * len(names)]
        if histories is not None:
            heights.insert(1, 0.3 + 0.24 * min(len(histories), _MOST_GROUPS))
        figure = Figure(figsize=(6.5, sum(heights) + 1.3), layout="constrained")
        density, *each_group, turnover, members = figure.subplots(
            len(heights), sharex=True, height_ratios=heights
        )
        _draw_density(density, solution)
        if histories is not None:
            _draw_histories(each_group[0], histories)
        _draw_turnover(turnover, sets, solution.is_ranked)
        _draw_members(members, windows, names)
        some = f"The {len(names)} most frequent of {len(presence)} members"
        if solution.is_ranked:
            some = f"{len(names)} of {len(presence)} members: the most frequent of each rank"
        members.set_title(some if len(names) < len(presence) else "Members", loc="left")
        _label_time(members, solution)
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=150)


def _color_place(place: int) -> int:
    return min(place, len(_RANK_COLORS) - 1)


def _names_to_show(windows: list[ColorByMember]) -> list[Label]:
    """Choose the members that get a row of their own.

    The colours take turns to name their most frequent member, so that a large group hides no other.
    """
    counts: list[Counter[Label]] = [Counter() for _ in _RANK_COLORS]
    for members in windows:
        for name, place in members.items():
            counts[place][name] += 1
    chosen: ColorByMember = {}
    for turn in zip_longest(*(count.most_common(_MOST_NAMES) for count in counts)):
        for place, entry in enumerate(turn):
            if entry and len(chosen) < _MOST_NAMES:
                chosen.setdefault(entry[0], place)
    return sorted(chosen, key=chosen.__getitem__)


def _group_histories(ranked: list[list[FoundGroup]]) -> list[GroupHistory]:
    """Follow each group from window to window.

    A group goes on from the earlier one that most of its members were last in, if they overlap enough.
    """
    histories: list[GroupHistory] = []
    last_in: dict[Label, int] = {}
    for query, groups in enumerate(ranked):
        for place, group in enumerate(group for group in groups if group.vertices):
            earlier = Counter(last_in[name] for name in group.vertices or [] if name in last_in)
            for number, shared in earlier.most_common():
                before, _, last = histories[number][-1]
                if before < query and shared >= _SAME_GROUP * max(group.size, last.size):
                    break
            else:
                number = len(histories)
                histories.append([])
            histories[number].append((query, place, group))
            last_in.update(dict.fromkeys(group.vertices or [], number))
    return histories


def _draw_histories(axes: Axes, histories: list[GroupHistory]) -> None:
    """Draw a row for each group, however small. A bar's height is its share of the row's top density."""
    peaks = [max(group.density for _, _, group in history) for history in histories]
    shown = sorted(sorted(range(len(histories)), key=lambda number: -peaks[number])[:_MOST_GROUPS])
    labels = []
    for row, number in enumerate(shown):
        history = histories[number]
        peak = peaks[number]
        heights = [0.85 * max(group.density / (peak or 1), 0.1) for _, _, group in history]
        bars = [
            [
                (query + side, row + 0.42 - rise)
                for side, rise in ((-0.5, 0), (0.5, 0), (0.5, height), (-0.5, height))
            ]
            for (query, _, _), height in zip(history, heights, strict=True)
        ]
        colors = [_RANK_COLORS[_color_place(place)] for _, place, _ in history]
        axes.add_collection(PolyCollection(bars, facecolors=colors, edgecolors=colors, linewidths=0.4))
        usual = Counter(name for _, _, group in history for name in group.vertices or []).most_common(3)
        names = drawable(", ".join(printable(name) for name, _ in usual))[:_LONGEST_NAME]
        largest = max(group.size for _, _, group in history)
        labels.append(f"{names}\nup to size {largest:,}, density {peak:.3g}")
    axes.set_yticks(range(len(shown)), labels, fontsize=6)
    axes.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    some = (
        f"The {len(shown)} densest of {len(histories):,} groups"
        if len(shown) < len(histories)
        else "Each group"
    )
    axes.set_title(f"{some}: usual members, and density by window", loc="left")


def _draw_density(axes: Axes, solution: Solution) -> None:
    """Draw each window's density with its bound, or the densities of its groups.

    Beside a large group's density, or the bound on all sets, a small group's would look like zero. So widely
    spread groups get a logarithmic scale, and --around gets no bound.
    """
    densities = [group.density for groups in solution.groups for group in groups if group.density > 0]
    if solution.is_ranked:
        _draw_ranks(axes, solution.groups)
    else:
        firsts = solution.first_groups
        if not solution.around:
            bounds = [math.nan if group.upper is None else float(group.upper) for group in firsts]
            axes.plot(bounds, "k--_", linewidth=0.8, label="bound on the optimum")
        axes.plot([group.density for group in firsts], color=CAP_COLOR, marker=".", label="density")
    if solution.is_ranked and densities and max(densities) > 10 * min(densities):
        axes.set_yscale("log")
        if max(densities) < 100 * min(densities):  # so short an axis may hold only one power of ten
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,g}")
        axes.yaxis.set_minor_formatter(NullFormatter())  # its labels are TeX, which our style does not parse
    else:
        axes.set_ylim(0, None)
    axes.set_title(drawable(solution.plot_title or solution.description), loc="left")
    axes.set_ylabel(f"{'Edges' if solution.stream.weights is None else 'Weight'} per vertex")
    axes.legend(ncols=2 if solution.is_ranked else 1)


def _draw_ranks(axes: Axes, ranked: list[list[FoundGroup]]) -> None:
    last = len(_RANK_COLORS) - 1
    for place in range(max(1, *map(len, ranked))):
        densities = [groups[place].density if place < len(groups) else math.nan for groups in ranked]
        label = f"group {place + 1}" if place < last else "later groups" if place == last else None
        axes.plot(densities, color=_RANK_COLORS[_color_place(place)], marker=".", label=label)


def _draw_turnover(axes: Axes, sets: list[set[Label]], is_ranked: bool) -> None:
    color = "0.25" if is_ranked else CAP_COLOR  # not the first group's colour, as all groups count
    pairs = list(zip([set(), *sets], sets, strict=False))
    joined = [len(now - before) for before, now in pairs]
    left = [-len(before - now) for before, now in pairs]
    borders = [place - 0.5 for place in range(len(sets) + 1)]
    for counts, shade, label in ((joined, color, "join"), (left, "0.7", "leave")):
        # One polygon, as thousands of bars take seconds to draw.
        axes.fill_between(borders, [*counts, counts[-1]], step="post", color=shade, linewidth=0, label=label)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.set_ylabel("In any group" if is_ranked else "Members")
    axes.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.95))


def _draw_members(axes: Axes, windows: list[ColorByMember], names: list[Label]) -> None:
    for row, name in enumerate(names):
        present = [(query, members[name]) for query, members in enumerate(windows) if name in members]
        spans = [(query - 0.5, 1) for query, _ in present]
        colors = [_RANK_COLORS[place] for _, place in present]
        axes.broken_barh(spans, (row - 0.35, 0.7), color=colors)
    axes.set_yticks(range(len(names)), [drawable(printable(name))[:_LONGEST_NAME] for name in names])
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)


def _label_time(axes: Axes, solution: Solution) -> None:
    dated = solution.has_dates
    windows = windows_of(solution.stream)
    places = range(0, len(windows), math.ceil(len(windows) / _MOST_TICKS))
    labels = [
        window[1] if dated and window else drawable(printable(label))
        for label, window in windows[:: places.step]
    ]
    axes.set_xticks(places, labels, rotation=30 if dated else 0, ha="right" if dated else "center")
    axes.set_xlabel("End of the window" if dated else "Query")
