"""The look that the plots of `cap solve` share with the workflow's figures."""

from contextlib import AbstractContextManager
from typing import Any

CAP_COLOR = "#0072B2"

_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "hatch.linewidth": 0.6,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "text.parse_math": False,  # a $ in a user's title is a dollar sign
}


def own_style() -> AbstractContextManager[None]:
    """Draw with our settings over matplotlib's defaults, whatever the user's own are."""
    from matplotlib import style

    return style.context(["default", _SETTINGS])


def drawable(text: str) -> str:
    """Put its code point in place of each letter that the font lacks, and would draw as an empty box."""
    from matplotlib.font_manager import FontProperties, findfont, get_font  # the colour needs no matplotlib

    font = get_font(findfont(FontProperties()))
    return "".join(
        letter if font.get_char_index(ord(letter)) else f"[U+{ord(letter):04X}]" for letter in text
    )
