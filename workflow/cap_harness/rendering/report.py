"""claims.csv, and report.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path

import jinja2

from cap.files import write_text
from cap_harness.outputs import MEASURED_FIGURES, TABLES
from cap_harness.plan import epsilon_text
from cap_harness.rendering import claims
from cap_harness.rendering.figures import CAPTIONS, figure_bytes
from cap_harness.rendering.published import paper_results
from cap_harness.rendering.results import MARKS, Results
from cap_harness.rendering.runs import Run, experiments_of
from cap_harness.rendering.tables import build_table
from cap_harness.runs_format import WAITING
from cap_harness.spreadsheet import csv_text


def shown(names: Sequence[str], runs: Sequence[Run]) -> list[str]:
    """Those of these experiments that have rows."""
    present = {name for run in runs for name in experiments_of(run)}
    return [name for name in names if name in present]


def write_report(runs: Sequence[Run], folder: Path) -> None:
    verdicts = claims.judge_claims(runs)
    header = [field.name for field in fields(claims.Verdict)]
    write_text(folder / "claims.csv", csv_text([header, *map(astuple, verdicts)]))

    tables = {}
    for name in shown(TABLES, runs):
        paper = paper_results(name)
        tables[name] = (
            build_table(name, Results.of(runs, name)),
            build_table(name, paper) if paper.all else None,
        )
    figures = {
        name: (CAPTIONS[name], base64.b64encode(figure_bytes(name, runs, "png")).decode())
        for name in ["certificate", *shown(MEASURED_FIGURES, runs)]
    }
    timed = [run for run in runs if run["method"]]
    loader = jinja2.PackageLoader("cap_harness.rendering")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    page = environment.get_template("report.html").render(
        verdicts=verdicts,
        tally=Counter(verdict.verdict for verdict in verdicts),
        rule=claims,
        tables=tables,
        figures=figures,
        cells=Results.of(timed).all,
        marks=MARKS,
        waiting=any(run["reason"] == WAITING for run in runs),
        epsilon_text=epsilon_text,
        statuses=Counter(run["status"] for run in timed),
        checks=Counter(run["verification"] for run in timed if run["status"] == "ok"),
        distinct=lambda column: sorted({run[column] for run in runs} - {""}),
    )
    write_text(folder / "report.html", page)
