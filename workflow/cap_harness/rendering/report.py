"""claims.csv, and report.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import jinja2

from cap.output.files import write_text
from cap.output.spreadsheet import csv_text
from cap_harness.analysis import claim_cells, intervals
from cap_harness.analysis.claims import judge_claims
from cap_harness.analysis.published import beside_the_papers, paper_datasets, published
from cap_harness.analysis.results import Results
from cap_harness.analysis.runs import Row, kinds_of
from cap_harness.analysis.sharing import shared_time_over_cpu_time, sharing_cost
from cap_harness.analysis.speedups import summaries
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering import wording
from cap_harness.rendering.claim_figure import draw_claim, plotted_cells
from cap_harness.rendering.entries import is_not_run
from cap_harness.rendering.figures import CAPTIONS, drawn, figure_bytes
from cap_harness.rendering.findings import main_findings, overview
from cap_harness.rendering.outputs import Shown, outputs_of
from cap_harness.rendering.tables import build_table
from cap_harness.rendering.verdicts import ClaimRow, claim_row
from cap_harness.results.runs_format import WAITING
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.parameters import family


def write_report(runs: Sequence[Row], folder: Path) -> None:
    """Write report.html and claims.csv into a folder."""
    judgements = judge_claims(runs)
    verdicts = list(map(claim_row, judgements))
    write_text(folder / "claims.csv", csv_text([ClaimRow._fields, *verdicts]))

    timed = [run for run in runs if run["method"]]
    results, outputs, everything = Results.of(timed), outputs_of(runs), Results.of(runs)
    tables = {
        shown.name: build_table(
            shown.layout,
            beside_the_papers(Results.of(runs, shown.name), shown.name) if shown.experiment else results,
        )
        for shown in outputs
        if shown.form == "table" and shown.layout != "numbers"
    }
    pictured = [
        shown
        for shown in outputs
        if shown.form == "figure" and (shown.name, results.subject) != ("speedups", "cap")
    ]
    figures = {
        shown.name: (CAPTIONS[shown.layout], _text(figure_bytes(shown, runs, "png", labels_stand_ins=True)))
        for shown in [*pictured, Shown("figure", "against-the-paper", "against-the-paper")]
    }
    loader = jinja2.PackageLoader("cap_harness.rendering")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    page = environment.get_template("report.html").render(
        subject=results.methods().get(results.subject, results.subject) if results.subject != "cap" else None,
        rivals=summaries(results),
        added_methods=sorted({run["method_title"] for run in timed if family(run["method"]) not in BUILT_IN}),
        overview=overview(judgements, everything),
        findings=main_findings(judgements, Results.of(runs, "running-time")),
        verdicts=verdicts,
        claim_plots={
            judged.claim["id"]: _text(drawn(partial(draw_claim, judged=judged), "svg"))
            for judged in judgements
            if plotted_cells(judged)
        },
        not_tested=wording.VERDICTS[claim_cells.Verdict.NOT_TESTED],
        rule=claim_cells,
        intervals=intervals,
        wording=wording,
        control=intervals.control(results),
        sharing=sharing_cost(results),
        shared_over_cpu=shared_time_over_cpu_time(results),
        numbers=published()["numbers"],
        without_runs=partial(_datasets_without_runs, runs),
        datasets={code: row[0] for code, row in published()["datasets"].items()}
        | {code: result.dataset_title for code, result in everything.datasets().items()},
        methods={
            BUILT_IN[name].title: wording.METHODS[name] for name in results.methods() if name in BUILT_IN
        },
        own_experiments={name: like for name, like in kinds_of(runs).items() if name != like},
        outputs=outputs,
        tables=tables,
        figures=figures,
        is_not_run=is_not_run,
        cells=results.all,
        waiting=any(run["reason"] == WAITING for run in runs),
        epsilon_text=epsilon_text,
        statuses=Counter(run["status"] for run in timed),
        checks=Counter(run["verification"] for run in timed if run["status"] == "ok"),
        distinct=lambda column: sorted({run[column] for run in runs} - {""}),
    )
    write_text(folder / "report.html", page)


def _text(picture: bytes) -> str:
    return base64.b64encode(picture).decode()


def _datasets_without_runs(runs: Sequence[Row], experiment: str) -> list[str]:
    ran = {r.key.dataset for r in Results.of(runs, experiment).all if r.statistics and r.data_kind == "real"}
    return [code for code in paper_datasets(experiment) if code not in ran]
