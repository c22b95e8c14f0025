"""Gathering the records into runs.csv, from which every table and figure is made."""

import json
from fractions import Fraction
from typing import Any

from cap_harness.planning.plan import Cell, Variant, epsilon_text
from cap_harness.results.cache import Cache, Result
from cap_harness.results.records import Record, failure_path
from cap_harness.results.runs_format import (
    COLUMNS,
    CONTROL_SUFFIX,
    COUNTERS,
    RUNS_FORMAT_VERSION,
    STREAM_STATISTICS,
    WAITING,
)
from cap_harness.results.spreadsheet import csv_text

Row = dict[str, Any]


def runs_text(cache: Cache, experiment: str | None = None) -> str:
    """A row for each planned run of one experiment, or of all, whether or not it has ended well."""
    plan, rows = cache.plan, []
    in_dataset_table = plan.experiments.get("datasets", {}).get("datasets", [])
    shown = [cell for cell, users in plan.shown_cells.items() if experiment is None or experiment in users]
    shown = [cell for cell in shown if cell in plan.cells or _has_finished(cache, cell)]
    for code in dict.fromkeys([*plan.datasets, *(cell.variant.dataset for cell in shown)]):
        listed = experiment in (None, "datasets") and code in in_dataset_table
        cells = [cell for cell in shown if cell.variant.dataset == code]
        rows += [row for cell in cells for row in _cell_rows(cache, cell, listed)]
        if listed and not any(cell.variant == Variant(code) for cell in cells):
            # No run carries this dataset's statistics, so it gets a row of its own.
            row = _stream_columns(cache, Variant(code))
            rows.append({"status": "no-runs", "experiments": "datasets"} | row)
    return csv_text([COLUMNS, *([row.get(column) for column in COLUMNS] for row in rows)])


def waiting_cells(cache: Cache, experiment: str | None) -> list[Cell]:
    cells = cache.plan.cells_in(experiment)
    return [
        cell for cell in cells if any(row.get("reason") == WAITING for row in _cell_rows(cache, cell, False))
    ]


def _has_finished(cache: Cache, cell: Cell) -> bool:
    return _run_columns(cache, cell, cache.runs(cell)[0])["status"] not in ("not-run", "failed")


def _stream_columns(cache: Cache, variant: Variant) -> Row:
    plan = cache.plan
    entry = plan.config["datasets"][variant.dataset]
    real_kind = "slice" if entry.get("slice") else "real"
    row = {
        "format_version": RUNS_FORMAT_VERSION,
        "preset": plan.config["preset"],
        "subject": plan.config["subject"],
        "dataset": variant.dataset,
        "dataset_title": entry.get("title", variant.dataset),
        "data_kind": "synthetic" if "generate" in entry else real_kind,
        "query_factor": variant.query_factor,
        "vertex_percent": variant.vertex_percent,
    }
    if variant.dataset in plan.missing:
        return row | {"status": "not-run", "reason": "the data is not at hand, and offline is set"}
    if statistics := cache.statistics(variant):
        row["stream_sha256"] = statistics["stream_sha256"][:12]
        return row | {key: statistics[key] for key in STREAM_STATISTICS}
    if reason := _failure(plan.download(variant.dataset)):
        return row | {"status": "not-run", "reason": reason}
    return row | _absence(plan.statistics(Variant(variant.dataset)), plan.statistics(variant))


def _failure(path: str) -> str:
    note = failure_path(path)
    return note.read_text(encoding="utf-8").strip() if note.exists() else ""


def _absence(*paths: str) -> Row:
    """Why there is no result, given the files of the jobs that lead to it."""
    if reason := next(filter(None, map(_failure, paths)), ""):
        return {"status": "failed", "reason": reason}
    return {"status": "not-run", "reason": WAITING}


def _cell_rows(cache: Cache, cell: Cell, listed: bool) -> list[Row]:
    plan, spec = cache.plan, cache.plan.methods[cell.method]
    experiments = [f"{name}:{limit:g}" for name, limit in plan.shown_cells[cell].items()]
    if listed and cell.variant == Variant(cell.variant.dataset):
        experiments.insert(0, "datasets")
    suffix = CONTROL_SUFFIX if cell.is_control else ""
    shared = _stream_columns(cache, cell.variant) | {
        "method": cell.method + suffix,
        "method_title": spec.title + suffix,
        "guarantee": spec.guarantee,
        "epsilon": epsilon_text(cell.epsilon),
        "query_mode": cell.query_mode,
        "experiments": " ".join(experiments),
        "memory_limit_gib": plan.config["memory_limit_gib"],
        "run_alone": int(plan.config["run_alone"]),
    }
    rows = []
    for number, run in enumerate(cache.runs(cell), 1):
        measured = {} if "status" in shared else _run_columns(cache, cell, run)
        rows.append(shared | {"repetition": number} | measured)
    return rows


def _run_columns(cache: Cache, cell: Cell, run: Result) -> Row:
    plan, record = cache.plan, run.record
    if record is None:
        return _absence(run.path, plan.optima(cell.variant))
    if not run.path:
        return dict(record)
    is_observed = record["status"] == "ok" and cache.observation(cell, record).record
    if cache.needs_observer(cell, record) and not is_observed:
        return _absence(plan.observation(cell))
    row: Row = _measurements(record) | {"outdated": int(cache.is_outdated(record))}
    if (status := cache.status(cell, record)) != record["status"]:
        time, memory = f"{plan.time_limit(cell):g} s", f"{plan.config['memory_limit_gib']:g} GiB"
        reason = f"over {time if status == 'time-limit' else memory}, in a run under higher limits"
        return row | {"status": status, "reason": reason, "seconds": None}
    if is_observed:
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
    machine = "{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**record["machine"])
    row["machine"] = (
        f"{machine}, host {record['machine']['host']}" if "host" in record["machine"] else machine
    )
    row["peak_memory_mib"] = round(record["peak_memory_bytes"] / 2**20)
    row["versions"] = ", ".join(f"{package} {version}" for package, version in record["versions"].items())
    counters = dict(record.get("counters", {}))
    row |= {name: counters.pop(name, None) for name in COUNTERS}
    return row | {"other_counters": json.dumps(counters) if counters else None}
