"""The verdicts on the paper's claims, in words. Each number names only the datasets that it comes from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.claim_cells import QUALITY_KINDS, Claim, Finding, Verdict, is_timing
from cap_harness.analysis.claims import Judgement
from cap_harness.analysis.results import Key
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.wording import VERDICTS, marks, number, shown_ratio
from cap_harness.settings.methods import BUILT_IN

_MOST_NAMED = 4


class ClaimRow(NamedTuple):
    """A row of claims.csv."""

    claim: str
    experiment: str
    statement: str
    verdict: str
    cells_run: int
    cells: int
    evidence: str
    other_data: str
    caveat: str
    derived: str
    """What we work out from the paper's numbers, and it does not say itself."""
    command: str
    """What would run the cells that did not."""
    kind: str
    """`timing`, or `exact` for a claim that does not depend on the machine."""
    which_side_moved: str


def claim_row(judged: Judgement) -> ClaimRow:
    """A judgement in words, as a row of claims.csv."""
    claim, other_data = judged.claim, _describe(judged.on_other_data, judged.claim, counts=False)
    experiments = ",".join([claim["experiment"], *claim.get("also_needs", [])])
    datasets = ",".join(dict.fromkeys(cell.dataset for cell in judged.missing))
    return ClaimRow(
        claim=claim["id"],
        experiment=claim["experiment"],
        statement=claim["statement"],
        verdict=VERDICTS[judged.verdict],
        cells_run=len(judged.found),
        cells=len(judged.found) + len(judged.missing),
        evidence=_datasets_evidence(judged) if claim.get("kind") == "datasets" else _evidence(judged),
        other_data=other_data,
        caveat=claim.get("caveat", "") if judged.found or other_data else "",
        derived=claim.get("derived", ""),
        command=f"cap reproduce --experiments {experiments} --datasets {datasets}" if datasets else "",
        kind="timing" if is_timing(claim) else "exact",
        which_side_moved=_which_side_moved(judged),
    )


def _datasets_evidence(judged: Judgement) -> str:
    parts = {
        "Differ": [cell for cell, f in judged.found.items() if f.verdict is Verdict.CONTRADICTED],
        "Equal": [cell for cell, f in judged.found.items() if f.verdict is Verdict.REPRODUCED],
        "Not built from the whole real data": judged.missing,
    }
    listed = {label: ", ".join(cell.dataset for cell in cells) for label, cells in parts.items()}
    return " ".join(f"{label}: {codes}." for label, codes in listed.items() if codes)


def _evidence(judged: Judgement) -> str:
    claim, absent = judged.claim, judged.absent_datasets
    parts = [_describe(judged.found, claim)]
    if judged.missing and judged.is_switched_off:
        parts.append(f"The experiment {claim['experiment']} is switched off in this run.")
    elif absent:
        parts.append(f"The paper's {', '.join(absent)} did not run.")
    if not judged.is_switched_off and (unfinished := sum(c.dataset not in absent for c in judged.missing)):
        parts.append(f"Cells with no result, or only an inferred one: {unfinished}.")
    if beyond := _describe(judged.beyond, claim, counts=False):
        parts.append(f"It also finishes where the paper's does not. {beyond}")
    return " ".join(filter(None, parts))


def _describe(found: Mapping[Key, Finding], claim: Claim, *, counts: bool = True) -> str:
    """Cells that do not count towards the verdict are not named as being for or against it."""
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
        parts.append(f"On {_places(bounds, claim)}, from time-outs: {shown_ratio(min(bounds.values()))}.")
    if finishers := [result for finding in found.values() for result in finding.finishers]:
        times = (f"{r.method_title} on {r.key.dataset}, {number(r.measures['seconds'])} s" for r in finishers)
        parts.append(f"Finished within the limit: {'; '.join(times)}.")
    if inferred := sum(finding.uses_inference for finding in found.values()):
        parts.append(f"Cells in which one rival's time-out is inferred: {inferred}.")
    for verdict, label in ((Verdict.CONTRADICTED, "Against it"), (Verdict.INCONCLUSIVE, "Not settled")):
        cells = [_named(cell, f, claim) for cell, f in found.items() if f.verdict is verdict]
        if cells and counts and claim.get("kind") != "counterexample":
            more = f" and {len(cells) - _MOST_NAMED} more" if len(cells) > _MOST_NAMED else ""
            parts.append(f"{label}: {'; '.join(cells[:_MOST_NAMED])}{more}.")
    return " ".join(parts)


def _which_side_moved(judged: Judgement) -> str:
    parts = [
        f"on {code}, "
        + " and ".join(f"{BUILT_IN[name].title} {_span(values)}×" for name, values in methods.items())
        for code, methods in judged.time_shares.items()
    ]
    sentences = [f"Time here ÷ the paper's seconds: {'; '.join(parts)}."] if parts else []
    sentences += [
        f"So on {code} the baseline is faster than the one that the paper timed; CAP is not slower."
        for code in judged.faster_rivals
    ]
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
    if finding.verdict is Verdict.INCONCLUSIVE and finding.has_direction:
        return f"{place}, {shown_ratio(finding.ours)}{marks(finding.caveats)} (the direction holds)"
    return f"{place}, {shown_ratio(finding.ours)}{marks(finding.caveats)}"


def _ratios(findings: Sequence[Finding], claim: Claim) -> str:
    ours = sorted(
        ((f.ours, marks(f.caveats)) for f in findings if f.ours), key=lambda pair: pair[0].value or 0
    )
    ends = [
        f"{shown_ratio(ratio)}{marked}" if is_timing(claim) else f"{ratio.low:.1f}×"
        for ratio, marked in (ours[0], ours[-1])
    ]
    text, papers = " to ".join(dict.fromkeys(ends)), [f.paper for f in findings if f.paper]
    return text if len(papers) < len(ours) else f"{text}, where the paper has {_span(papers)}×"


def _quality(found: Mapping[Key, Finding], kind: str) -> str:
    lowest = {cell: finding.ours.low for cell, finding in found.items() if finding.ours}
    if kind == "values":
        equal = sum(finding.verdict is Verdict.REPRODUCED for finding in found.values())
        gap = max(abs(lowest[cell] - (finding.paper or lowest[cell])) for cell, finding in found.items())
        text = f"{equal} of {len(found)} values equal the paper's to four digits"
        return text if equal == len(found) else f"{text}, and the others differ by up to {gap:.4f}"
    if kind == "observed":
        return f"the observer checked every update of {len(found)} runs"
    least = min(value * float(1 + (cell.epsilon or 0)) for cell, value in lowest.items())
    text = f"the lowest density is {least:.3f}× what 1/(1+ε) requires"
    return f"{text}, so no run is a counterexample" if kind == "counterexample" and least >= 1 else text
