"""Which of a table's times were taken in one run, or beside other runs, so that it can be said once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cap_harness.analysis.intervals import caveats_of
from cap_harness.analysis.results import Caveat, Result

OF_LONG_RUNS = Caveat.SINGLE_RUN | Caveat.SHARED
"""The caveats that the workflow gives to every long run."""


class Extent(NamedTuple):
    """The finished cells that have a caveat."""

    from_seconds: float
    """Every time from this one on has it: 0 for all, and infinity for none."""
    shorter: list[Result]
    """The other cells that have it."""


def extent(cells: Sequence[Result], caveat: Caveat) -> Extent:
    """As a threshold and its exceptions."""
    finished = [cell for cell in cells if cell.times]
    having = [cell for cell in finished if caveat in caveats_of([cell])]
    if len(having) == len(finished):
        return Extent(0 if having else math.inf, [])
    longest_without = max(_seconds(cell) for cell in finished if caveat not in caveats_of([cell]))
    threshold = min((_seconds(cell) for cell in having if _seconds(cell) > longest_without), default=math.inf)
    return Extent(threshold, [cell for cell in having if _seconds(cell) < threshold])


def _seconds(cell: Result) -> float:
    return cell.measures["seconds"]
