"""One look for every figure: column width, and methods told apart by marker and line as well as colour."""

import zlib
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cap.drawing import CAP_COLOR

COLUMN_INCHES = 3.35


class Look(NamedTuple):
    """How one method is drawn."""

    color: str
    marker: str
    linestyle: str
    hatch: str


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
_SPARE_COLORS = ("#661100", "#117733", "#6699CC", "#AA4499", "#CC6677")
_SPARE_MARKERS = "<>dH8"


def look(method: str) -> Look:
    """A method outside the table gets a look from its name, so it too is the same in every figure."""
    code = zlib.crc32(method.encode())
    return _LOOKS.get(method) or Look(_SPARE_COLORS[code % 5], _SPARE_MARKERS[code // 5 % 5], "--", "OO")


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
