"""claims.csv, and report.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import jinja2

from cap.files import write_text
from cap.spreadsheet import csv_text
from cap_harness.analysis import claim_cells, intervals
from cap_harness.analysis.claims import judge_claims
from cap_harness.analysis.published import beside_the_papers, paper_statistics, published
from cap_harness.analysis.results import Results
from cap_harness.analysis.runs import Row, kinds_of
from cap_harness.analysis.sharing import sharing_cost
from cap_harness.analysis.speedups import summaries
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.figures import CAPTIONS, figure_bytes
from cap_harness.rendering.outputs import Shown, outputs_of
from cap_harness.rendering.tables import build_table
from cap_harness.rendering.verdicts import ClaimRow, claim_row
from cap_harness.rendering.wording import FOOTNOTES, MARKS, VERDICTS, marks, shown_ratio
from cap_harness.results.runs_format import WAITING
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.parameters import family


def write_report(runs: Sequence[Row], folder: Path) -> None:
    """Write report.html and claims.csv into a folder."""
    verdicts = list(map(claim_row, judge_claims(runs)))
    write_text(folder / "claims.csv", csv_text([ClaimRow._fields, *verdicts]))

    timed = [run for run in runs if run["method"]]
    results, outputs = Results.of(timed), outputs_of(runs)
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
        shown.name: (CAPTIONS[shown.layout], base64.b64encode(figure_bytes(shown, runs, "png")).decode())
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
        footnotes=FOOTNOTES,
        lead=intervals.LEAD_ACROSS_MACHINES,
        verdicts=verdicts,
        tally=Counter(verdict.verdict for verdict in verdicts),
        rule=claim_cells,
        order=VERDICTS.values(),
        contradicted=VERDICTS[claim_cells.Verdict.CONTRADICTED],
        not_tested=VERDICTS[claim_cells.Verdict.NOT_TESTED],
        shown_ratio=shown_ratio,
        marks_for=marks,
        once=intervals.SINGLE_RUN_FACTOR,
        control=intervals.control(results),
        sharing=sharing_cost(results),
        headlines={claim["id"]: claim["headline"] for claim in published()["claims"] if "headline" in claim},
        papers_data=[
            code
            for code, result in results.datasets().items()
            if paper_statistics(code) and result.data_kind == "real" and result.statistics
        ],
        all_papers_data=list(published()["datasets"]),
        numbers=published()["numbers"],
        own_experiments={name: like for name, like in kinds_of(runs).items() if name != like},
        outputs=outputs,
        tables=tables,
        figures=figures,
        cells=results.all,
        marks=MARKS,
        waiting=any(run["reason"] == WAITING for run in runs),
        epsilon_text=epsilon_text,
        statuses=Counter(run["status"] for run in timed),
        checks=Counter(run["verification"] for run in timed if run["status"] == "ok"),
        distinct=lambda column: sorted({run[column] for run in runs} - {""}),
    )
    write_text(folder / "report.html", page)
