"""Made-up rows of runs.csv."""

from cap.output.spreadsheet import csv_text
from cap_harness.analysis.published import paper_statistics
from cap_harness.results.runs_format import COLUMNS


def run(method, seconds=1, dataset="AU", epsilon="1", experiments="running-time:1800", **changes):
    row = {
        "format_version": 1,
        "query_factor": 1,
        "vertex_percent": 100,
        "query_mode": "sets",
        "status": "ok",
    }
    row |= {"dataset": dataset, "dataset_title": dataset, "data_kind": "real", "verification": "recounted"}
    row |= {"method": method, "method_title": method, "epsilon": epsilon, "experiments": experiments}
    row |= {"seconds": seconds, "update_seconds": seconds / 2, "wall_seconds": seconds + 1, "min_ratio": 1}
    row["guarantee"] = "none" if method == "udshp" else "approximate"
    row |= (paper_statistics(dataset) or paper_statistics("AU")) | changes
    return {column: str(row.get(column, "")) for column in COLUMNS}


def write_runs(path, runs):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(csv_text([COLUMNS, *(row.values() for row in runs)]), encoding="utf-8")
