"""The small plot beside each claim: the paper's value beside ours, for each dataset and ε."""

import math
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cap.output.drawing import CAP_COLOR
from cap_harness.analysis.claims import Judgement
from cap_harness.analysis.findings import QUALITY_KINDS, TOLERANCE, Claim, Finding
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.plotting import COLUMN_INCHES, log_axis, mark_if_disturbed

_PAPER_COLOR = "#B35900"
_SHIFT = 0.14  # keeps two equal values apart
_MOST_EPSILONS_NAMED = 12
_LEAST_RANGE = 6  # a narrower axis would have no ticks, and make noise look large
_UNITS = {"datasets": "Updates", "time-out": "Seconds"} | dict.fromkeys(QUALITY_KINDS, "Density ÷ best")
_BOUNDED = ("guarantee", "observed", "counterexample")


def plotted_cells(judged: Judgement) -> dict[CellKey, Finding]:
    """Those of a claim's cells that have a number, or else the related ones."""
    return {cell: finding for cell, finding in (judged.found or judged.related).items() if finding.ours}


def draw_claim(figure: Figure, judged: Judgement) -> None:
    """Plot a claim. Our value is a dot with its 95% interval, or an arrow from a time-out's bound."""
    claim = judged.claim
    found = plotted_cells(judged)
    kind = claim.get("kind", "size")
    figure.set_size_inches(COLUMN_INCHES, 1.25)
    axes = figure.subplots(subplot_kw={"yscale": "linear" if kind in QUALITY_KINDS else "log"})
    for place, (cell, finding) in enumerate(found.items()):
        _draw_papers(axes, place - _SHIFT, claim, cell, finding)
        _draw_ours(axes, place + _SHIFT, finding)
    if kind not in _UNITS:
        axes.axhline(TOLERANCE if kind == "flat" else 1, color="0.5", linewidth=0.6, linestyle=":")
    axes.margins(y=0.15)
    if kind in QUALITY_KINDS:
        axes.set_ylabel(_UNITS[kind])
    else:
        low, high = axes.get_ylim()
        widening = max(math.sqrt(_LEAST_RANGE * low / high), 1)
        axes.set_ylim(low / widening, high * widening)
        log_axis(axes, _UNITS.get(kind, "Ratio (×)"))
    _label_cells(axes, list(found))
    handles = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(handles.values(), handles.keys(), loc="outside right upper", handlelength=1, borderpad=0)


def _draw_papers(axes: Axes, place: float, claim: Claim, cell: CellKey, finding: Finding) -> None:
    hollow: dict[str, Any] = {"color": _PAPER_COLOR, "markerfacecolor": "white"}
    if claim.get("kind") in _BOUNDED:
        axes.plot(place, 1 / float(1 + (cell.epsilon or 0)), "_", ms=7, color=_PAPER_COLOR, label="1/(1+ε)")
    elif claim.get("kind") == "time-out":
        axes.plot(place, claim["time_limit"], "^", label="paper:\nover", **hollow)
    elif finding.paper:
        axes.plot(place, finding.paper, "D", label="paper", **hollow)
    elif (size := claim.get("size")) and size[0] == size[1]:
        axes.plot(place, size[0], "D", label="paper", **hollow)
    elif size:
        axes.vlines(place, *size, color=_PAPER_COLOR, alpha=0.4, linewidth=4, label="paper's\nrange")
    elif claim.get("kind") == "direction":
        axes.plot(place, 1, "^", label="paper:\nover", **hollow)


def _draw_ours(axes: Axes, place: float, finding: Finding) -> None:
    assert finding.ours
    low, high, value = finding.ours
    if value is None:
        marker, label = ("^", "here:\nover") if low else ("v", "here:\nunder")
        axes.plot(place, low or high, marker, color=CAP_COLOR, label=label)
    else:
        axes.vlines(place, low, high, color=CAP_COLOR, linewidth=1)
        axes.plot(place, value, "o", color=CAP_COLOR, markersize=3.5, label="here")
    mark_if_disturbed(axes, (place, value or low or high), finding.caveats)


def _label_cells(axes: Axes, cells: list[CellKey]) -> None:
    """The datasets, below the values of ε where those vary and fit."""
    names_epsilons = len({cell.epsilon for cell in cells}) > 1 and len(cells) <= _MOST_EPSILONS_NAMED
    middles = {}
    start = 0
    for code, own in groupby(cells, key=lambda cell: cell.dataset):
        count = len(list(own))
        middles[code] = start + (count - 1) / 2
        if start:
            axes.axvline(start - 0.5, color="0.88", linewidth=0.6)
        start += count
    axes.set_xlim(-0.6, len(cells) - 0.4)
    epsilons = [epsilon_text(cell.epsilon).removeprefix("0") for cell in cells] if names_epsilons else []
    axes.set_xticks(range(len(epsilons)), epsilons, fontsize=6)
    below = axes.secondary_xaxis("bottom")
    below.set_xticks(
        list(middles.values()), [f"{code}, by ε" if names_epsilons else code for code in middles]
    )
    below.tick_params(length=0, pad=15 if names_epsilons else 3)
