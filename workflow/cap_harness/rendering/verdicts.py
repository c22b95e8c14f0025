"""The verdicts on the paper's claims, in words. Each number names only the datasets that it comes from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.cells import NO_CAVEAT, Caveat, Result
from cap_harness.analysis.claims import AGAINST, Judgement
from cap_harness.analysis.findings import QUALITY_KINDS, Claim, Finding, Verdict, is_timing
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.wording import FOOTNOTES, VERDICTS, listed, marks, number, shown_ratio, span
from cap_harness.settings.methods import BUILT_IN

ORIGINALS = "the paper's programs"
RECONSTRUCTIONS = "our reconstructions"

_MOST_NAMED = 4
_MEASURES = {"scans": "number of scans", "seconds_per_update": "time per update"}
_SETTINGS = {
    "epsilon": " at ε = {}",
    "query_factor": " with {}× the queries",
    "query_mode": " with a query after every update",
    "vertex_percent": " on {}% of the vertices",
}

Findings = Mapping[CellKey, Finding]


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
    summary: str
    """What happened, in one sentence."""
    timed: str
    """Whose programs a verdict on time rests on."""
    our_verdict: str
    """Where the paper's programs decide, the verdict on our reconstructions. Its summary follows."""
    our_summary: str


def claim_row(judged: Judgement) -> ClaimRow:
    """A judgement in words, as a row of claims.csv."""
    claim = judged.claim
    other_data = _describe(judged.on_other_data, judged)
    experiments = ",".join([claim["experiment"], *claim.get("also_needs", [])])
    datasets = ",".join(dict.fromkeys(cell.dataset for cell in judged.missing))
    config = " --configfile YOUR_CONFIG" if judged.on_originals else ""
    timed = ORIGINALS if judged.on_originals else RECONSTRUCTIONS
    ours = judged.ours if judged.ours and judged.ours.found else None
    shows_ours = ours if judged.on_originals else judged.found or judged.related or other_data
    return ClaimRow(
        claim=claim["id"],
        experiment=claim["experiment"],
        statement=claim["statement"],
        verdict=VERDICTS[judged.verdict],
        cells_run=len(judged.found),
        cells=len(judged.found) + len(judged.missing),
        evidence=_datasets_evidence(judged) if claim.get("kind") == "datasets" else _evidence(judged),
        other_data=other_data,
        caveat=claim.get("caveat", "") if shows_ours else "",
        derived=claim.get("derived", ""),
        command=f"cap reproduce{config} --experiments {experiments} --datasets {datasets}"
        if datasets
        else "",
        kind="timing" if is_timing(claim) else "exact",
        which_side_moved=_which_side_moved(judged),
        summary=_summary(judged),
        timed=timed if is_timing(claim) and judged.found else "",
        our_verdict=VERDICTS[ours.verdict] if ours else "",
        our_summary=_summary(ours) if ours else "",
    )


def finished_sentence(finishers: Sequence[Result]) -> str:
    """Say who finishes, as in "IDH finishes MA in 63.6 s and AU in 10.9 s at ε = 1." Empty if none does."""
    times: dict[tuple[str, str], list[str]] = {}
    for cell in finishers:
        setting = f" at ε = {epsilon_text(cell.key.epsilon)}" if cell.key.epsilon else ""
        times.setdefault((cell.method_title, setting), []).append(
            f"{cell.stream_label} in {number(cell.measures['seconds'])} s"
        )
    clauses = [f"{title} finishes {listed(own)}{setting}" for (title, setting), own in times.items()]
    return "; ".join(clauses) + "." if clauses else ""


def _with(found: Findings, *verdicts: Verdict) -> dict[CellKey, Finding]:
    return {cell: finding for cell, finding in found.items() if finding.verdict in verdicts}


def _measured(found: Findings) -> dict[CellKey, Finding]:
    return {
        cell: finding for cell, finding in found.items() if finding.ours and finding.ours.value is not None
    }


def _codes(cells: Iterable[CellKey]) -> str:
    return listed(dict.fromkeys(cell.dataset for cell in cells))


def _summary(judged: Judgement) -> str:
    found = judged.found
    kind = judged.claim.get("kind", "size")
    against = _with(found, *AGAINST)
    if not found:
        absence = " ".join(_absences(judged)) or "None of the paper's datasets was built."
        if related := _measured(judged.related):
            name = _ratio_name(judged.claim)
            ratios_there = _measured_ratios(related, judged.claim)
            return f"{absence[:-1]}; on other datasets, {name} is {ratios_there}."
        return absence
    if kind == "datasets":
        return f"The sizes differ on {_codes(against)}." if against else f"They are equal on {_codes(found)}."
    if disturbed := [cell for cell, finding in found.items() if Caveat.DISTURBED in finding.caveats]:
        if not against:
            return f"Every run of a method on {_codes(disturbed)} was disturbed, which settles nothing."
        found = against
    if kind == "time-out":
        return _time_outs(found)
    if kind in QUALITY_KINDS:
        if against:
            return f"It fails on {_codes(against)}."
        return f"On {_codes(found)}, {_quality(found, kind)}."
    ratios = {cell: finding.ours for cell, finding in (against or found).items() if finding.ours}
    if measured := _measured(against or found):
        here = _measured_ratios(measured, judged.claim)
    else:
        here = f"{shown_ratio(min(ratios.values()))} on {_codes(ratios)}, from time-outs"
    name = _ratio_name(judged.claim)
    if against:
        return f"It {'does change' if kind == 'flat' else 'is the other way round'}: {name} is {here}."
    unsettled = (
        "; its interval crosses the edge of the accepted range"
        if judged.verdict is Verdict.INCONCLUSIVE
        else ""
    )
    return f"Here, {name} is {here}{unsettled}."


def _ratio_name(claim: Claim) -> str:
    """Name a claim's ratio, as in "Udshp's time ÷ CAP's". A setting that both sides share is left out."""
    over = claim.get("over", {})
    under = claim.get("under", {})
    measure = _MEASURES.get(claim.get("measure", ""), "time")

    def title(side: Claim) -> str:
        method = side.get("method", "cap")
        return BUILT_IN[method].title if isinstance(method, str) else "the fastest rival"

    def setting(side: Claim, other: Claim) -> str:
        own = [key for key in _SETTINGS if key in side and side[key] != other.get(key)]
        return "".join(_SETTINGS[key].format(side[key]) for key in own)

    divisor = f"{title(under)}'s" if title(over) != title(under) else f"its {measure}"
    if title(over) == title(under) and not setting(under, over):
        divisor = f"its usual {measure}"
    return f"{title(over)}'s {measure}{setting(over, under)} ÷ {divisor}{setting(under, over)}"


def _measured_ratios(found: Findings, claim: Claim) -> str:
    ours = [finding.ours.value or 0 for finding in found.values() if finding.ours]
    return f"{_span(ours, claim)}× on {_codes(found)}{_papers(found, claim)}"


def _span(ratios: Sequence[float], claim: Claim) -> str:
    """Write the range of some ratios. One of counts has the one decimal that the paper prints."""
    if is_timing(claim):
        return span(ratios)
    return "–".join(dict.fromkeys(f"{ratio:.1f}" for ratio in (min(ratios), max(ratios))))


def _papers(found: Findings, claim: Claim) -> str:
    papers = [finding.paper for finding in found.values() if finding.paper]
    return f", where the paper has {_span(papers, claim)}×" if len(papers) == len(found) else ""


def _time_outs(found: Findings) -> str:
    if finishers := [result for finding in found.values() for result in finding.finishers]:
        return finished_sentence(finishers)
    if against := _with(found, *AGAINST):
        return f"CAP does not finish {_codes(against)} either."
    if unsettled := _with(found, Verdict.INCONCLUSIVE):
        return f"The runs on {_codes(unsettled)} ended before the paper's limit, which settles nothing."
    return f"It is so on {_codes(found)}."


def _datasets_evidence(judged: Judgement) -> str:
    parts = {
        "Differ": list(_with(judged.found, Verdict.CONTRADICTED)),
        "Equal": list(_with(judged.found, Verdict.REPRODUCED)),
        "Not built from the whole real data": judged.missing,
    }
    codes = {label: ", ".join(cell.dataset for cell in cells) for label, cells in parts.items()}
    return " ".join(f"{label}: {own}." for label, own in codes.items() if own)


def _absences(judged: Judgement) -> list[str]:
    claim = judged.claim
    absent = judged.absent_datasets
    if judged.missing and judged.is_switched_off:
        return [f"The experiment {claim['experiment']} is switched off in this run."]
    sentences = [f"The paper's {listed(absent)} did not run."] if absent else []
    unfinished = [cell for cell in judged.missing if cell.dataset not in absent]
    if unfinished and claim.get("kind") != "datasets":
        sentences.append(
            f"Cells on {_codes(unfinished)} with no result, or only an inferred one: {len(unfinished)}."
        )
    return sentences


def _evidence(judged: Judgement) -> str:
    claim = judged.claim
    parts = [_describe(judged.found, judged)]
    if claim.get("kind") not in ("counterexample", "time-out"):
        for verdicts, label in ((AGAINST, "Against it"), ((Verdict.INCONCLUSIVE,), "Not settled")):
            if cells := [_named(cell, f, claim) for cell, f in _with(judged.found, *verdicts).items()]:
                more = f" and {len(cells) - _MOST_NAMED} more" if len(cells) > _MOST_NAMED else ""
                parts.append(f"{label}: {'; '.join(cells[:_MOST_NAMED])}{more}.")
    parts += _absences(judged)
    if beyond := _describe(judged.beyond, judged):
        rival = "On this machine the rival" if judged.on_originals else "Our version of the rival"
        parts.append(f"{rival} also finishes where the paper's does not. {beyond}")
    if related := _describe(judged.related, judged):
        parts.append(f"The paper also gives this ratio on other datasets, which do not count. {related}")
    caveats = NO_CAVEAT
    for finding in [*judged.found.values(), *judged.beyond.values(), *judged.related.values()]:
        caveats |= finding.caveats
    if caveats:
        parts.append(f"Notes on some of these times: {'; '.join(FOOTNOTES[m] for m in marks(caveats))}.")
    return " ".join(filter(None, parts))


def _describe(found: Findings, judged: Judgement) -> str:
    """What was measured in some cells, whether or not they count towards the verdict."""
    claim = judged.claim
    measured = _measured(found)
    parts = []
    bounds = {cell: f.ours for cell, f in found.items() if f.ours and f.ours.value is None and f.ours.low}
    if claim.get("kind") == "time-out":
        parts.append(finished_sentence([cell for finding in found.values() for cell in finding.finishers]))
        slow = {cell: f.ours.value or f.ours.low for cell, f in found.items() if f.ours and not f.finishers}
        parts += [f"On {_places(slow, judged)}: at least {number(min(slow.values()))} s."] if slow else []
    else:
        if measured:
            is_quality = claim.get("kind") in QUALITY_KINDS
            summary = _quality(measured, claim["kind"]) if is_quality else _ratios(measured, claim)
            parts.append(f"On {_places(measured, judged)}: {summary}.")
        if bounds:
            parts.append(
                f"On {_places(bounds, judged)}, from time-outs: {shown_ratio(min(bounds.values()))}."
            )
    if inferred := sum(finding.uses_inference for finding in found.values()):
        parts.append(f"Cells in which one rival's time-out is inferred: {inferred}.")
    return " ".join(filter(None, parts))


def _which_side_moved(judged: Judgement) -> str:
    parts = [
        f"on {code}, "
        + " and ".join(f"{BUILT_IN[name].title} {span(values)}×" for name, values in methods.items())
        for code, methods in judged.time_shares.items()
    ]
    sentences = [f"Time here ÷ the paper's seconds: {'; '.join(parts)}."] if parts else []
    if faster := judged.faster_rivals:
        sentences.append(
            f"So on {listed(faster)} the baseline is faster than the one that the paper timed; "
            "CAP is not slower."
        )
    return " ".join(sentences)


def _places(cells: Iterable[CellKey], judged: Judgement) -> str:
    """The datasets; for a ratio that is claimed at several ε, each with the ε that it covers."""
    claim = judged.claim
    epsilons = dict[str, list[str]]()
    for cell in cells:
        epsilons.setdefault(judged.labels[cell.dataset], []).append(epsilon_text(cell.epsilon))
    if not is_timing(claim) or len({e for claimed in claim["cells"].values() for e in claimed}) == 1:
        return ", ".join(epsilons)
    return ", ".join(f"{label} (ε = {', '.join(values)})" for label, values in epsilons.items())


def _named(cell: CellKey, finding: Finding, claim: Claim) -> str:
    place = f"{cell.dataset} at ε = {epsilon_text(cell.epsilon)}"
    if finding.ours is None or claim.get("kind") in QUALITY_KINDS:
        return place
    has_direction = finding.verdict is Verdict.INCONCLUSIVE and finding.has_direction
    return f"{place}, {shown_ratio(finding.ours)}{' (the direction holds)' * has_direction}"


def _ratios(found: Findings, claim: Claim) -> str:
    ours = sorted((f.ours for f in found.values() if f.ours), key=lambda ratio: ratio.value or 0)
    ends = [shown_ratio(ratio) if is_timing(claim) else f"{ratio.low:.1f}×" for ratio in (ours[0], ours[-1])]
    return " to ".join(dict.fromkeys(ends)) + _papers(found, claim)


def _quality(found: Findings, kind: str) -> str:
    lowest = {cell: finding.ours.low for cell, finding in found.items() if finding.ours}
    if kind == "values":
        equal = len(_with(found, Verdict.REPRODUCED))
        gap = max(abs(lowest[cell] - (finding.paper or lowest[cell])) for cell, finding in found.items())
        text = f"{equal} of {len(found)} values equal the paper's to four digits"
        return text if equal == len(found) else f"{text}, and the others differ by up to {gap:.4f}"
    if kind == "observed":
        return f"the certificate was checked after every update of {len(found)} runs"
    least = min(value * float(1 + (cell.epsilon or 0)) for cell, value in lowest.items())
    text = (
        f"the worst answer is {abs(least - 1):.1%} {'above' if least >= 1 else 'below'} the optimum ÷ (1+ε)"
    )
    return f"{text}, so no run is a counterexample" if kind == "counterexample" and least >= 1 else text
