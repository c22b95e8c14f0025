"""Gathering the records into runs.csv, from which every table and figure is made."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

from cap.files import write_text
from cap_harness.plan import Cell, Plan, Variant, epsilon_text
from cap_harness.running.records import Record, failure_path, read_record
from cap_harness.runs_format import COLUMNS, COUNTERS, RUNS_FORMAT_VERSION, STREAM_FIGURES
from cap_harness.spreadsheet import csv_text

Row = dict[str, Any]


def write_runs(plan: Plan, path: Path, experiment: str | None = None) -> None:
    """A row for each planned run of one experiment, or of all, whether or not it has ended well."""
    rows = []
    in_dataset_table = plan.experiments.get("datasets", {}).get("datasets", [])
    for code in plan.datasets:
        listed = experiment in (None, "datasets") and code in in_dataset_table
        cells = [cell for cell in plan.cells_in(experiment) if cell.variant.dataset == code]
        rows += [row for cell in cells for row in _cell_rows(plan, cell, listed)]
        if listed and not any(cell.variant == Variant(code) for cell in cells):
            # No run carries this dataset's figures, so it gets a row of its own.
            row = _stream_columns(plan, Variant(code))
            rows.append({"status": "no-runs", "experiments": "datasets"} | row)
    write_text(path, csv_text([COLUMNS, *([row.get(column) for column in COLUMNS] for row in rows)]))


def _stream_columns(plan: Plan, variant: Variant) -> Row:
    entry = plan.config["datasets"][variant.dataset]
    row = {
        "format_version": RUNS_FORMAT_VERSION,
        "preset": plan.config["preset"],
        "dataset": variant.dataset,
        "dataset_title": entry.get("title", variant.dataset),
        "data_kind": "synthetic" if "generate" in entry else "slice" if entry.get("slice") else "real",
        "query_factor": variant.query_factor,
        "vertex_percent": variant.vertex_percent,
    }
    path, whole = Path(plan.stream_figures(variant)), Path(plan.stream_figures(Variant(variant.dataset)))
    if variant.dataset in plan.missing:
        return row | {"status": "not-run", "reason": "the data is not at hand, and offline is set"}
    if not path.exists():
        return row | _absence(path if whole.exists() else whole)
    figures = read_record(path)
    return row | {key: figures[key] for key in STREAM_FIGURES}


def _absence(path: Path) -> Row:
    if failure_path(path).exists():
        return {"status": "failed", "reason": failure_path(path).read_text(encoding="utf-8").strip()}
    return {"status": "not-run", "reason": "the workflow stopped before it"}


def _cell_rows(plan: Plan, cell: Cell, listed: bool) -> list[Row]:
    users = [f"{name}:{limit:g}" for name, limit in plan.cells[cell].items()]
    shared = _stream_columns(plan, cell.variant) | {
        "method": cell.method,
        "method_title": plan.methods[cell.method].title,
        "epsilon": epsilon_text(cell.epsilon),
        "query_mode": cell.query_mode,
        "experiments": " ".join(
            ["datasets"] * (listed and cell.variant == Variant(cell.variant.dataset)) + users
        ),
        "memory_limit_gib": plan.config["memory_limit_gib"],
        "run_alone": int(plan.config["run_alone"]),
    }
    return [
        shared
        | {"repetition": repetition}
        | ({} if "status" in shared else _run_columns(plan, cell, repetition))
        for repetition in plan.repetitions
    ]


def _run_columns(plan: Plan, cell: Cell, repetition: int) -> Row:
    path = Path(plan.record(cell, repetition))
    if not path.exists():
        return _absence(path)
    record = read_record(path)
    stream = read_record(Path(plan.stream_figures(cell.variant)))["stream_sha256"]
    if (record["settings"], record["stream_sha256"]) != (plan.settings(cell), stream):
        return {"status": "not-run", "reason": "its record was made with other settings or data"}
    row = _measurements(record)
    if record["status"] == "ok" and plan.methods[cell.method].is_cap:
        observation = Path(plan.observation(cell))
        if not observation.exists() or read_record(observation)["stream_sha256"] != stream:
            return _absence(observation)  # a run that the observer has not passed has no figures
        row["verification"] = " and ".join(filter(None, [row["verification"], "observed"]))
    return row


def _measurements(record: Record) -> Row:
    row = {key: record.get(key) for key in ("status", "reason", "verification", "updates_done", "started")}
    for key in ("seconds", "update_seconds", "query_seconds", "wall_seconds"):
        row[key] = float(f"{record[key]:.6g}") if key in record else None
    if "min_ratio" in record:
        row["min_ratio"] = float(Fraction(record["min_ratio"]))
    if "machine" in record:
        row["peak_memory_mib"] = round(record["peak_memory_bytes"] / 2**20)
        row["machine"] = "{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**record["machine"])
        row["versions"] = ", ".join(f"{package} {version}" for package, version in record["versions"].items())
    counters = dict(record.get("counters", {}))
    row |= {name: counters.pop(name, None) for name in COUNTERS}
    return row | {"other_counters": json.dumps(counters) if counters else None}
