"""Gathering the records into runs.csv, from which every table and figure is made."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

from cap.files import write_text
from cap_harness.planning.plan import Cell, Variant, epsilon_text
from cap_harness.results.records import Record, failure_path
from cap_harness.results.runs_format import (
    COLUMNS,
    CONTROL_SUFFIX,
    COUNTERS,
    RUNS_FORMAT_VERSION,
    STREAM_FIGURES,
    WAITING,
)
from cap_harness.results.spreadsheet import csv_text
from cap_harness.results.store import Store

Row = dict[str, Any]


def write_runs(store: Store, path: Path, experiment: str | None = None) -> None:
    write_text(path, runs_text(store, experiment))


def runs_text(store: Store, experiment: str | None = None) -> str:
    """A row for each planned run of one experiment, or of all, whether or not it has ended well."""
    plan, rows = store.plan, []
    in_dataset_table = plan.experiments.get("datasets", {}).get("datasets", [])
    for code in plan.datasets:
        listed = experiment in (None, "datasets") and code in in_dataset_table
        cells = [cell for cell in plan.cells_in(experiment) if cell.variant.dataset == code]
        rows += [row for cell in cells for row in _cell_rows(store, cell, listed)]
        if listed and not any(cell.variant == Variant(code) for cell in cells):
            # No run carries this dataset's figures, so it gets a row of its own.
            row = _stream_columns(store, Variant(code))
            rows.append({"status": "no-runs", "experiments": "datasets"} | row)
    return csv_text([COLUMNS, *([row.get(column) for column in COLUMNS] for row in rows)])


def _stream_columns(store: Store, variant: Variant) -> Row:
    plan = store.plan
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
    if variant.dataset in plan.missing:
        return row | {"status": "not-run", "reason": "the data is not at hand, and offline is set"}
    if figures := store.figures(variant):
        return row | {key: figures[key] for key in STREAM_FIGURES}
    if reason := _failure(plan.download(variant.dataset)):
        return row | {"status": "not-run", "reason": reason}
    return row | _absence(plan.stream_figures(Variant(variant.dataset)), plan.stream_figures(variant))


def _failure(path: str) -> str:
    note = failure_path(Path(path))
    return note.read_text(encoding="utf-8").strip() if note.exists() else ""


def _absence(*paths: str) -> Row:
    """Why there is no result, given the files of the jobs that lead to it."""
    if reason := next(filter(None, map(_failure, paths)), ""):
        return {"status": "failed", "reason": reason}
    return {"status": "not-run", "reason": WAITING}


def _cell_rows(store: Store, cell: Cell, listed: bool) -> list[Row]:
    plan, spec = store.plan, store.plan.methods[cell.method]
    users = [f"{name}:{limit:g}" for name, limit in plan.cells[cell].items()]
    shared = _stream_columns(store, cell.variant) | {
        "method": cell.method + CONTROL_SUFFIX * cell.is_control,
        "method_title": spec.title + CONTROL_SUFFIX * cell.is_control,
        "guarantee": spec.guarantee,
        "epsilon": epsilon_text(cell.epsilon),
        "query_mode": cell.query_mode,
        "experiments": " ".join(
            ["datasets"] * (listed and cell.variant == Variant(cell.variant.dataset)) + users
        ),
        "memory_limit_gib": plan.config["memory_limit_gib"],
        "run_alone": int(plan.config["run_alone"]),
    }
    runs = [None] * len(store.runs(cell)) if "status" in shared else store.runs(cell)
    if plan.config["repetitions"] == "auto" and runs[0] is None:
        runs = runs[:1]  # how many follow depends on the first
    return [
        shared
        | {"repetition": number}
        | ({} if "status" in shared else _run_columns(store, cell, number, run))
        for number, run in enumerate(runs, 1)
    ]


def _run_columns(store: Store, cell: Cell, number: int, record: Record | None) -> Row:
    plan = store.plan
    if record is None:
        return _absence(plan.record(cell, number), plan.optima(cell.variant))
    if "settings" not in record:
        return dict(record)
    if store.awaits_observer(cell, record):
        return _absence(plan.observation(cell))  # a run that the observer has not passed has no figures
    row: Row = _measurements(record) | {"outdated": int(store.is_other_version(cell, record))}
    if (status := store.status(cell, record)) != record["status"]:
        over = (
            f"{plan.time_limit(cell):g} s"
            if status == "time-limit"
            else f"{plan.config['memory_limit_gib']:g} GiB"
        )
        return row | {
            "status": status,
            "reason": f"over {over}, in a run under higher limits",
            "seconds": None,
        }
    if record["status"] == "ok" and store.observed(cell, record):
        row["verification"] = " and ".join(filter(None, [row["verification"], "observed"]))
    return row


def _measurements(record: Record) -> Row:
    row = {
        key: record.get(key)
        for key in ("status", "reason", "verification", "updates_done", "started", "code")
    }
    row["parallel_runs"] = record.get("parallel_runs", 1) if record["settings"]["run_alone"] else None
    row["run_alone"] = int(row["parallel_runs"] == 1)
    for key in ("seconds", "update_seconds", "query_seconds", "wall_seconds", "cpu_seconds"):
        row[key] = float(f"{record[key]:.6g}") if record.get(key) is not None else None
    if "min_ratio" in record:
        row["min_ratio"] = float(Fraction(record["min_ratio"]))
    if "machine" in record:
        row["peak_memory_mib"] = round(record["peak_memory_bytes"] / 2**20)
        row["machine"] = "{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**record["machine"])
        row["versions"] = ", ".join(f"{package} {version}" for package, version in record["versions"].items())
    counters = dict(record.get("counters", {}))
    row |= {name: counters.pop(name, None) for name in COUNTERS}
    return row | {"other_counters": json.dumps(counters) if counters else None}
