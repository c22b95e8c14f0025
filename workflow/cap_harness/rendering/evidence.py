"""The findings of a claim's cells, in words. Each number names only the datasets that it comes from."""

from collections.abc import Iterable, Mapping, Sequence

from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.claim_cells import (
    CONTRADICTED,
    INCONCLUSIVE,
    QUALITY_KINDS,
    REPRODUCED,
    Claim,
    Finding,
)
from cap_harness.rendering.intervals import number
from cap_harness.rendering.results import Key

_MOST_NAMED = 4


def describe(found: Mapping[Key, Finding], claim: Claim) -> str:
    measured = {
        cell: finding for cell, finding in found.items() if finding.ours and finding.ours.value is not None
    }
    parts = []
    if measured:
        summary = (
            _quality(measured, claim["kind"])
            if claim.get("kind") in QUALITY_KINDS
            else _ratios(list(measured.values()))
        )
        parts.append(f"On {_datasets(measured)}: {summary}.")
    bounds = {cell: f.ours for cell, f in found.items() if f.ours and f.ours.value is None and f.ours.low}
    if bounds:
        parts.append(f"On {_datasets(bounds)}, from time-outs: {min(bounds.values())}.")
    if finishers := [result for finding in found.values() for result in finding.finishers]:
        times = (f"{r.method_title} on {r.key.dataset}, {number(r.measures['seconds'])} s" for r in finishers)
        parts.append(f"Finished within the limit: {'; '.join(times)}.")
    if inferred := sum(finding.uses_inference for finding in found.values()):
        parts.append(f"Cells in which one rival's time-out is inferred: {inferred}.")
    for verdict, label in ((CONTRADICTED, "Against it"), (INCONCLUSIVE, "Not settled")):
        cells = [_named(cell, f, claim) for cell, f in found.items() if f.verdict == verdict]
        if cells and claim.get("kind") != "counterexample":
            more = f" and {len(cells) - _MOST_NAMED} more" if len(cells) > _MOST_NAMED else ""
            parts.append(f"{label}: {'; '.join(cells[:_MOST_NAMED])}{more}.")
    return " ".join(parts)


def _datasets(cells: Iterable[Key]) -> str:
    return ", ".join(dict.fromkeys(cell.dataset for cell in cells))


def _named(cell: Key, finding: Finding, claim: Claim) -> str:
    place = f"{cell.dataset} at ε = {epsilon_text(cell.epsilon)}"
    if finding.ours is None or claim.get("kind") in QUALITY_KINDS:
        return place
    if finding.verdict == INCONCLUSIVE and finding.has_direction:
        return f"{place}, {finding.ours} (size only)"
    return f"{place}, {finding.ours}"


def _ratios(findings: Sequence[Finding]) -> str:
    ours = sorted((f.ours for f in findings if f.ours), key=lambda ratio: ratio.value or 0)
    papers = sorted(f.paper for f in findings if f.paper)
    text = " to ".join(dict.fromkeys([str(ours[0]), str(ours[-1])]))
    if len(papers) < len(ours):
        return text
    return f"{text}, where the paper has {'–'.join(dict.fromkeys([number(papers[0]), number(papers[-1])]))}×"


def _quality(found: Mapping[Key, Finding], kind: str) -> str:
    lowest = {cell: finding.ours.low for cell, finding in found.items() if finding.ours}
    if kind == "values":
        equal = sum(finding.verdict == REPRODUCED for finding in found.values())
        gap = max(abs(lowest[cell] - (finding.paper or lowest[cell])) for cell, finding in found.items())
        text = f"{equal} of {len(found)} values equal the paper's to four digits"
        return text if equal == len(found) else f"{text}, and the others differ by up to {gap:.4f}"
    if kind == "observed":
        return f"the observer checked every update of {len(found)} runs"
    least = min(value * float(1 + (cell.epsilon or 0)) for cell, value in lowest.items())
    text = f"the lowest density is {least:.3f}× what 1/(1+ε) requires"
    return f"{text}, so no run is a counterexample" if kind == "counterexample" and least >= 1 else text
