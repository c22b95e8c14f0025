"""claims.csv, and report.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import jinja2

from cap.output.files import write_text
from cap.output.spreadsheet import csv_text
from cap_harness.analysis import findings, ratios
from cap_harness.analysis.cells import Results
from cap_harness.analysis.claims import Judgement, is_about_the_paper, judge_claims
from cap_harness.analysis.lemmas import trials
from cap_harness.analysis.published import beside_the_papers, paper_datasets, published
from cap_harness.analysis.runs import CellKey, Row, kinds_of, timed_runs
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering import lemmas, wording
from cap_harness.rendering.claim_figure import draw_claim, plotted_cells
from cap_harness.rendering.entries import ResultTable, build_table, is_not_run
from cap_harness.rendering.figures import drawn, figure_bytes
from cap_harness.rendering.first_screen import main_findings, overview
from cap_harness.rendering.outputs import Output, outputs_of
from cap_harness.rendering.verdicts import ORIGINALS, ClaimRow, claim_row
from cap_harness.rendering.work import leads_from_queries
from cap_harness.results.runs_format import NOT_AT_HAND, WAITING
from cap_harness.settings.experiments import AGAINST_THE_PAPER, KINDS, OVERALL
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.own_methods import family

Context = dict[str, Any]
"""Values for the templates, by name."""


def write_report(runs: Sequence[Row], folder: Path) -> None:
    """Write report.html and claims.csv. Without any of the paper's datasets, the page is about the others."""
    judgements = judge_claims(runs)
    write_text(folder / "claims.csv", csv_text([ClaimRow._fields, *map(claim_row, judgements)]))
    if is_about_the_paper(runs):
        context = _context(runs, about_the_paper=True) | _on_the_paper(runs, judgements)
    else:
        absent = _absent_datasets(runs)
        runs = [run for run in runs if run["dataset"] not in absent]
        context = _context(runs, about_the_paper=False) | {"absent": absent}
    loader = jinja2.PackageLoader("cap_harness.rendering")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    write_text(folder / "report.html", environment.get_template("report.html").render(context))


def _absent_datasets(runs: Sequence[Row]) -> list[str]:
    """The datasets that are not at hand."""
    present = {run["dataset"] for run in runs if not run["reason"].startswith(NOT_AT_HAND)}
    return list(dict.fromkeys(run["dataset"] for run in runs if run["dataset"] not in present))


def _context(runs: Sequence[Row], *, about_the_paper: bool) -> Context:
    """What every report shows."""
    timed = timed_runs(runs)
    results = Results.of(timed)
    everything = Results.of(runs)
    outputs = outputs_of(runs)
    kinds = kinds_of(runs)
    analysed = Results.of(runs, "analysis")
    subject = results.methods().get(results.subject, "CAP" if results.subject == "cap" else results.subject)
    leads_with_speedups = results.subject != "cap" or not about_the_paper
    if results.subject != "cap":
        title = f"{subject} beside CAP"
    elif about_the_paper:
        title = "Does the CAP paper hold?"
    else:
        title = f"CAP on {wording.listed(everything.datasets()) or 'no data'}"
    pictured = [o for o in outputs if o.form == "figure" and (leads_with_speedups or o.name != "speedups")]
    if about_the_paper:
        pictured.append(Output("against-the-paper", AGAINST_THE_PAPER))
    whole = {r.key.dataset: r for r in everything.all if r.statistics and r.key == CellKey(*r.key[:3])}
    titles = {code: row[0] for code, row in published()["datasets"].items()} if about_the_paper else {}
    return {
        "title": title,
        "about_the_paper": about_the_paper,
        "subject": subject if leads_with_speedups else None,
        "streams": whole.values(),
        "rivals": ratios.summaries(results),
        "outputs": outputs,
        "tables": {
            output.name: _table(output, runs, results, about_the_paper)
            for output in outputs
            if output.form == "table" and output.name != "numbers"
        },
        "figures": {
            output.name: (
                output.layout.caption,
                _text(figure_bytes(output, runs, "png", labels_stand_ins=about_the_paper)),
            )
            for output in pictured
        },
        "built_in_experiments": [name for name, like in kinds.items() if name == like],
        "own_experiments": {name: like for name, like in kinds.items() if name != like},
        "beyond_the_paper": {
            name: kind for name, kind in KINDS.items() if name not in published()["numbers"]
        },
        "overall_tables": {name: layout for name, layout in OVERALL["table"].items() if layout.heading},
        "lemma_findings": lemmas.lemma_findings(analysed),
        "lemma_trials": trials(lemmas.finished(analysed)).values(),
        "leads_from_queries": leads_from_queries(results),
        "cells": results.all + analysed.all,
        "statuses": Counter(run["status"] for run in runs if run["method"]),
        "checks": Counter(run["verification"] for run in runs if run["status"] == "ok"),
        "shares_machine": any(run["run_alone"] == "0" for run in timed),
        "waiting": any(run["reason"] == WAITING for run in runs),
        "control": ratios.control(results),
        "sharing": ratios.sharing_cost(results),
        "shared_over_cpu": ratios.shared_time_over_cpu_time(results),
        "datasets": titles | {code: result.dataset_title for code, result in everything.datasets().items()},
        "methods": {BUILT_IN[m].title: BUILT_IN[m].description for m in results.methods() if m in BUILT_IN},
        "distinct": lambda column: sorted({run[column] for run in runs} - {""}),
        "wording": wording,
        "is_not_run": is_not_run,
        "epsilon_text": epsilon_text,
    }


def _table(output: Output, runs: Sequence[Row], timed: Results, about_the_paper: bool) -> ResultTable:
    """Build a table for the page, where an experiment's has the paper's values beside ours."""
    if output.experiment is None:
        return build_table(output.layout, timed)
    results = Results.of(runs, output.experiment)
    return build_table(output.layout, beside_the_papers(results, output.name) if about_the_paper else results)


def _on_the_paper(runs: Sequence[Row], judgements: Sequence[Judgement]) -> Context:
    """What paper.html shows."""
    added = {run["method_title"] for run in runs if run["method"] and family(run["method"]) not in BUILT_IN}
    return {
        "overview": overview(judgements, Results.of(runs)),
        "findings": main_findings(judgements, Results.of(runs, "running-time")),
        "added_methods": sorted(added),
        "verdicts": list(map(claim_row, judgements)),
        "claim_plots": {
            judged.claim["id"]: _text(drawn(partial(draw_claim, judged=judged), "svg"))
            for judged in judgements
            if plotted_cells(judged)
        },
        "not_tested": wording.VERDICTS[findings.Verdict.NOT_TESTED],
        "originals": ORIGINALS,
        "rule": findings,
        "ratios": ratios,
        "numbers": published()["numbers"],
        "without_runs": partial(_datasets_without_runs, runs),
    }


def _text(picture: bytes) -> str:
    return base64.b64encode(picture).decode()


def _datasets_without_runs(runs: Sequence[Row], experiment: str) -> list[str]:
    ran = {r.key.dataset for r in Results.of(runs, experiment).all if r.statistics and r.data_kind == "real"}
    return [code for code in paper_datasets(experiment) if code not in ran]
