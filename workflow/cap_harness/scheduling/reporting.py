"""The jobs from records to runs.csv, and from there to the tables, the figures and the report.

What is rendered has a provenance file as its `output`, which says by content what it was made from.
"""

import hashlib
import json
from pathlib import Path

from cap.errors import InputError
from cap.files import write_text
from cap_harness.planning.plan import Plan
from cap_harness.rendering.outputs import (
    FIGURE_SUFFIXES,
    MEASURED_FIGURES,
    OTHER_FIGURES,
    TABLE_SUFFIXES,
    TABLES,
)
from cap_harness.rendering.runs import read_runs
from cap_harness.results.cache import Cache
from cap_harness.results.collect import runs_text, waiting_cells
from cap_harness.results.provenance import file_digest, renderer_version
from cap_harness.results.records import FORMAT_VERSION


def collect(plan: Plan, output: Path, experiment: str | None = None) -> None:
    cache = Cache(plan)
    if waiting := waiting_cells(cache, experiment):
        raise InputError(f"the code or the data of {waiting[0].path} changed while the workflow ran")
    write_text(output, runs_text(cache, experiment))


def update_stored_rows(plan: Plan) -> None:
    """Bring the tables of runs that exist up to date. Those of experiments that are now off are left."""
    cache = Cache(plan)
    for experiment in [None, *plan.experiments]:
        path = Path(plan.rows(experiment))
        if path.exists() and path.read_bytes() != (text := runs_text(cache, experiment)).encode():
            write_text(path, text)


def render(plan: Plan, output: Path, rows: str) -> None:
    kind, _, name = output.stem.partition("-")
    content, runs = (Path(rows).read_bytes(), read_runs(Path(rows))) if rows else (b"", [])
    if kind == "table":
        from cap_harness.rendering.table_files import write_table

        write_table(name, runs, Path(plan.results, "tables"))
    elif kind == "figure":
        from cap_harness.rendering.figures import write_figure

        write_figure(name, runs, Path(plan.figures))
    else:
        from cap_harness.rendering.report import write_report

        write_report(runs, Path(plan.results))
    write_text(output, provenance_text(plan, output.stem, content))


def rendering_targets(plan: Plan) -> list[str]:
    figures = [
        *OTHER_FIGURES,
        *(name for name, shown in MEASURED_FIGURES.items() if shown in plan.experiments),
    ]
    tables = [f"table-{name}" for name in TABLES if name in plan.experiments]
    return [*tables, "table-speedups", *(f"figure-{name}" for name in figures), "report"]


def rows_of(plan: Plan, target: str) -> list[str]:
    """The table of runs that a target is made from: one experiment's, all of runs.csv, or none."""
    kind, _, name = target.partition("-")
    if name == "certificate":
        return []
    return [plan.rows(name if kind == "table" and name in TABLES else MEASURED_FIGURES.get(name))]


def all_rendered_files(plan: Plan) -> list[str]:
    return [file for target in rendering_targets(plan) for file in rendered_files(plan, target)]


def rendered_files(plan: Plan, target: str) -> list[str]:
    kind, _, name = target.partition("-")
    if kind == "table":
        return [f"{plan.results}/tables/{name}{suffix}" for suffix in TABLE_SUFFIXES]
    if kind == "figure":
        return [f"{plan.figures}/{name}{suffix}" for suffix in FIGURE_SUFFIXES]
    return [f"{plan.results}/report.html", f"{plan.results}/claims.csv"]


def provenance_text(plan: Plan, target: str, rows: bytes) -> str:
    made_from = {"rows_sha256": hashlib.sha256(rows).hexdigest(), "code": renderer_version()}
    files = {path: file_digest(path) for path in rendered_files(plan, target)}
    return json.dumps({"format_version": FORMAT_VERSION, **made_from, "sha256": files}) + "\n"
