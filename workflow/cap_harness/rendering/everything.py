"""All outputs at once, outside Snakemake's rules."""

from pathlib import Path

from cap_harness.analysis.runs import read_results
from cap_harness.planning.plan import Plan
from cap_harness.rendering.figures import write_figure
from cap_harness.rendering.outputs import TABLES
from cap_harness.rendering.report import shown, shown_figures, write_report
from cap_harness.rendering.table_files import write_table
from cap_harness.results.collect import write_rows
from cap_harness.results.store import Store
from cap_harness.results.upgrade import upgrade


def render_all(stored: Path, results: Path, figures: Path) -> None:
    """Render a runs.csv, or the tables of runs in a results folder."""
    runs = read_results(stored)
    for name in [*shown(TABLES, runs), "speedups"]:
        write_table(name, runs, results / "tables")
    for name in shown_figures(runs):
        write_figure(name, runs, figures)
    write_report(runs, results)


def render_finished(plan: Plan, output: Path | None = None) -> Path:
    """Render whatever a workflow has stored so far, in its own folders or in `output`. Returns the report."""
    results, figures = (output, output / "figures") if output else (Path(plan.results), Path(plan.figures))
    store = Store(plan)
    for variant in {cell.variant for cell in plan.shown_cells}:
        upgrade(store, variant, moves_files=False)
    for experiment in [None, *plan.experiments]:
        write_rows(store, experiment, results / Path(plan.rows(experiment)).relative_to(plan.results))
    render_all(results / "runs.csv", results, figures)
    return results / "report.html"
