"""Rendering a whole folder of tables, figures and the report at once, outside Snakemake's rules."""

from collections.abc import Sequence
from pathlib import Path

from cap.errors import InputError
from cap.output.files import write_text
from cap_harness.analysis.merging import merged
from cap_harness.analysis.runs import read_results
from cap_harness.planning.plan import Plan
from cap_harness.rendering.figures import write_figure
from cap_harness.rendering.outputs import outputs_of
from cap_harness.rendering.report import write_report
from cap_harness.rendering.table_files import write_table
from cap_harness.results.collect import as_csv, write_rows
from cap_harness.results.store import Store
from cap_harness.results.upgrade import upgrade


def render_all(stored: Path, results: Path, figures: Path) -> None:
    """Render a runs.csv, or the tables of runs in a results folder."""
    runs = read_results(stored)
    for output in outputs_of(runs):
        if output.form == "table":
            write_table(output, runs, results / "tables")
        else:
            write_figure(output, runs, figures)
    write_report(runs, results)


def render_merged(stored: Sequence[Path], output: Path) -> None:
    """Write the runs of several folders as one runs.csv, and render that."""
    folders = [path if path.is_dir() or path.name != "runs.csv" else path.parent for path in stored]
    if output.resolve() in (path.resolve() for path in folders):
        raise InputError(f"{output}: the merged runs.csv would replace this input's; give -o a new folder")
    labels = [folder.resolve().name for folder in folders]
    labels = labels if len(set(labels)) == len(labels) else list(map(str, folders))
    rows = merged(dict(zip(labels, map(read_results, stored), strict=True)))
    write_text(output / "runs.csv", as_csv(rows))
    render_all(output / "runs.csv", output, output / "figures")


def render_finished(plan: Plan, output: Path | None = None) -> Path:
    """Render whatever a workflow has stored so far, in its own folders or in `output`. Returns the report."""
    results, figures = (
        (output, output / "figures") if output else (Path(plan.paths.results), Path(plan.paths.figures))
    )
    store = Store(plan)
    for variant in {cell.variant for cell in plan.shown_cells}:
        upgrade(store, variant, moves_files=False)
    for experiment in [None, *plan.experiments]:
        write_rows(
            store, experiment, results / Path(plan.paths.rows(experiment)).relative_to(plan.paths.results)
        )
    render_all(results / "runs.csv", results, figures)
    return results / "report.html"
