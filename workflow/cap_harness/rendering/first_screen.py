"""The sentences on the report's first screen."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cap_harness.analysis.cells import Results
from cap_harness.analysis.claims import (
    HOLDING,
    SAME_DIRECTION,
    Agreement,
    Judgement,
    losses,
    overall_answer,
    speedups_over_cap,
)
from cap_harness.analysis.findings import Verdict
from cap_harness.analysis.published import paper_statistics, published
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.verdicts import finished_sentence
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
    at_hand = {
        cell.key.dataset
        for cell in results.all
        if paper_statistics(cell.key.dataset) and cell.data_kind == "real" and cell.statistics
    }
    text = (
        f"This run has {len(at_hand) or 'none'} of the paper's {len(published()['datasets'])} datasets, "
        f"and tests {tested or 'none'} of its {len(judgements)} claims."
    )
    outcomes = [
        counted(count, one, several)
        for verdicts, one, several in _OUTCOMES
        if (count := sum(tally[verdict] for verdict in verdicts))
    ]
    return Headline(
        _ANSWERS[overall_answer(judgements)], f"{text} Of those, {listed(outcomes)}." if tested else text
    )


def main_findings(judgements: Sequence[Judgement], main_table: Results) -> list[Headline]:
    """The main findings of a run, without those on which it has nothing to say."""
    by_id = {judged.claim["id"]: judged for judged in judgements}
    points = [_answers(by_id), _speed(by_id), _losses(judgements), _finishers(judgements), _exact(main_table)]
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
            (f.ours.value, f.paper) for f in judged.found.values() if f.ours and f.ours.value and f.paper
        ]
        if pairs:
            ours, papers = zip(*pairs, strict=True)
            rival = BUILT_IN[judged.claim["over"]["method"]].title
            speedups.append(f"{span(ours)}× over {rival} (in the paper, {span(papers)}×)")
    if speedups:
        sentences.append(f"Where the paper has a time to compare, its speed-up is {listed(speedups)}.")
    return Headline(
        "CAP's lead holds." if fastest.verdict in HOLDING else "CAP's speed.", " ".join(sentences)
    )


def _losses(judgements: Sequence[Judgement]) -> Headline:
    found = losses(judgements)
    labels = {code: label for j in judgements for code, label in j.labels.items()}
    sentences = []
    if found.against_the_paper:
        sentences.append(f"Contrary to the paper, it is slower {_than(found.against_the_paper)}.")
    if found.as_in_the_paper:
        sentences.append(f"As in the paper, it is slower {_than(found.as_in_the_paper)}.")
    if found.on_other_data:
        places = dict.fromkeys(labels[cell.dataset] for own in found.on_other_data.values() for cell in own)
        sentences.append(f"It also loses in some settings on other data: {listed(places)}.")
    return Headline("Where CAP loses.", " ".join(sentences))


def _than(cells_by_rival: Mapping[str, Sequence[CellKey]]) -> str:
    """Say which rivals win where. Those that win in the same cells are named together."""
    rivals: dict[str, list[str]] = {}
    for rival, cells in cells_by_rival.items():
        datasets = listed(dict.fromkeys(cell.dataset for cell in cells))
        epsilons = ", ".join(dict.fromkeys(epsilon_text(cell.epsilon) for cell in cells))
        rivals.setdefault(f"on {datasets} at ε = {epsilons}", []).append(rival)
    return ", and ".join(f"than {listed(titles)} {place}" for place, titles in rivals.items())


def _finishers(judgements: Sequence[Judgement]) -> Headline:
    finishers = [cell for judged in judgements for f in judged.found.values() for cell in f.finishers]
    return Headline("Some baselines finish where the paper's do not.", finished_sentence(finishers))


def _exact(main_table: Results) -> Headline:
    ratios = speedups_over_cap(main_table, "cap-exact")
    wins = sum(ratio > 1 for ratio in ratios)
    if not ratios:
        return Headline("", "")
    rows = f"all {len(ratios)}" if wins == len(ratios) > 1 else f"{wins} of the {len(ratios)}"
    return Headline(
        "An exact method is faster still." if wins == len(ratios) else "Against an exact method.",
        f"CAP-Exact, which is ours and not in the paper, was faster than CAP in {rows} rows of the main "
        f"table, of running times on hypergraphs. Its speed-up is {span(ratios)}×.",
    )
