"""Judging the paper's claims from our runs. docs/claims.md states the rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from cap_harness.rendering.published import paper_figures, paper_results, published, with_settings
from cap_harness.rendering.results import Key, Result, Results
from cap_harness.rendering.runs import Run

REPRODUCED, OTHER_SIZE = "reproduced", "same direction, another size"
CONTRADICTED, NOT_TESTED = "contradicted", "not tested"

SIZE_FACTOR = 2
TOLERANCE = 1.25
_QUALITY_KINDS = ("guarantee", "counterexample")

Claim = dict[str, Any]


@dataclass(frozen=True)
class Verdict:
    claim: str
    experiment: str
    statement: str
    verdict: str
    cells_run: int
    cells: int
    evidence: str
    other_data: str
    caveat: str


class _Interval(NamedTuple):
    low: float
    high: float


class _Finding(NamedTuple):
    """What one cell shows. `verdict` is NOT_TESTED when a limit hides the size but not the direction."""

    verdict: str
    ratio: float | None
    is_bound: bool = False
    paper_ratio: float | None = None


def judge_claims(runs: Sequence[Run]) -> list[Verdict]:
    everything = Results.of(runs)
    whole = [
        r for r in everything.all if (r.key.query_factor, r.key.vertex_percent) == (1, 100) and r.figures
    ]
    real = {result.key.dataset: result.figures for result in whole if result.data_kind == "real"}
    verdicts = []
    for claim in published()["claims"]:
        if claim.get("kind") == "datasets":
            verdicts.append(_judge_datasets(claim, real, everything))
            continue
        own = Results.of(runs, claim["experiment"])
        # A cell shared with the claim's experiment is held to that experiment's time limit.
        verdicts.append(_judge(claim, Results([*everything.all, *own.all]), own, real))
    return verdicts


def _verdict(
    claim: Claim, verdict: str, cells_run: int, cells: int, evidence: str, other: str = ""
) -> Verdict:
    caveat = claim.get("caveat", "") if cells_run or other else ""
    return Verdict(
        claim["id"],
        claim["experiment"],
        claim["statement"],
        verdict,
        cells_run,
        cells,
        evidence,
        other,
        caveat,
    )


def _judge_datasets(claim: Claim, real: dict[str, dict[str, int]], results: Results) -> Verdict:
    codes = list(published()["datasets"])
    # A stream with other figures than the catalogue expects stops its job, and says so.
    stopped = {result.key.dataset for result in results.all if ", but expected " in result.reason}
    built = [code for code in codes if code in real or code in stopped]
    differing = [code for code in built if real.get(code) != paper_figures(code)]
    verdict = CONTRADICTED if differing else REPRODUCED if built else NOT_TESTED
    parts = {
        "Differ": differing,
        "Equal": [code for code in built if code not in differing],
        "Not built from the whole real data": [code for code in codes if code not in built],
    }
    evidence = " ".join(f"{label}: {', '.join(found)}." for label, found in parts.items() if found)
    return _verdict(claim, verdict, len(built), len(codes), evidence)


def _judge(claim: Claim, results: Results, own: Results, real: dict[str, dict[str, int]]) -> Verdict:
    cells = [
        Key(code, "cap", Fraction(str(e))) for code, epsilons in claim["cells"].items() for e in epsilons
    ]
    # Only the paper's own streams count: the real files, whole, with the paper's figures.
    genuine = [cell for cell in cells if real.get(cell.dataset) == paper_figures(cell.dataset)]
    found = {cell: finding for cell in genuine if (finding := _examine(claim, cell, results))}
    verdicts = {finding.verdict for finding in found.values()}
    verdict = next((v for v in (CONTRADICTED, OTHER_SIZE, REPRODUCED) if v in verdicts), NOT_TESTED)

    evidence = [_describe(found, claim)] if found else []
    if against := [cell for cell, finding in found.items() if finding.verdict == CONTRADICTED]:
        evidence.append(
            "Against it: " + ", ".join(f"{c.dataset} at ε = {float(c.epsilon or 0):g}" for c in against) + "."
        )
    if found and verdict == NOT_TESTED:
        evidence.append("The direction holds, but the time limit hides the size.")
    if absent := dict.fromkeys(cell.dataset for cell in cells if cell not in genuine):
        evidence.append(f"The paper's {', '.join(absent)} did not run.")
    if unfinished := len(genuine) - len(found):
        evidence.append(f"Cells that did not run or settle nothing: {unfinished}.")

    epsilons = dict.fromkeys(cell.epsilon for cell in cells)
    others = [
        Key(code, "cap", e)
        for code in own.datasets()
        if code in real and not paper_figures(code)
        for e in epsilons
    ]
    elsewhere = {cell: finding for cell in others if (finding := _examine(claim, cell, results))}
    other_data = _describe(elsewhere, claim) if elsewhere else ""
    return _verdict(claim, verdict, len(found), len(cells), " ".join(evidence), other_data)


def _interval(result: Result, measure: str) -> _Interval:
    if measure in result.measures:
        return _Interval(result.measures[measure], result.measures[measure])
    if result.status in ("time-limit", "inferred") and measure in ("seconds", "graph_seconds"):
        # The limit also covers start-up, which is not timed, so only half of it is taken as certain.
        return _Interval((result.time_limit or 0) / 2, math.inf)
    return _Interval(0, math.inf)


def _side(claim: Claim, side: str, cell: Key, results: Results) -> list[Result]:
    settings = dict(claim.get(side, {}))
    methods = settings.pop("method", "cap")
    names = [methods] if isinstance(methods, str) else methods
    return [results[with_settings(cell._replace(method=name), settings)] for name in names]


def _ratio(claim: Claim, cell: Key, results: Results) -> _Interval:
    """What is known of `over` ÷ `under`, where a side with several methods is the fastest of them."""

    def fastest(side: str) -> _Interval:
        known = [
            _interval(result, claim.get("measure", "seconds")) for result in _side(claim, side, cell, results)
        ]
        return _Interval(min(one.low for one in known), min(one.high for one in known))

    over, under = fastest("over"), fastest("under")
    return _Interval(
        over.low / under.high if under.high else 0, over.high / under.low if under.low else math.inf
    )


def _examine_quality(claim: Claim, cell: Key, results: Results) -> _Finding | None:
    (result,) = _side(claim, "over", cell, results)
    if "min_ratio" not in result.measures:
        wrong = claim["kind"] == "guarantee" and result.reason.startswith("wrong answer")
        return _Finding(CONTRADICTED, None) if wrong else None
    share = result.measures["min_ratio"] / float(1 / (1 + (cell.epsilon or Fraction(0))))
    if claim["kind"] == "guarantee":
        return _Finding(REPRODUCED if share >= 1 else CONTRADICTED, share)
    return _Finding(REPRODUCED, share) if share < 1 else None  # only a counterexample shows anything


def _examine(claim: Claim, cell: Key, results: Results) -> _Finding | None:
    kind = claim.get("kind", "size")
    if kind in _QUALITY_KINDS:
        return _examine_quality(claim, cell, results)
    low, high = _ratio(claim, cell, results)
    is_bound, paper = low != high, _paper_ratio(claim, cell)
    if kind == "flat":
        if low > TOLERANCE:
            return _Finding(CONTRADICTED, low, is_bound)
        return None if is_bound else _Finding(REPRODUCED, low)
    if high <= 1:
        return _Finding(CONTRADICTED, None if is_bound else high, paper_ratio=paper)
    if low <= 1:
        return None
    if kind == "direction":
        return _Finding(REPRODUCED, low, is_bound, paper)
    least, most = _similar_sizes(claim, paper)
    if least <= low and high <= most:
        return _Finding(REPRODUCED, low, is_bound, paper)
    return _Finding(OTHER_SIZE if low > most or high < least else NOT_TESTED, low, is_bound, paper)


def _similar_sizes(claim: Claim, paper: float | None) -> _Interval:
    low, high = (paper, paper) if paper else claim.get("size", (0, math.inf))
    # A range over several datasets is already wide.
    factor = TOLERANCE if low < high < math.inf else SIZE_FACTOR
    return _Interval(low / factor, high * factor)


def _paper_ratio(claim: Claim, cell: Key) -> float | None:
    paper = paper_results(claim["experiment"])
    if printed := _side(claim, "over", cell, paper)[0].measures.get("printed_speedup"):
        return printed
    low, high = _ratio(claim, cell, paper)
    return low if low == high else None


def _span(ratios: Sequence[float], decimals: int | None = None) -> str:
    def number(ratio: float) -> str:
        return f"{ratio:,.{decimals or (0 if ratio >= 100 else 1 if ratio >= 2 else 2)}f}"

    return "–".join(dict.fromkeys([number(min(ratios)), number(max(ratios))])) + "×"


def _describe(found: dict[Key, _Finding], claim: Claim) -> str:
    measured = [(f.ratio, f.paper_ratio) for f in found.values() if f.ratio is not None and not f.is_bound]
    bounds = [f.ratio for f in found.values() if f.ratio is not None and f.is_bound]
    ours, papers = [ratio for ratio, _ in measured], [paper for _, paper in measured if paper]
    parts = []
    if measured and claim.get("kind") in _QUALITY_KINDS:
        parts.append(f"the lowest density is {_span(ours, 3)} what 1/(1+ε) requires")
    elif measured:
        parts.append(
            _span(ours) + (f" (the paper, same cells: {_span(papers)})" if len(papers) == len(ours) else "")
        )
    if bounds:
        parts.append(f"over {_span([min(bounds)])} in {len(bounds)} known only from a time-out")
    if lost := len(found) - len(measured) - len(bounds):
        parts.append(f"lost by a time-out or a wrong answer in {lost}")
    return f"On {', '.join(dict.fromkeys(cell.dataset for cell in found))}: {'; '.join(parts)}."
