"""What sharing the machine cost, from the cells that were timed both beside other runs and alone."""

from statistics import median
from typing import NamedTuple

from cap_harness.analysis.results import Caveat, Results
from cap_harness.settings.methods import BUILT_IN

_RELIABLE_SECONDS = 1
_LEAST_CELLS = 5


class SharingCost(NamedTuple):
    """Ratios of a cell's shared time to its mean time alone."""

    cells: int
    shortest_seconds: float
    median: float
    lowest: float
    highest: float


def sharing_cost(results: Results) -> SharingCost | None:
    """Only long runs keep a shared time, so this goes by the cells of over a second, or the longest few."""
    pairs = sorted(
        (cell.measures["seconds"], cell.measures["shared_seconds"])
        for cell in results.all
        if cell.measures.get("shared_seconds")
        and cell.measures["seconds"]
        and Caveat.DISTURBED not in cell.caveats
    )
    pairs = pairs[-max(_LEAST_CELLS, sum(alone >= _RELIABLE_SECONDS for alone, _ in pairs)) :]
    ratios = [shared / alone for alone, shared in pairs]
    return SharingCost(len(pairs), pairs[0][0], median(ratios), min(ratios), max(ratios)) if pairs else None


def shared_time_over_cpu_time(results: Results) -> float | None:
    """The median of the cells that were timed only while sharing.

    Users' methods are left out, because a program's CPU time includes reading its input.
    """
    ratios = [
        cell.measures["seconds"] / cell.measures["cpu_seconds"]
        for cell in results.all
        if Caveat.SHARED in cell.caveats and cell.key.method in BUILT_IN and cell.measures.get("cpu_seconds")
    ]
    return median(ratios) if ratios else None
