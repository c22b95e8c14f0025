"""All outputs at once, outside Snakemake's rules."""

from pathlib import Path

from cap_harness.outputs import MEASURED_FIGURES, TABLES
from cap_harness.rendering.figures import write_figure
from cap_harness.rendering.report import shown, write_report
from cap_harness.rendering.runs import read_runs
from cap_harness.rendering.table_files import write_table


def render_all(runs_path: Path, results: Path, figures: Path) -> None:
    runs = read_runs(runs_path)
    for name in shown(TABLES, runs):
        write_table(name, runs, results / "tables")
    for name in ["certificate", *shown(MEASURED_FIGURES, runs)]:
        write_figure(name, runs, figures)
    write_report(runs, results)
