"""Judging the paper's claims from our runs. docs/claims.md states the rule."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cap_harness.rendering.claim_cells import (
    CONTRADICTED,
    INCONCLUSIVE,
    OTHER_SIZE,
    REPRODUCED,
    Claim,
    Finding,
    examine,
    is_timing,
)
from cap_harness.rendering.evidence import describe, which_side_moved
from cap_harness.rendering.intervals import noise_floor
from cap_harness.rendering.published import paper_statistics, published
from cap_harness.rendering.results import Key, Results
from cap_harness.rendering.runs import Run

NOT_TESTED = "not tested"
IN_PART = {REPRODUCED: "holds where run", OTHER_SIZE: "different ratio where run"}
"""What a verdict becomes when some of the claim's cells did not run."""
VERDICTS = (
    REPRODUCED,
    IN_PART[REPRODUCED],
    OTHER_SIZE,
    IN_PART[OTHER_SIZE],
    INCONCLUSIVE,
    CONTRADICTED,
    NOT_TESTED,
)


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
    derived: str
    """What we work out from the paper's numbers, and it does not say itself."""
    command: str
    """What would run the cells that did not."""
    kind: str
    """`timing`, or `exact` for a claim that does not depend on the machine."""
    which_side_moved: str = ""


class Judge:
    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs, self._everything = runs, Results.of(runs)
        self._floor = noise_floor(self._everything)
        self._real = {
            result.key.dataset: result.statistics
            for result in self._everything.all
            if (result.key.query_factor, result.key.vertex_percent, result.data_kind) == (1, 100, "real")
            and result.statistics
        }

    def findings(self, claim: Claim, cells: Sequence[Key] | None = None) -> dict[Key, Finding]:
        """By default in the claim's own cells, of which only the paper's own streams count."""
        if cells is None:
            cells = [cell for cell in _cells(claim) if self._is_genuine(cell.dataset)]
        # A cell shared with the claim's experiment is held to that experiment's time limit.
        results = Results([*self._everything.all, *Results.of(self._runs, claim["experiment"]).all])
        return {cell: finding for cell in cells if (finding := examine(claim, cell, results, self._floor))}

    def verdict(self, claim: Claim) -> Verdict:
        if claim.get("kind") == "datasets":
            return self._datasets_verdict(claim)
        cells, found, own = _cells(claim), self.findings(claim), Results.of(self._runs, claim["experiment"])
        missing = [cell for cell in cells if cell not in found]
        evidence = [describe(found, claim)]
        if missing and not own.all:
            evidence.append(f"The experiment {claim['experiment']} is switched off in this run.")
        elif absent := dict.fromkeys(cell.dataset for cell in cells if not self._is_genuine(cell.dataset)):
            evidence.append(f"The paper's {', '.join(absent)} did not run.")
        if own.all and (unfinished := sum(self._is_genuine(cell.dataset) for cell in missing)):
            evidence.append(f"Cells with no result, or only an inferred one: {unfinished}.")
        if claim.get("where_it_finishes"):
            beyond = [
                Key(code, "cap", e)
                for code in claim["cells"]
                if self._is_genuine(code)
                for e in own.epsilons()
            ]
            found_beyond = self.findings(claim, [cell for cell in beyond if cell not in cells])
            if finished := {
                cell: f._replace(verdict="") for cell, f in found_beyond.items() if f.ours and f.ours.value
            }:
                evidence.append(f"It also finishes where the paper's does not. {describe(finished, claim)}")
        others = [
            Key(code, "cap", epsilon)
            for code in own.datasets()
            if code in self._real and not paper_statistics(code)
            for epsilon in dict.fromkeys(cell.epsilon for cell in cells)
        ]
        elsewhere = {cell: f._replace(verdict="") for cell, f in self.findings(claim, others).items()}
        other_data = "" if claim.get("kind") == "values" else describe(elsewhere, claim)
        verdict = _combined(claim, found.values(), whole=not missing)
        evidence_text, not_run = " ".join(filter(None, evidence)), [cell.dataset for cell in missing]
        judged = _verdict(claim, verdict, len(found), len(cells), evidence_text, other_data, not_run)
        return replace(judged, which_side_moved=which_side_moved(found, claim, self._everything))

    def _is_genuine(self, code: str) -> bool:
        return self._real.get(code) == paper_statistics(code)

    def _datasets_verdict(self, claim: Claim) -> Verdict:
        codes = list(published()["datasets"])
        # A stream with other statistics than the catalogue expects stops its job, and says so.
        stopped = {
            result.key.dataset for result in self._everything.all if ", but expected " in result.reason
        }
        built = [code for code in codes if code in self._real or code in stopped]
        differing = [code for code in built if not self._is_genuine(code)]
        missing = [code for code in codes if code not in built]
        findings = [Finding(CONTRADICTED if code in differing else REPRODUCED) for code in built]
        parts = {
            "Differ": differing,
            "Equal": [code for code in built if code not in differing],
            "Not built from the whole real data": missing,
        }
        evidence = " ".join(f"{label}: {', '.join(found)}." for label, found in parts.items() if found)
        return _verdict(
            claim,
            _combined(claim, findings, whole=not missing),
            len(built),
            len(codes),
            evidence,
            "",
            missing,
        )


def judge_claims(runs: Sequence[Run]) -> list[Verdict]:
    return list(map(Judge(runs).verdict, published()["claims"]))


def _cells(claim: Claim) -> list[Key]:
    return [Key(code, "cap", Fraction(str(e))) for code, epsilons in claim["cells"].items() for e in epsilons]


def _combined(claim: Claim, findings: Collection[Finding], whole: bool) -> str:
    verdicts = {finding.verdict for finding in findings}
    if claim.get("kind") == "counterexample" and REPRODUCED in verdicts:
        return REPRODUCED  # one is enough
    if CONTRADICTED not in verdicts and not all(finding.has_direction for finding in findings):
        return INCONCLUSIVE
    if whole and claim.get("measure") == "scans" and verdicts == {REPRODUCED}:
        ratios = [round(finding.ours.low, 1) for finding in findings if finding.ours]
        return REPRODUCED if [min(ratios), max(ratios)] == claim["size"] else OTHER_SIZE
    verdict = next(
        (v for v in (CONTRADICTED, OTHER_SIZE, INCONCLUSIVE, REPRODUCED) if v in verdicts), NOT_TESTED
    )
    return verdict if whole else IN_PART.get(verdict, verdict)


def _verdict(
    claim: Claim, verdict: str, cells_run: int, cells: int, evidence: str, other: str, missing: Sequence[str]
) -> Verdict:
    experiments = ",".join([claim["experiment"], *claim.get("also_needs", [])])
    command = f"cap reproduce --experiments {experiments} --datasets {','.join(dict.fromkeys(missing))}"
    return Verdict(
        claim=claim["id"],
        experiment=claim["experiment"],
        statement=claim["statement"],
        verdict=verdict,
        cells_run=cells_run,
        cells=cells,
        evidence=evidence,
        other_data=other,
        caveat=claim.get("caveat", "") if cells_run or other else "",
        derived=claim.get("derived", ""),
        command=command if missing else "",
        kind="timing" if is_timing(claim) else "exact",
    )
