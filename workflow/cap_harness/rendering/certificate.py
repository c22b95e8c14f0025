"""The paper's first figure, computed from its worked example."""

from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cap_harness.rendering.style import COLUMN_INCHES, look

_LOWER, _UPPER, _EPSILON = Fraction(3), Fraction(16, 5), Fraction(1, 10)
_UNITS, _LOADS, _AMOUNT = 5, {"u": 16, "v": 15, "w": 14}, 1


def draw_certificate(figure: Figure) -> None:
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
    lower, upper, allowed = float(_LOWER), float(_UPPER), float((1 + _EPSILON) * _LOWER)
    axes.set_title("(a) The bounds certify the witness", loc="left", fontweight="bold")
    axes.fill_between([lower, upper], 0.05, 0.55, color=look("cap").color, alpha=0.2, linewidth=0)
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
