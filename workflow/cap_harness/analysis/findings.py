"""What one cell says about one of the paper's claims. docs/claims.md states the rule."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from cap.io.base.options import listed
from cap_harness.analysis.cells import NO_CAVEAT, Caveat, Result, Results, caveats_of
from cap_harness.analysis.published import paper_results, with_settings
from cap_harness.analysis.ratios import Estimate, estimate, fastest, is_decided, ratio
from cap_harness.analysis.runs import CellKey
from cap_harness.results.runs_format import OBSERVED, WRONG_ANSWER

SIZE_FACTOR = 2
TOLERANCE = 1.25
QUALITY_KINDS = ("guarantee", "observed", "values", "counterexample")
_TIMED = ("ok", "time-limit", "inferred")

Claim = dict[str, Any]


class Verdict(Enum):
    """What the runs say about a claim. `rendering.wording` has the words for each."""

    REPRODUCED = auto()
    HOLDS_WHERE_RUN = auto()
    OTHER_SIZE = auto()
    """The direction is the paper's, but the ratio is not."""
    OTHER_SIZE_WHERE_RUN = auto()
    INCONCLUSIVE = auto()
    REVERSED = auto()
    """A timing goes against the claim, but not on the programs that the paper timed."""
    CONTRADICTED = auto()
    NOT_TESTED = auto()


class Finding(NamedTuple):
    """One cell's verdict, with the numbers that it rests on."""

    verdict: Verdict
    ours: Estimate | None = None
    """The ratio; or the lowest density ÷ optimum, seconds or updates, for those kinds of claim."""
    paper: float | None = None
    has_direction: bool = True
    uses_inference: bool = False
    finishers: Sequence[Result] = ()
    """The methods that finish, where the claim is that they time out."""
    caveats: Caveat = NO_CAVEAT
    fastest: Sequence[Result] = ()
    """The fastest result on each side of the ratio."""


def is_timing(claim: Claim) -> bool:
    """Whether a claim depends on the machine. Those that do not are judged to the printed digit."""
    return claim.get("kind") not in (*QUALITY_KINDS, "datasets") and claim.get("measure") != "scans"


def methods_of(claim: Claim) -> set[str]:
    """The built-in methods whose results a claim compares."""
    return {name for side in ("over", "under") for name in listed(claim.get(side, {}).get("method", "cap"))}


def examine(claim: Claim, cell: CellKey, results: Results, floor: float = 1) -> Finding | None:
    """Judge a claim in one cell; None if the cell says nothing."""
    if claim.get("kind") in QUALITY_KINDS:
        return _examine_quality(claim, cell, results)
    finding = _examine_measures(claim, cell, results, floor)
    if finding is None or not is_timing(claim):
        return finding
    compared = [result for name in ("over", "under") for result in side(claim, name, cell, results)]
    if any(Caveat.DISTURBED in result.caveats for result in compared):
        caveats = finding.caveats | Caveat.DISTURBED
        return finding._replace(verdict=Verdict.INCONCLUSIVE, has_direction=False, caveats=caveats)
    on_originals = all(result.stands_for for result in compared if result.status != "not-run")
    if finding.verdict is Verdict.CONTRADICTED and not on_originals:
        return finding._replace(verdict=Verdict.REVERSED)
    return finding


def _examine_measures(claim: Claim, cell: CellKey, results: Results, floor: float) -> Finding | None:
    """Judge a claim about times or counts of work by the numbers alone, whatever was timed and how."""
    kind = claim.get("kind", "size")
    sides = [side(claim, name, cell, results) for name in ("over", "under")]
    if any(all(result.status not in ("ok", "time-limit") for result in one) for one in sides):
        return None  # an inferred time-out alone is no measurement
    if kind == "time-out":
        return _examine_time_out(claim["time_limit"], *sides)
    ours = _ratio(claim, cell, results, floor if is_timing(claim) else 1)
    if ours == Estimate():
        return None
    inferred = any(result.status == "inferred" for one in sides for result in one)
    paper = _paper_ratio(claim, cell)
    threshold = TOLERANCE if kind == "flat" else 1
    leaders = [_fastest_finished(one) for one in sides]
    caveats = caveats_of(leaders) if is_timing(claim) else NO_CAVEAT
    found = Finding(Verdict.INCONCLUSIVE, ours, paper.value, True, inferred, (), caveats, leaders)
    if ours.low <= threshold < ours.high or not is_decided(ours, caveats):
        unknown = ours.value is None and any(r.status not in _TIMED for one in sides for r in one)
        return None if unknown else found._replace(has_direction=False)
    is_above = ours.low > threshold
    if is_above if kind == "flat" else not is_above:
        return found._replace(verdict=Verdict.CONTRADICTED)
    return found._replace(verdict=_size_verdict(claim, ours, paper) if kind == "size" else Verdict.REPRODUCED)


def _examine_time_out(limit: float, rivals: Sequence[Result], cap: Sequence[Result]) -> Finding | None:
    """Judge the claim that CAP finishes within the limit, and that none of the rivals does."""
    finishers = [result for result in rivals if result.measures.get("seconds", math.inf) < limit]
    if not finishers and any(result.status not in _TIMED for result in rivals):
        return None
    seconds = fastest([estimate(result, "seconds") for result in finishers or rivals])
    # A run that a shorter limit ended could still have finished within the paper's.
    too_slow = [(r.measures.get("seconds") or r.time_limit or 0) >= limit for r in (*rivals, *cap)]
    if finishers or (too_slow[-1] and cap[0].status != "ok"):
        verdict = Verdict.CONTRADICTED
    else:
        verdict = Verdict.REPRODUCED if all(too_slow[:-1]) and cap[0].status == "ok" else Verdict.INCONCLUSIVE
    inferred = not finishers and any(result.status == "inferred" for result in rivals)
    return Finding(verdict, seconds, limit, True, inferred, finishers, caveats_of(finishers))


def _fastest_finished(results: Sequence[Result]) -> Result:
    return min(results, key=lambda result: (result.measures.get("seconds", math.inf), not result.machines))


def side(claim: Claim, name: str, cell: CellKey, results: Results) -> list[Result]:
    """The results that a claim names as "over" or "under" in its ratio, for one cell."""
    settings = dict(claim.get(name, {}))
    names = listed(settings.pop("method", "cap"))
    return [results[with_settings(cell._replace(method=method), settings)] for method in names]


def _ratio(claim: Claim, cell: CellKey, results: Results, floor: float = 1) -> Estimate:
    """`over` ÷ `under`, where a side with several methods is the fastest of them."""
    measure = claim.get("measure", "seconds")
    over, under = (
        fastest([estimate(result, measure) for result in side(claim, name, cell, results)])
        for name in ("over", "under")
    )
    return ratio(over, under, floor)


def _paper_ratio(claim: Claim, cell: CellKey) -> Estimate:
    tables = [*claim.get("also_needs", []), claim["experiment"]]
    paper = Results(result for table in tables for result in paper_results(table).all)
    if printed := side(claim, "over", cell, paper)[0].measures.get("printed_speedup"):
        return Estimate(printed, printed, printed)
    return _ratio(claim, cell, paper)


def _size_verdict(claim: Claim, ours: Estimate, paper: Estimate) -> Verdict:
    least, most = (paper.value, paper.value) if paper.value else claim.get("size", (0, math.inf))
    if not is_timing(claim):  # the paper prints these ratios with one decimal
        return Verdict.REPRODUCED if least <= round(ours.low, 1) <= most else Verdict.OTHER_SIZE
    factor = TOLERANCE if least < most else SIZE_FACTOR  # a range over several datasets is already wide
    least = least / factor
    most = most * factor
    if least <= ours.low and ours.high <= most:
        return Verdict.REPRODUCED
    return Verdict.OTHER_SIZE if ours.low > most or ours.high < least else Verdict.INCONCLUSIVE


def _examine_quality(claim: Claim, cell: CellKey, results: Results) -> Finding | None:
    (result,) = side(claim, "over", cell, results)
    kind = claim["kind"]
    if "min_ratio" not in result.measures:
        wrong = kind != "counterexample" and result.reason.startswith(WRONG_ANSWER)
        return Finding(Verdict.CONTRADICTED) if wrong else None
    lowest = result.measures["min_ratio"]
    ours = Estimate(lowest, lowest, lowest)
    holds = lowest >= float(1 / (1 + (cell.epsilon or Fraction(0))))
    if kind == "counterexample":
        return Finding(Verdict.INCONCLUSIVE if holds else Verdict.REPRODUCED, ours)
    if kind == "observed" and OBSERVED not in result.verification:
        return None
    paper = paper_results("quality")[cell].measures.get("min_ratio") if kind == "values" else None
    if not holds:
        return Finding(Verdict.CONTRADICTED, ours, paper)
    differs = paper is not None and round(lowest, 4) != paper
    return Finding(Verdict.OTHER_SIZE if differs else Verdict.REPRODUCED, ours, paper)
