"""One look for every figure: column width, and methods told apart by marker and line as well as colour."""

from collections.abc import Collection
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cap.output.drawing import CAP_COLOR

COLUMN_INCHES = 3.35


class Look(NamedTuple):
    """How one method is drawn."""

    color: str
    marker: str
    linestyle: str
    hatch: str
    is_subject: bool = False

    @property
    def line(self) -> dict[str, Any]:
        """The arguments of `plot`. The subject's line is heavier and on top, so that it shows in grey."""
        heavier = {"linewidth": 2.2, "markersize": 5.5, "zorder": 3} if self.is_subject else {}
        return {"color": self.color, "marker": self.marker, "linestyle": self.linestyle, **heavier}


# The colours are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart.
_LOOKS = {
    "cap": Look(CAP_COLOR, "o", "-", ""),
    "cap-fast": Look("#000000", "*", "-", "oo"),
    "cap-fast-query": Look("#882255", "X", "--", "OO"),
    "cap-exact": Look("#E69F00", "d", "-", "xx"),
    "cap-exact-update": Look("#56B4E9", "P", "-", "++"),
    "improved-dynopt": Look("#999933", "<", "--", "//"),
    "insdel": Look("#44AA99", ">", ":", ".."),
    "cap-tight": Look("#E69F00", "P", "--", "////"),
    "cap-no-refresh": Look("#88CCEE", "X", ":", "...."),
    "cap-unit": Look("#DDCC77", "h", "-.", "xxxx"),
    "udshp": Look("#D55E00", "s", "--", "\\\\\\\\"),
    "cq": Look("#CC79A7", "D", "-.", "++"),
    "exact": Look("#777777", "p", ":", "--"),
    "di": Look("#009E73", "v", ":", "||"),
    "exactflow": Look("#332288", "^", "-.", "**"),
}
_COLORS = ("#661100", "#117733", "#AA4499", "#6699CC", "#CC6677", "#999933", "#44AA99", "#332288")
_MARKERS = "sD^v<>phPXd*o8H"
_LINES = ("--", "-.", ":", "-")
_HATCHES = ("OO", "//", "\\\\", "xx", "..", "++", "--", "||", "**", "oo")


def look(method: str) -> Look:
    """A built-in method's look, which is the same in every figure."""
    return _LOOKS.get(method) or _unlike(method, [])


def looks(methods: Collection[str], subject: str = "cap") -> dict[str, Look]:
    """The looks within one figure, where no two methods share a marker for as long as markers last."""
    found: dict[str, Look] = {}
    for method in sorted(methods, key=lambda method: method not in _LOOKS):
        usual, taken = _LOOKS.get(method), list(found.values())
        found[method] = (
            usual if usual and all(usual.marker != one.marker for one in taken) else _unlike(method, taken)
        )
    if subject != "cap" and subject in found:
        found[subject] = found[subject]._replace(linestyle="-", is_subject=True)
    return found


def _unlike(method: str, taken: list[Look]) -> Look:
    """The least used of each trait. A built-in method keeps its colour."""
    color, marker, line, hatch = (
        min(choices, key=[look[trait] for look in taken].count)
        for trait, choices in enumerate((_COLORS, _MARKERS, _LINES, _HATCHES))
    )
    return Look(_LOOKS[method].color if method in _LOOKS else color, marker, line, hatch)


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Label a logarithmic axis with numbers such as 0.2 and 1,000, and not with powers."""
    axis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def log_axis(axes: Axes, label: str) -> None:
    """Make the vertical axis logarithmic, with plain numbers. Call it once the data is drawn."""
    plain_log_ticks(axes.yaxis, *axes.get_ylim())
    axes.set_ylabel(label)
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
