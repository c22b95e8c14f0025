"""claims.csv, and report.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import jinja2

from cap.output.files import write_text
from cap.output.spreadsheet import csv_text
from cap_harness.analysis import findings, ratios
from cap_harness.analysis.cells import Results
from cap_harness.analysis.claims import judge_claims
from cap_harness.analysis.published import beside_the_papers, paper_datasets, published
from cap_harness.analysis.ratios import shared_time_over_cpu_time, sharing_cost, summaries
from cap_harness.analysis.runs import Row, kinds_of
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering import wording
from cap_harness.rendering.claim_figure import draw_claim, plotted_cells
from cap_harness.rendering.entries import build_table, is_not_run
from cap_harness.rendering.figures import drawn, figure_bytes
from cap_harness.rendering.first_screen import main_findings, overview
from cap_harness.rendering.outputs import Output, outputs_of
from cap_harness.rendering.verdicts import ClaimRow, claim_row
from cap_harness.results.runs_format import WAITING
from cap_harness.settings.experiments import AGAINST_THE_PAPER, KINDS, OVERALL
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.own_methods import family


def write_report(runs: Sequence[Row], folder: Path) -> None:
    """Write report.html and claims.csv into a folder."""
    judgements = judge_claims(runs)
    verdicts = list(map(claim_row, judgements))
    write_text(folder / "claims.csv", csv_text([ClaimRow._fields, *verdicts]))

    timed = [run for run in runs if run["method"]]
    results = Results.of(timed)
    outputs = outputs_of(runs)
    everything = Results.of(runs)
    tables = {
        output.name: build_table(
            output.layout,
            beside_the_papers(Results.of(runs, output.name), output.name) if output.experiment else results,
        )
        for output in outputs
        if output.form == "table" and output.name != "numbers"
    }
    pictured = [
        output
        for output in outputs
        if output.form == "figure" and (output.name, results.subject) != ("speedups", "cap")
    ]
    figures = {
        output.name: (
            output.layout.caption,
            _text(figure_bytes(output, runs, "png", labels_stand_ins=True)),
        )
        for output in [*pictured, Output("against-the-paper", AGAINST_THE_PAPER)]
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
        not_tested=wording.VERDICTS[findings.Verdict.NOT_TESTED],
        rule=findings,
        ratios=ratios,
        wording=wording,
        control=ratios.control(results),
        sharing=sharing_cost(results),
        shared_over_cpu=shared_time_over_cpu_time(results),
        numbers=published()["numbers"],
        without_runs=partial(_datasets_without_runs, runs),
        datasets={code: row[0] for code, row in published()["datasets"].items()}
        | {code: result.dataset_title for code, result in everything.datasets().items()},
        methods={
            BUILT_IN[name].title: BUILT_IN[name].description for name in results.methods() if name in BUILT_IN
        },
        own_experiments={name: like for name, like in kinds_of(runs).items() if name != like},
        outputs=outputs,
        beyond_the_paper={
            name: layout for name, layout in KINDS.items() if name not in published()["numbers"]
        },
        overall_tables={name: layout for name, layout in OVERALL["table"].items() if layout.heading},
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
