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
FLAT_FACTOR = 1.25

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


class _Finding(NamedTuple):
    """What one cell shows. `verdict` is NOT_TESTED when a limit hides the size but not the direction."""

    verdict: str
    ratio: float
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
            verdicts.append(_judge_datasets(claim, real))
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


def _judge_datasets(claim: Claim, real: dict[str, dict[str, int]]) -> Verdict:
    codes = list(published()["datasets"])
    built = [code for code in codes if code in real]
    differing = [code for code in built if real[code] != paper_figures(code)]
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
        evidence.append(f"Cells whose runs were not planned or did not finish: {unfinished}.")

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


def _side(claim: Claim, side: str, cell: Key, results: Results) -> tuple[float, bool] | None:
    """A side's measure and whether that is only a lower bound; of several methods, the lowest."""
    settings, measure = dict(claim.get(side, {})), claim.get("measure", "seconds")
    methods = settings.pop("method", "cap")
    values = [
        _value(results[with_settings(cell._replace(method=method), settings)], measure)
        for method in ([methods] if isinstance(methods, str) else methods)
    ]
    known = [value for value in values if value is not None]
    return min(known) if len(known) == len(values) else None


def _value(result: Result, measure: str) -> tuple[float, bool] | None:
    if measure in result.measures:
        return result.measures[measure], False
    if result.status in ("time-limit", "inferred") and measure in ("seconds", "graph_seconds"):
        # The limit also covers start-up, which is not timed, so only half of it is taken as certain.
        return (result.time_limit or math.inf) / 2, True
    return None


def _ratio(claim: Claim, cell: Key, results: Results) -> tuple[float, bool] | None:
    over, under = _side(claim, "over", cell, results), _side(claim, "under", cell, results)
    if over is None or under is None or under[1] or under[0] == 0:
        return None
    return over[0] / under[0], over[1]


def _examine(claim: Claim, cell: Key, results: Results) -> _Finding | None:
    kind = claim.get("kind", "size")
    if kind == "guarantee":
        lowest = results[cell].measures.get("min_ratio")
        target = float(1 / (1 + (cell.epsilon or Fraction(0))))
        return (
            None
            if lowest is None
            else _Finding(REPRODUCED if lowest >= target else CONTRADICTED, lowest / target)
        )
    measured = _ratio(claim, cell, results)
    if measured is None or (measured[1] and (measured[0] <= 1 or kind == "flat")):
        return None
    ratio, is_bound = measured
    if kind == "flat":
        return _Finding(REPRODUCED if ratio <= FLAT_FACTOR else CONTRADICTED, ratio)
    if ratio <= 1 or kind == "direction":
        return _Finding(REPRODUCED if ratio > 1 else CONTRADICTED, ratio, is_bound, _paper_ratio(claim, cell))
    paper = _paper_ratio(claim, cell)
    low, high = (paper, paper) if paper else claim.get("size", (0, math.inf))
    if ratio > high * SIZE_FACTOR:
        verdict = OTHER_SIZE
    elif is_bound:
        verdict = REPRODUCED if high == math.inf and ratio >= low / SIZE_FACTOR else NOT_TESTED
    else:
        verdict = REPRODUCED if ratio >= low / SIZE_FACTOR else OTHER_SIZE
    return _Finding(verdict, ratio, is_bound, paper)


def _paper_ratio(claim: Claim, cell: Key) -> float | None:
    ratio = _ratio(claim, cell, paper_results(claim["experiment"]))
    return ratio[0] if ratio and not ratio[1] else None


def _span(ratios: Sequence[float], decimals: int | None = None) -> str:
    def number(ratio: float) -> str:
        return f"{ratio:,.{decimals or (0 if ratio >= 100 else 1 if ratio >= 2 else 2)}f}"

    return "–".join(dict.fromkeys([number(min(ratios)), number(max(ratios))])) + "×"


def _describe(found: dict[Key, _Finding], claim: Claim) -> str:
    measured = [finding for finding in found.values() if not finding.is_bound]
    bounds = [finding.ratio for finding in found.values() if finding.is_bound]
    parts = []
    if claim.get("kind") == "guarantee":
        parts.append(f"the lowest density is {_span([f.ratio for f in measured], 3)} what is required")
    elif measured:
        paper = [finding.paper_ratio for finding in measured if finding.paper_ratio]
        beside = f" (the paper, same cells: {_span(paper)})" if len(paper) == len(measured) else ""
        parts.append(_span([finding.ratio for finding in measured]) + beside)
    if bounds:
        parts.append(f"over {_span([min(bounds)])} in {len(bounds)} at the time limit")
    return f"On {', '.join(dict.fromkeys(cell.dataset for cell in found))}: {'; '.join(parts)}."
