"""The jobs from records to runs.csv, and from there to the tables, the figures and the report.

What is rendered has a provenance file as its `output`, which says by content what it was made from.
"""

import hashlib
import json
from functools import cache
from pathlib import Path

from cap.errors import InputError
from cap.output.files import write_text
from cap_harness.analysis.runs import read_runs
from cap_harness.planning.plan import Plan
from cap_harness.rendering.outputs import planned_outputs
from cap_harness.results.collect import write_rows
from cap_harness.results.provenance import file_digest, renderer_version
from cap_harness.results.records import FORMAT_VERSION
from cap_harness.results.store import Store

_outputs = cache(planned_outputs)


def collect(plan: Plan, output: Path, experiment: str | None = None) -> None:
    """Write the table of runs of one experiment, or of all, once every cell is finished."""
    store = Store(plan)
    for cell in plan.cells_in(experiment):
        if cell.path in plan.runnable and not store.is_finished(cell):
            raise InputError(f"the code or the data of {cell.path} changed while the workflow ran")
    write_rows(store, experiment, output)


def update_stored_rows(plan: Plan) -> None:
    """Bring the tables of runs that exist up to date. Those of experiments that are now off are left."""
    store = Store(plan)
    for experiment in [None, *plan.experiments]:
        if (path := Path(plan.paths.rows(experiment))).exists():
            write_rows(store, experiment, path)


def render(plan: Plan, output: Path, rows: str) -> None:
    """Make the table, figure or report that `output` is named for, from a table of runs."""
    wanted = _outputs(plan).get(output.stem)
    content, runs = (Path(rows).read_bytes(), read_runs(Path(rows))) if rows else (b"", [])
    if wanted and wanted.form == "table":
        from cap_harness.rendering.table_files import write_table

        write_table(wanted, runs, Path(plan.paths.tables))
    elif wanted:
        from cap_harness.rendering.figures import write_figure

        write_figure(wanted, runs, Path(plan.paths.figures))
    else:
        from cap_harness.rendering.report import write_report

        write_report(runs, Path(plan.paths.results))
    write_text(output, _provenance_text(plan, output.stem, content))


def rendering_targets(plan: Plan) -> list[str]:
    """The names of what a plan renders, such as table-quality."""
    return [*_outputs(plan), "report"]


def rows_of(plan: Plan, target: str) -> list[str]:
    """The table of runs that a target is made from: one experiment's, all of runs.csv, or none."""
    if (wanted := _outputs(plan).get(target)) and wanted.name == "certificate":
        return []
    return [plan.paths.rows(wanted and wanted.experiment)]


def all_rendered_files(plan: Plan) -> list[str]:
    """The files of the default target."""
    return [file for target in rendering_targets(plan) for file in plan.paths.rendered(target)]


def is_rendered(plan: Plan, target: str) -> bool:
    """Whether a target's files are what its rows and the code now give."""
    stored = Path(plan.paths.provenance(target))
    rows = filter(Path.exists, map(Path, rows_of(plan, target)))
    wanted = _provenance_text(plan, target, b"".join(map(Path.read_bytes, rows)))
    return stored.exists() and stored.read_bytes() == wanted.encode()


def _provenance_text(plan: Plan, target: str, rows: bytes) -> str:
    made_from = {"rows_sha256": hashlib.sha256(rows).hexdigest(), "code": renderer_version()}
    files = {path: file_digest(path) for path in plan.paths.rendered(target)}
    return json.dumps({"format_version": FORMAT_VERSION, **made_from, "sha256": files}) + "\n"
