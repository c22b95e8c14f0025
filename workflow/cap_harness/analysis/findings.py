"""What a reader of the paper most wants to know from a run, as values."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from cap_harness.analysis.claim_cells import Finding, Verdict, is_timing
from cap_harness.analysis.claims import Judgement
from cap_harness.analysis.results import Key, Results

HOLDING = (Verdict.REPRODUCED, Verdict.HOLDS_WHERE_RUN)
SAME_DIRECTION = (Verdict.OTHER_SIZE, Verdict.OTHER_SIZE_WHERE_RUN)
MOSTLY = 2 / 3
"""The share of the tested claims that must point the paper's way for the answer to be "mostly"."""


class Agreement(Enum):
    """Whether the paper holds, over all the claims that were tested."""

    YES = auto()
    MOSTLY = auto()
    IN_PART = auto()
    NO = auto()
    UNKNOWN = auto()


class Losses(NamedTuple):
    """By the title of a rival, the cells in which it is clearly faster than CAP."""

    against_the_paper: dict[str, list[Key]]
    as_in_the_paper: dict[str, list[Key]]
    on_other_data: dict[str, list[Key]]


def overall_answer(judgements: Sequence[Judgement]) -> Agreement:
    """A wrong answer weighs more than any timing: one such claim rules out "mostly"."""
    tally = Counter(judged.verdict for judged in judgements)
    tested = tally.total() - tally[Verdict.NOT_TESTED]
    holding = sum(tally[verdict] for verdict in HOLDING)
    agreeing = holding + sum(tally[verdict] for verdict in SAME_DIRECTION)
    if not agreeing:
        return Agreement.NO if tally[Verdict.CONTRADICTED] else Agreement.UNKNOWN
    if holding == tested:
        return Agreement.YES
    has_wrong_answers = any(j.verdict is Verdict.CONTRADICTED and not is_timing(j.claim) for j in judgements)
    return Agreement.MOSTLY if agreeing >= MOSTLY * tested and not has_wrong_answers else Agreement.IN_PART


def losses(judgements: Sequence[Judgement]) -> Losses:
    """Where CAP is slower than one of the paper's baselines, among the cells that some claim compares."""
    found = Losses({}, {}, {})
    for judged in (judged for judged in judgements if is_timing(judged.claim)):
        is_claimed = "method" in judged.claim.get("under", {})
        _add_losses(found.as_in_the_paper if is_claimed else found.against_the_paper, judged.found)
        _add_losses(found.on_other_data, judged.on_other_data)
    return found


def _add_losses(by_rival: dict[str, list[Key]], findings: Mapping[Key, Finding]) -> None:
    for cell, finding in findings.items():
        if not (finding.ours and finding.fastest and finding.has_direction):
            continue
        over, under = finding.fastest
        winner, loser = (under, over) if finding.ours.low > 1 else (over, under)
        if loser.key.method == "cap" != winner.key.method:
            by_rival.setdefault(winner.method_title, []).append(cell)


def speedups_over_cap(results: Results, method: str) -> list[float]:
    """CAP's mean time ÷ a method's, in each row of a table that has both on real data."""
    pairs = [
        (cell, results[cell.key._replace(method=method)])
        for cell in results.all
        if cell.key.method == "cap" and cell.is_real
    ]
    return [
        cap.measures["seconds"] / other.measures["seconds"]
        for cap, other in pairs
        if cap.measures.get("seconds") and other.measures.get("seconds")
    ]
