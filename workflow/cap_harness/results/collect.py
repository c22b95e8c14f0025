"""Gathering the records into runs.csv, from which every table and figure is made."""

import json
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from cap.output.files import write_text
from cap.output.spreadsheet import csv_text
from cap_datasets.catalogue import has_address
from cap_harness.planning.plan import ROUNDS, Cell, Plan, Variant, epsilon_text
from cap_harness.results.records import Run, failure
from cap_harness.results.runs_format import (
    COLUMNS,
    CONTROL_SUFFIX,
    COUNTERS,
    NOT_AT_HAND,
    OBSERVED,
    OUT_OF_MEMORY,
    RUNS_FORMAT_VERSION,
    STREAM_STATISTICS,
    WAITING,
)
from cap_harness.results.store import Store

Row = dict[str, Any]

_TIMES = ("seconds", "update_seconds", "query_seconds", "wall_seconds", "cpu_seconds", "lost_seconds")


def write_rows(store: Store, experiment: str | None, path: Path) -> None:
    """Write the table of runs of one experiment, or of all, unless it is up to date."""
    if not has_rows(store, experiment, path):
        write_text(path, _runs_text(store, experiment))


def has_rows(store: Store, experiment: str | None, path: Path) -> bool:
    """Whether a table of runs holds exactly what the records now give."""
    return path.exists() and path.read_bytes() == _runs_text(store, experiment).encode()


def _runs_text(store: Store, experiment: str | None) -> str:
    """A row for each planned run of one experiment, or of all, and for each finished one left unselected."""
    plan = store.plan
    rows = []
    listing: dict[str, list[str]] = {}  # for each dataset, the experiments that show its statistics
    for name, entry in (plan.unselected.experiments | plan.experiments).items():
        if entry["like"] == "datasets":
            chosen = plan.experiments.get(name, {}).get("datasets", [])
            for code in plan.unselected.experiments.get(name, entry)["datasets"] + chosen:
                is_known = code in chosen or store.checksum(Variant(code))
                if experiment in (None, name) and is_known and name not in listing.setdefault(code, []):
                    listing[code].append(name)
    users = {cell: _experiments_of(store, cell) for cell in plan.shown_cells}
    shown = [cell for cell, names in users.items() if (experiment in names if experiment else names)]
    for code in dict.fromkeys([*plan.unselected.datasets, *plan.datasets]):
        cells = [cell for cell in shown if cell.variant.dataset == code]
        rows += [row for cell in cells for row in _cell_rows(store, cell, users[cell], listing.get(code, []))]
        if code in listing and not any(cell.variant == Variant(code) for cell in cells):
            # No run carries this dataset's statistics, so it gets a row of its own.
            row = _stream_columns(store, Variant(code))
            rows.append({"status": "no-runs", **_experiment_columns(plan, listing[code], {})} | row)
    return as_csv(rows)


def as_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """Rows in the format of runs.csv."""
    return csv_text([COLUMNS, *([row.get(column) for column in COLUMNS] for row in rows)])


def _experiments_of(store: Store, cell: Cell) -> dict[str, float]:
    """The experiments that show a cell, with their limits.

    An unselected one shows a cell that has a result, unless that is a time-out below its own limit.
    """
    selected = store.plan.cells.get(cell, {})
    run = store.run(cell)
    timed_out = run.status in ("time-limit", "inferred") if run else bool(store.inferred_limit(cell))
    return {
        name: limit
        for name, limit in store.plan.shown_cells[cell].items()
        if name in selected or (limit <= store.plan.time_limit(cell) if timed_out else run)
    }


def _experiment_columns(plan: Plan, listing: list[str], limits: dict[str, float]) -> Row:
    own = [name for name in (*listing, *limits) if plan.like(name) != name]
    return {
        "experiments": " ".join([*listing, *(f"{name}:{limit:g}" for name, limit in limits.items())]),
        "likes": " ".join(f"{name}:{plan.like(name)}" for name in own),
    }


def _stream_columns(store: Store, variant: Variant) -> Row:
    plan = store.plan
    entry = plan.config["datasets"][variant.dataset]
    real_kind = " ".join(kind for kind in ("rebuilt", "slice") if entry.get(kind)) or "real"
    row = {
        "format_version": RUNS_FORMAT_VERSION,
        "preset": plan.config["preset"],
        "subject": plan.subject,
        "dataset_title": entry.get("title", variant.dataset),
        "data_kind": "synthetic" if "generate" in entry else real_kind,
        **vars(variant),
    }
    if variant.dataset in plan.missing:
        cause = "offline is set" if has_address(entry) else "it has no download"
        return row | {"status": "not-run", "reason": f"{NOT_AT_HAND}, and {cause}"}
    if statistics := store.streams.statistics(variant):
        row["stream_sha256"] = statistics.stream_sha256[:12]
        return row | {key: getattr(statistics, key) for key in STREAM_STATISTICS}
    if reason := failure(plan.paths.download(variant.dataset)):
        return row | {"status": "not-run", "reason": reason}
    return row | _absence(
        plan.paths.statistics(Variant(variant.dataset).path), plan.paths.statistics(variant.path)
    )


def _absence(*paths: str) -> Row:
    """Why there is no result, given the files of the jobs that lead to it."""
    reason = failure(*paths)
    return {"status": "failed" if reason else "not-run", "reason": reason or WAITING}


def _cell_rows(store: Store, cell: Cell, experiments: dict[str, float], listing: list[str]) -> list[Row]:
    plan = store.plan
    spec = store.plan.methods[cell.method]
    listing = listing if cell.variant == Variant(cell.variant.dataset) else []
    suffix = CONTROL_SUFFIX if cell.is_control else ""
    shared = _stream_columns(store, cell.variant) | {
        "method": cell.method + suffix,
        "method_title": spec.title + suffix,
        "guarantee": spec.guarantee,
        "stands_for": spec.stands_for,
        "epsilon": epsilon_text(cell.epsilon),
        "query_mode": cell.query_mode,
        "parameters": spec.parameters and json.dumps(spec.parameters, ensure_ascii=False),
        **_experiment_columns(plan, listing, experiments),
        "memory_limit_gib": plan.config["memory_limit_gib"],
        "run_alone": int(plan.config["run_alone"]),
    }
    first = store.run(cell)
    counted = store.repetitions(cell)
    runs = list(counted.values())
    if first and 1 not in counted and not any(runs):
        runs.insert(0, first)  # the draft: a shared first run stands until one has been made alone
    elif first and 1 not in counted and first.had_neighbours and not first.disturbed:
        shared["shared_seconds"] = f"{first.seconds:.6g}"
    rows = [
        _run_columns(store, cell, run, max(experiments.values())) if run else _missing_run(store, cell)
        for run in runs
    ]
    for place, (run, row) in enumerate(zip(runs, rows, strict=True)):
        if run and run.progress and "started" in row and (place == 0 or row["status"] != "ok"):  # one will do
            row["progress"] = " ".join(f"{done:.0f}:{seconds:g}" for done, seconds in run.progress)
    return [
        shared | {"repetition": number} | ({} if "status" in shared else row)
        for number, row in enumerate(rows, 1)
    ]


def _missing_run(store: Store, cell: Cell) -> Row:
    first = store.run(cell)
    optima = store.optima_path(cell.variant)
    observation = store.observation_path(cell)
    if first is None:
        reason = store.inferred_limit(cell)
        inferred = {"status": "inferred-memory" if OUT_OF_MEMORY in reason else "inferred", "reason": reason}
        return inferred if reason else _absence(store.run_path(cell), optima, observation)
    if first.status in ("inferred", "skipped"):
        return {"status": first.status, "reason": first.reason}
    if not any(store.missing_repetitions(cell, number) for number in ROUNDS):
        return {"status": "cancelled", "reason": "an earlier repetition hit a limit"}
    return _absence(*(store.round_path(cell, number) for number in ROUNDS), optima)


def _run_columns(store: Store, cell: Cell, run: Run, time_limit: float) -> Row:
    # A recounted run is shown before its observer has come to it. One that the observer rejects is removed.
    if store.awaits_observer(cell, run) and (failure(store.observation_path(cell)) or not run.verification):
        return _absence(store.observation_path(cell))
    row: Row = _measurements(run) | {"outdated": int(store.is_outdated(cell, run))}
    if (status := store.status(run, time_limit)) != run.status:
        limit = (
            f"{time_limit:g} s"
            if status == "time-limit"
            else f"{store.plan.config['memory_limit_gib']:g} GiB"
        )
        return row | {
            "status": status,
            "reason": f"over {limit}, in a run under higher limits",
            "seconds": None,
        }
    if store.is_observed(cell, run):
        row["verification"] = " and ".join(filter(None, [run.verification, OBSERVED]))
    return row


def _measurements(run: Run) -> Row:
    fields = vars(run)
    counters = dict(run.counters)
    row = {
        key: fields[key] for key in ("status", "reason", "verification", "updates_done", "started", "code")
    }
    row |= {key: float(f"{fields[key]:.6g}") for key in _TIMES if fields[key] is not None}
    row |= {key: float(f"{seconds:.4g}") for key, seconds in (run.latencies or {}).items()}
    if run.method_memory_bytes is not None:
        row["method_memory_mib"] = round(run.method_memory_bytes / 2**20, 2)
    row |= {name: counters.pop(name, None) for name in COUNTERS}
    machine = "{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**run.machine)
    if "fast_cores" in run.machine:
        machine += f", timed on its {run.machine['fast_cores']} fastest cores"
    return row | {
        "parallel_runs": run.parallel_runs if run.settings["run_alone"] else None,
        "run_alone": int(run.settings["run_alone"] and run.parallel_runs == 1),
        "disturbed": int(run.disturbed),
        "min_ratio": float(Fraction(run.min_ratio)) if run.min_ratio else None,
        "machine": f"{machine}, host {run.machine['host']}" if "host" in run.machine else machine,
        "peak_memory_mib": round(run.peak_memory_bytes / 2**20),
        "versions": ", ".join(f"{package} {version}" for package, version in run.versions.items()),
        "other_counters": json.dumps(counters) if counters else None,
    }
