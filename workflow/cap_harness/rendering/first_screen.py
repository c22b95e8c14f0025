"""The sentences on the report's first screen."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.cells import Caveat, Result, Results
from cap_harness.analysis.claims import (
    HOLDING,
    SAME_DIRECTION,
    Agreement,
    Judgement,
    add_losses,
    losses,
    overall_answer,
    papers_datasets_in,
    speedups_over_cap,
)
from cap_harness.analysis.findings import Verdict, is_timing
from cap_harness.analysis.published import published
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.verdicts import claim_row, finished_sentence
from cap_harness.rendering.wording import counted, listed, span
from cap_harness.settings.methods import BUILT_IN

_ANSWERS = {
    Agreement.YES: "Yes, as far as this run tests it.",
    Agreement.MOSTLY: "Mostly.",
    Agreement.IN_PART: "Only in part.",
    Agreement.NO: "No.",
    Agreement.UNKNOWN: "This run cannot say.",
}
_OUTCOMES = (
    (HOLDING, "holds", "hold"),
    (SAME_DIRECTION, "has the same winner by another margin", "have the same winner by another margin"),
    ((Verdict.INCONCLUSIVE,), "is inconclusive", "are inconclusive"),
    ((Verdict.CONTRADICTED,), "is contradicted", "are contradicted"),
)


class Headline(NamedTuple):
    """A few words in bold, and the sentences that support them."""

    lead: str
    text: str


def overview(judgements: Sequence[Judgement], results: Results) -> Headline:
    """The answer to "does the paper hold?", with the counts behind it."""
    tally = Counter(judged.verdict for judged in judgements)
    tested = len(judgements) - tally[Verdict.NOT_TESTED]
    at_hand = len(papers_datasets_in(results))
    sentences = [
        f"This run has {at_hand or 'none'} of the paper's {len(published()['datasets'])} datasets, "
        f"and tests {tested or 'none'} of the {len(judgements)} claims of its experiments."
    ]
    outcomes = [
        counted(count, one, several)
        for verdicts, one, several in _OUTCOMES
        if (count := sum(tally[verdict] for verdict in verdicts))
    ]
    if tested:
        none = [] if tally[Verdict.CONTRADICTED] else ["none is contradicted"]
        sentences.append(f"Of those, {listed(outcomes + none)}.")
    if count := tally[Verdict.REVERSED]:
        sentences.append(
            f"The other {counted(count, 'comes', 'come')} out the opposite way with our reconstructions, "
            "which cannot contradict the paper's times, as they are not the programs that it timed."
        )
    if count := sum(judged.on_originals for judged in judgements):
        sentences.append(f"The paper's own programs decide {counted(count, 'claim')} here.")
    return Headline(_ANSWERS[overall_answer(judgements)], " ".join(sentences))


def main_findings(judgements: Sequence[Judgement], main_table: Results) -> list[Headline]:
    """The main findings of a run, without those on which it has nothing to say."""
    by_id = {judged.claim["id"]: judged for judged in judgements}
    points = [_answers(by_id), _speed(by_id), _contradictions(judgements), _reversals(judgements)]
    points += [_losses(judgements), _exact(main_table)]
    return [point for point in points if point.text]


def _holding(judged: Judgement) -> int:
    return sum(finding.verdict is Verdict.REPRODUCED for finding in judged.found.values())


def _answers(by_id: Mapping[str, Judgement]) -> Headline:
    values, guarantee, observed = (
        by_id[id_] for id_ in ("quality-values", "guarantee", "guarantee-every-update")
    )
    sentences = []
    if values.found:
        count = f"{_holding(values)} of {len(values.found)}"
        sentences.append(f"{count} quality values equal the paper's to four digits.")
    if guarantee.verdict is Verdict.CONTRADICTED:
        sentences.append("CAP's guarantee of 1/(1+ε) fails.")
    elif guarantee.found:
        when = "after every update" if _holding(observed) == len(guarantee.found) else "at every query"
        sentences.append(f"CAP's guarantee of 1/(1+ε) holds {when}.")
    holds = values.verdict in HOLDING and guarantee.verdict in HOLDING
    return Headline("The answers reproduce." if holds else "The answers differ.", " ".join(sentences))


def _speed(by_id: Mapping[str, Judgement]) -> Headline:
    fastest = by_id["fastest"]
    sentences = []
    speedups = []
    if fastest.found:
        count = f"{_holding(fastest)} of the {counted(len(fastest.found), 'setting')}"
        epsilons = sorted({cell.epsilon for cell in fastest.found if cell.epsilon})
        ends = " to ".join(dict.fromkeys(map(epsilon_text, (epsilons[0], epsilons[-1]))))
        where = f"{listed(dict.fromkeys(cell.dataset for cell in fastest.found))}, at ε = {ends}"
        sentences.append(f"CAP is the fastest of the paper's methods in {count} that ran ({where}).")
    for judged in (by_id["over-cq"], by_id["over-udshp"]):
        pairs = [
            (f.ours.value, f.paper)
            for f in judged.found.values()
            if f.ours and f.ours.value and f.paper and Caveat.DISTURBED not in f.caveats
        ]
        if pairs:
            ours, papers = zip(*pairs, strict=True)
            rival = BUILT_IN[judged.claim["over"]["method"]].title
            whose = f"{rival} with the paper's programs" if judged.on_originals else f"our {rival}"
            speedups.append(f"{span(ours)}× over {whose} (in the paper, {span(papers)}×)")
    if speedups:
        sentences.append(f"Where the paper has a time to compare, its speed-up is {listed(speedups)}.")
    return Headline(
        "CAP's lead holds." if fastest.verdict in HOLDING else "CAP's speed.", " ".join(sentences)
    )


def _losses(judgements: Sequence[Judgement]) -> Headline:
    found = losses(judgements)
    labels = {code: label for j in judgements for code, label in j.labels.items()}
    sentences = []
    if found.as_in_the_paper:
        sentences.append(f"As in the paper, it is slower {_than(found.as_in_the_paper)}.")
    if found.on_other_data:
        places = dict.fromkeys(labels[cell.dataset] for own in found.on_other_data.values() for cell in own)
        sentences.append(f"It loses in some settings on other data: {listed(places)}.")
    return Headline("Where CAP loses.", " ".join(sentences))


def _than(cells_by_rival: Mapping[str, Sequence[CellKey]]) -> str:
    """Say which rivals win where. Those that win in the same cells are named together."""
    rivals: dict[str, list[str]] = {}
    for rival, cells in cells_by_rival.items():
        datasets = listed(dict.fromkeys(cell.dataset for cell in cells))
        epsilons = ", ".join(dict.fromkeys(epsilon_text(cell.epsilon) for cell in cells))
        rivals.setdefault(f"on {datasets} at ε = {epsilons}", []).append(rival)
    return ", and ".join(f"than {listed(titles)} {place}" for place, titles in rivals.items())


def _against(judgements: Sequence[Judgement], verdict: Verdict) -> str:
    """Say how the claims about time that have this verdict come out."""
    slower: dict[str, list[CellKey]] = {}
    compared: list[Result] = []
    finishers: list[Result] = []
    others = []
    for judged in judgements:
        if judged.verdict is verdict and is_timing(judged.claim):
            found = {cell: finding for cell, finding in judged.found.items() if finding.verdict is verdict}
            if own := [result for finding in found.values() for result in finding.finishers]:
                finishers += own
            elif _is_about_a_lead(judged):
                add_losses(slower, found)
                compared += [result for finding in found.values() for result in finding.fastest]
            else:
                others.append(f"“{judged.claim['statement']}” {claim_row(judged).summary}")
    sentences = [f"CAP is slower {_than(slower)}."] if slower else []
    unchecked = {result.method_title for result in compared if not result.guaranteed}
    if titles := [title for title in slower if title in unchecked]:
        sentences.append(f"Unlike CAP's, the sets of {listed(titles)} have no guarantee of quality.")
    if finishers:
        sentences.append(f"Where the paper has a time-out, {finished_sentence(finishers)}")
    return " ".join(sentences + others)


def _is_about_a_lead(judged: Judgement) -> bool:
    """Whether a claim says that CAP is faster than some other method."""
    return "method" in judged.claim.get("over", {}) and judged.claim.get("kind") != "time-out"


def _contradictions(judgements: Sequence[Judgement]) -> Headline:
    return Headline("The paper's own programs go against it.", _against(judgements, Verdict.CONTRADICTED))


def _reversals(judgements: Sequence[Judgement]) -> Headline:
    """What our reconstructions find against the paper. It is put down to the baselines only on evidence."""
    ours = [judged.ours or judged for judged in judgements]
    text = _against(ours, Verdict.REVERSED)
    baselines_moved = all(
        finding.finishers or cell.dataset in judged.faster_rivals
        for judged in ours
        for cell, finding in judged.found.items()
        if finding.verdict is Verdict.REVERSED
    )
    lead = "Stronger baselines narrow the gap." if baselines_moved else "Our reconstructions differ."
    whose = "That finding is ours, and says nothing of the paper's programs."
    return Headline(lead, text and f"With our own versions of the methods: {text} {whose}")


def _exact(main_table: Results) -> Headline:
    ratios = speedups_over_cap(main_table, "cap-exact")
    wins = sum(ratio > 1 for ratio in ratios)
    if not ratios:
        return Headline("", "")
    rows = f"all {len(ratios)}" if wins == len(ratios) > 1 else f"{wins} of the {len(ratios)}"
    return Headline(
        "An exact method is faster still." if wins == len(ratios) else "Against an exact method.",
        f"CAP-Exact, which is ours and not in the paper, was faster than CAP in {rows} rows of this run's "
        f"table of running times on hypergraphs. Its speed-up is {span(ratios)}×.",
    )
