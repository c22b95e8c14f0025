"""Judging each of the paper's claims, and the paper as a whole. docs/claims.md states the rule."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from cap_datasets.catalogue import UNEXPECTED_STATISTICS
from cap_harness.analysis.cells import Caveat, Results, without_disturbed
from cap_harness.analysis.findings import Claim, Finding, Verdict, examine, is_timing, methods_of, side
from cap_harness.analysis.published import paper_results, paper_statistics, published
from cap_harness.analysis.ratios import Estimate, noise_floor
from cap_harness.analysis.runs import CellKey, Row

Findings = dict[CellKey, Finding]
TimeShares = dict[str, dict[str, list[float]]]
"""By dataset and method, times here ÷ the paper's seconds."""


HOLDING = (Verdict.REPRODUCED, Verdict.HOLDS_WHERE_RUN)
SAME_DIRECTION = (Verdict.OTHER_SIZE, Verdict.OTHER_SIZE_WHERE_RUN)
AGAINST = (Verdict.CONTRADICTED, Verdict.REVERSED)
MOSTLY = 2 / 3
"""The share of the tested claims that must point the paper's way for the answer to be "mostly"."""


@dataclass(frozen=True)
class Judgement:
    """A claim's verdict over all of its cells, and what else a reader should know about it."""

    claim: Claim
    verdict: Verdict
    found: Findings
    missing: list[CellKey]
    """The claim's cells that say nothing."""
    is_switched_off: bool = False
    absent_datasets: Sequence[str] = ()
    beyond: Findings = field(default_factory=dict)
    """Where the rival finishes here, but not in the paper. Like the next two, these do not count."""
    related: Findings = field(default_factory=dict)
    """The same ratio on other datasets of the paper's, about which the claim says nothing."""
    on_other_data: Findings = field(default_factory=dict)
    time_shares: TimeShares = field(default_factory=dict)
    """Where a speed-up is not the paper's, which shows the side that moved."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """How each dataset is named."""
    ours: "Judgement | None" = None
    """If this judgement is on the programs that the paper timed, the one on our reconstructions."""

    @property
    def on_originals(self) -> bool:
        return self.ours is not None

    @property
    def faster_rivals(self) -> list[str]:
        """The datasets on which the claim is reversed only because its rival is faster than the paper's."""
        against = [cell for cell, finding in self.found.items() if finding.verdict is Verdict.REVERSED]
        found = []
        for code in dict.fromkeys(cell.dataset for cell in against):
            rivals = dict(self.time_shares.get(code, {}))
            cap = rivals.pop("cap", [])
            if cap and rivals and max(map(max, rivals.values())) < min(cap) <= max(cap) <= 1:
                found.append(code)
        return found


class Judge:
    """Holds one set of runs against any of the paper's claims."""

    def __init__(self, runs: Sequence[Row], *, on_originals: bool = False) -> None:
        """With `on_originals`, it sees only the programs that the paper timed, under our methods' names."""
        self._runs = without_disturbed(runs)
        measured = Results.of(self._runs)
        self._originals = measured.originals() if on_originals else None
        self._results = cache(self._results_of)
        self._everything = self._results(None)
        self._floor = noise_floor(measured)
        self._real = {
            result.key.dataset: result
            for result in measured.all
            if (result.key.query_factor, result.key.vertex_percent) == (1, 100)
            and result.is_real
            and result.statistics
        }

    def _results_of(self, experiment: str | None) -> Results:
        results = Results.of(self._runs, experiment)
        if self._originals is None:
            return results
        return Results(
            replace(result, key=result.key._replace(method=method))
            for method, program in self._originals.items()
            for result in results.of_method(program)
        )

    def can_judge(self, claim: Claim) -> bool:
        """Whether it has all of a claim's methods. The paper's programs decide only claims about time."""
        return self._originals is None or (is_timing(claim) and methods_of(claim) <= self._originals.keys())

    def findings(self, claim: Claim, cells: Sequence[CellKey] | None = None) -> Findings:
        """Judge a claim in some cells: by default its own, of which only the paper's own streams count."""
        if cells is None:
            cells = self._genuine(claim["cells"])
        # A cell shared with the claim's experiment is held to that experiment's time limit.
        results = Results([*self._everything.all, *self._results(claim["experiment"]).all])
        return {cell: finding for cell in cells if (finding := examine(claim, cell, results, self._floor))}

    def judge(self, claim: Claim) -> Judgement:
        if claim.get("kind") == "datasets":
            return self._judge_datasets(claim)
        cells = _cells(claim["cells"])
        found = self.findings(claim)
        own = self._results(claim["experiment"])
        missing = [cell for cell in cells if cell not in found]
        genuine = filter(self._is_genuine, claim["cells"] if claim.get("where_it_finishes") else [])
        beyond = [
            key for code in genuine for e in own.epsilons() if (key := CellKey(code, "cap", e)) not in cells
        ]
        others = [
            CellKey(code, "cap", epsilon)
            for code in own.datasets()
            if code in self._real and not paper_statistics(code) and claim.get("kind") != "values"
            for epsilon in dict.fromkeys(cell.epsilon for cell in cells)
        ]
        return Judgement(
            claim,
            _combined(claim, found.values(), whole=not missing),
            found,
            missing,
            is_switched_off=not own.all,
            absent_datasets=[code for code in claim["cells"] if not self._is_genuine(code)],
            beyond={cell: f for cell, f in self.findings(claim, beyond).items() if f.ours and f.ours.value},
            related=self.findings(claim, self._genuine(claim.get("related_cells", {}))),
            on_other_data=self.findings(claim, others),
            time_shares=self._time_shares(claim, found),
            labels={code: result.dataset_label for code, result in self._real.items()},
        )

    def _is_genuine(self, code: str) -> bool:
        result = self._real.get(code)
        return result is not None and (result.data_kind, result.statistics) == (
            "real",
            paper_statistics(code),
        )

    def _genuine(self, epsilons: Mapping[str, Sequence[float]]) -> list[CellKey]:
        return [cell for cell in _cells(epsilons) if self._is_genuine(cell.dataset)]

    def _time_shares(self, claim: Claim, found: Findings) -> TimeShares:
        measure = claim.get("measure", "seconds")
        paper = paper_results(claim["experiment"])
        shares: TimeShares = {}
        differing = [cell for cell, f in found.items() if f.verdict is not Verdict.REPRODUCED and f.paper]
        for cell in differing if claim.get("kind") != "time-out" else []:
            for name in ("over", "under"):
                sides = side(claim, name, cell, self._everything), side(claim, name, cell, paper)
                for here, there in zip(*sides, strict=True):
                    if measure in here.measures and measure in there.measures:
                        of_method = shares.setdefault(cell.dataset, {}).setdefault(there.key.method, [])
                        of_method.append(here.measures[measure] / there.measures[measure])
        return shares

    def _judge_datasets(self, claim: Claim) -> Judgement:
        # A stream with other statistics than the catalogue expects stops its job, and says so.
        stopped = {cell.key.dataset for cell in self._everything.all if UNEXPECTED_STATISTICS in cell.reason}
        cells = [CellKey(code, "cap", None) for code in published()["datasets"]]
        found = {
            cell: self._dataset_finding(cell.dataset)
            for cell in cells
            if cell.dataset in self._real or cell.dataset in stopped
        }
        missing = [cell for cell in cells if cell not in found]
        return Judgement(claim, _combined(claim, found.values(), whole=not missing), found, missing)

    def _dataset_finding(self, code: str) -> Finding:
        updates = self._real[code].statistics["updates"] if code in self._real else None
        return Finding(
            Verdict.REPRODUCED if self._is_genuine(code) else Verdict.CONTRADICTED,
            Estimate(updates, updates, updates) if updates else None,
            (paper_statistics(code) or {})["updates"],
        )


def judge_claims(runs: Sequence[Row]) -> list[Judgement]:
    """Judge each claim of config/published.yaml: on the paper's own programs if they ran, or else on ours."""
    ours = Judge(runs)
    originals = Judge(runs, on_originals=True)
    judgements = []
    for claim in published()["claims"]:
        judged = ours.judge(claim)
        if originals.can_judge(claim) and (theirs := originals.judge(claim)).found:
            judged = replace(theirs, ours=judged)
        judgements.append(judged)
    return judgements


def papers_datasets_in(results: Results) -> set[str]:
    """The codes of the paper's datasets that were built, whole and from the real data."""
    built = {cell.key.dataset for cell in results.all if cell.data_kind == "real" and cell.statistics}
    return {code for code in built if paper_statistics(code)}


def is_about_the_paper(runs: Sequence[Row]) -> bool:
    """Whether a run has any of the paper's datasets, be it one that came out with other statistics."""
    has_wrong_size = any(
        UNEXPECTED_STATISTICS in run["reason"] and paper_statistics(run["dataset"]) for run in runs
    )
    return has_wrong_size or bool(papers_datasets_in(Results.of(runs)))


def _cells(epsilons: Mapping[str, Sequence[float]]) -> list[CellKey]:
    return [CellKey(code, "cap", Fraction(str(e))) for code, own in epsilons.items() for e in own]


def _combined(claim: Claim, findings: Collection[Finding], whole: bool) -> Verdict:
    verdicts = {finding.verdict for finding in findings}
    if claim.get("kind") == "counterexample" and Verdict.REPRODUCED in verdicts:
        return Verdict.REPRODUCED  # one is enough
    if verdicts.isdisjoint(AGAINST) and not all(finding.has_direction for finding in findings):
        return Verdict.INCONCLUSIVE
    if whole and claim.get("measure") == "scans" and verdicts == {Verdict.REPRODUCED}:
        ratios = [round(finding.ours.low, 1) for finding in findings if finding.ours]
        return Verdict.REPRODUCED if [min(ratios), max(ratios)] == claim["size"] else Verdict.OTHER_SIZE
    worst_first = *AGAINST, Verdict.OTHER_SIZE, Verdict.INCONCLUSIVE, Verdict.REPRODUCED
    verdict = next((one for one in worst_first if one in verdicts), Verdict.NOT_TESTED)
    in_part = {Verdict.REPRODUCED: Verdict.HOLDS_WHERE_RUN, Verdict.OTHER_SIZE: Verdict.OTHER_SIZE_WHERE_RUN}
    return verdict if whole else in_part.get(verdict, verdict)


class Agreement(Enum):
    """Whether the paper holds, over all the claims that were tested."""

    YES = auto()
    MOSTLY = auto()
    IN_PART = auto()
    NO = auto()
    UNKNOWN = auto()


class Losses(NamedTuple):
    """By the title of a rival, the cells in which it is clearly faster than CAP."""

    as_in_the_paper: dict[str, list[CellKey]]
    on_other_data: dict[str, list[CellKey]]


def overall_answer(judgements: Sequence[Judgement]) -> Agreement:
    """Whether the paper holds. Only a contradicted claim counts against it, and a wrong answer most."""
    tally = Counter(judged.verdict for judged in judgements)
    tested = tally.total() - tally[Verdict.NOT_TESTED]
    holding = sum(tally[verdict] for verdict in HOLDING)
    agreeing = holding + sum(tally[verdict] for verdict in SAME_DIRECTION)
    if not agreeing:
        return Agreement.NO if tally[Verdict.CONTRADICTED] else Agreement.UNKNOWN
    if holding == tested:
        return Agreement.YES
    has_wrong_answers = any(j.verdict is Verdict.CONTRADICTED and not is_timing(j.claim) for j in judgements)
    if agreeing >= MOSTLY * tested and not has_wrong_answers:
        return Agreement.MOSTLY
    return Agreement.IN_PART if tally[Verdict.CONTRADICTED] else Agreement.UNKNOWN


def losses(judgements: Sequence[Judgement]) -> Losses:
    """Where CAP is slower than a baseline as the paper says, or on data of which it says nothing."""
    found = Losses({}, {})
    for judged in (judged for judged in judgements if is_timing(judged.claim)):
        if "method" in judged.claim.get("under", {}):
            add_losses(found.as_in_the_paper, judged.found)
        add_losses(found.on_other_data, judged.on_other_data)
    return found


def add_losses(by_rival: dict[str, list[CellKey]], findings: Mapping[CellKey, Finding]) -> None:
    """Add the cells in which CAP is clearly the slower, under the title of the rival that wins."""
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
        if cap.measures.get("seconds")
        and other.measures.get("seconds")
        and Caveat.DISTURBED not in cap.caveats | other.caveats
    ]
