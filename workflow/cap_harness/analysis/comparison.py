"""What changed between two sets of results, A and B."""

import math
from collections.abc import Sequence
from statistics import geometric_mean
from typing import Literal, NamedTuple

from cap_harness.analysis.cells import Caveat, Result, Results, caveats_of
from cap_harness.analysis.ratios import Estimate, estimate, is_decided, noise_floor, ratio
from cap_harness.analysis.runs import CellKey
from cap_harness.results.runs_format import CONTROL_SUFFIX

Pair = tuple[Result, Result]


class TimeChange(NamedTuple):
    """One method's time in B ÷ in A, over the cells that finished in both."""

    method: str
    cells: int
    mean: Estimate
    caveats: Caveat

    @property
    def direction(self) -> Literal["same", "undecided", "disturbed", "slower", "faster"]:
        if self.mean.low <= 1 <= self.mean.high:
            return "same"
        if Caveat.DISTURBED in self.caveats:
            return "disturbed"
        if not is_decided(self.mean, self.caveats):
            return "undecided"
        return "slower" if self.mean.low > 1 else "faster"


class Comparison(NamedTuple):
    """The differences between A and B, in the cells that they share and in those that they do not."""

    times: list[TimeChange]
    changed: list[Pair]
    """The cells with another status or quality."""
    on_other_streams: list[Result]
    only_in_a: list[CellKey]
    only_in_b: list[CellKey]


def compare(a: Results, b: Results) -> Comparison:
    """Match the cells of two sets of results. Cells on different streams are never compared."""
    cells_a, cells_b = ({cell.key: cell for cell in side.all if _is_shown(cell)} for side in (a, b))
    shared = [(cells_a[key], cells_b[key]) for key in cells_a if key in cells_b]
    pairs = [pair for pair in shared if not _have_other_data(*pair)]
    timed: dict[str, list[Pair]] = {}
    for old, new in pairs:
        if old.measures.get("seconds") and new.measures.get("seconds"):
            timed.setdefault(old.key.method, []).append((old, new))
    floor = max(noise_floor(a), noise_floor(b))
    return Comparison(
        [_time_change(method, own, floor) for method, own in timed.items()],
        [pair for pair in pairs if _has_changed(*pair)],
        [old for old, new in shared if _have_other_data(old, new)],
        [key for key in cells_a if key not in cells_b],
        [key for key in cells_b if key not in cells_a],
    )


def _is_shown(cell: Result) -> bool:
    return bool(cell.key.method) and not cell.key.method.endswith(CONTROL_SUFFIX)


def _have_other_data(old: Result, new: Result) -> bool:
    checksums = {old.stream_sha256, new.stream_sha256} - {""}
    return len(checksums) > 1 or bool(old.statistics and new.statistics and old.statistics != new.statistics)


def _has_changed(old: Result, new: Result) -> bool:
    qualities = {cell.measures["min_ratio"] for cell in (old, new) if "min_ratio" in cell.measures}
    return old.status != new.status or len(qualities) > 1


def _time_change(method: str, pairs: Sequence[Pair], floor: float) -> TimeChange:
    """Average the cells' ratios. Drift moves all cells alike, so more cells do not narrow the interval."""
    ratios = [ratio(estimate(new, "seconds"), estimate(old, "seconds"), floor) for old, new in pairs]
    mean = (geometric_mean(value or math.nan for value in column) for column in zip(*ratios, strict=True))
    caveats = Caveat(0)
    for pair in pairs:
        caveats |= caveats_of(pair)
    return TimeChange(method, len(pairs), Estimate(*mean), caveats)
