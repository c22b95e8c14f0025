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
    is_timing,
    side,
)
from cap_harness.rendering.intervals import number
from cap_harness.rendering.published import paper_results
from cap_harness.rendering.results import Key, Results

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
            else _ratios(list(measured.values()), claim)
        )
        parts.append(f"On {_places(measured, claim)}: {summary}.")
    bounds = {cell: f.ours for cell, f in found.items() if f.ours and f.ours.value is None and f.ours.low}
    if bounds:
        parts.append(f"On {_places(bounds, claim)}, from time-outs: {min(bounds.values())}.")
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


def which_side_moved(found: Mapping[Key, Finding], claim: Claim, results: Results) -> str:
    """Where a speed-up is not the paper's, each side's time here as a share of its published seconds."""
    measure, paper = claim.get("measure", "seconds"), paper_results(claim["experiment"])
    shares: dict[str, dict[str, list[float]]] = {}
    for cell in (cell for cell, finding in found.items() if finding.verdict != REPRODUCED and finding.paper):
        for name in ("over", "under"):
            for here, there in zip(
                side(claim, name, cell, results), side(claim, name, cell, paper), strict=True
            ):
                if measure in here.measures and measure in there.measures:
                    of_method = shares.setdefault(cell.dataset, {}).setdefault(there.method_title, [])
                    of_method.append(here.measures[measure] / there.measures[measure])
    parts = [
        f"on {code}, " + " and ".join(f"{title} {_span(values)}×" for title, values in methods.items())
        for code, methods in shares.items()
    ]
    sentences = [f"Time here ÷ the paper's seconds: {'; '.join(parts)}."] if parts else []
    for code in dict.fromkeys(
        cell.dataset for cell, finding in found.items() if finding.verdict == CONTRADICTED
    ):
        rivals = dict(shares.get(code, {}))
        cap = rivals.pop("CAP", [])
        if cap and rivals and max(map(max, rivals.values())) < min(cap) <= max(cap) <= 1:
            sentences.append(
                f"So on {code} the baseline is faster than the one that the paper timed; CAP is not slower."
            )
    return " ".join(sentences)


def _span(values: Sequence[float]) -> str:
    return "–".join(dict.fromkeys([number(min(values)), number(max(values))]))


def _places(cells: Iterable[Key], claim: Claim) -> str:
    """The datasets; for a ratio that is claimed at several ε, each with the ε that it covers."""
    epsilons: dict[str, list[str]] = {}
    for cell in cells:
        epsilons.setdefault(cell.dataset, []).append(epsilon_text(cell.epsilon))
    if not is_timing(claim) or len({e for claimed in claim["cells"].values() for e in claimed}) == 1:
        return ", ".join(epsilons)
    return ", ".join(f"{code} (ε = {', '.join(values)})" for code, values in epsilons.items())


def _named(cell: Key, finding: Finding, claim: Claim) -> str:
    place = f"{cell.dataset} at ε = {epsilon_text(cell.epsilon)}"
    if finding.ours is None or claim.get("kind") in QUALITY_KINDS:
        return place
    if finding.verdict == INCONCLUSIVE and finding.has_direction:
        return f"{place}, {finding.ours}{finding.marks} (the direction holds)"
    return f"{place}, {finding.ours}{finding.marks}"


def _ratios(findings: Sequence[Finding], claim: Claim) -> str:
    ours = sorted(((f.ours, f.marks) for f in findings if f.ours), key=lambda pair: pair[0].value or 0)
    ends = [
        f"{ratio}{marks}" if is_timing(claim) else f"{ratio.low:.1f}×" for ratio, marks in (ours[0], ours[-1])
    ]
    text, papers = " to ".join(dict.fromkeys(ends)), [f.paper for f in findings if f.paper]
    return text if len(papers) < len(ours) else f"{text}, where the paper has {_span(papers)}×"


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
