"""Which of the methods on one stream is the fastest."""

from collections.abc import Sequence
from typing import NamedTuple

from cap.engine.policies import OURS
from cap_harness.analysis.intervals import caveats_of, estimate, is_decided, ratio
from cap_harness.analysis.results import Caveat, Result


class Contest(NamedTuple):
    """The fastest of some cells; several if they tie."""

    winners: list[Result]
    undecided: list[Result]
    """If there is no winner: the leaders, whose order the difference between two machines could explain."""


def contest(cells: Sequence[Result], subject: str, measure: str) -> Contest:
    """Only methods with a checked guarantee and recounted sets compete."""
    rivals = [
        cell
        for cell in cells
        if measure in cell.measures and cell.guaranteed and Caveat.COUNTS_ONLY not in cell.caveats
    ]
    if subject == "cap":  # the table is then the paper's
        rivals = [cell for cell in rivals if cell.key.family not in OURS]
    if (best := min(rivals, key=lambda cell: cell.measures[measure], default=None)) is None:
        return Contest([], [])
    close = [
        rival
        for rival in rivals
        if rival is not best
        and not is_decided(
            ratio(estimate(rival, measure), estimate(best, measure)), caveats_of([best, rival])
        )
    ]
    if close:
        return Contest([], [best, *close])
    return Contest([cell for cell in rivals if cell.measures[measure] == best.measures[measure]], [])
