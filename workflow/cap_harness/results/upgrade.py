"""Bringing the results of earlier releases, and of other versions of a method, under today's keys."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cap_harness.planning.plan import Cell, Variant
from cap_harness.results.records import (
    Observation,
    Optima,
    Record,
    Run,
    as_record,
    failure,
    outcome_digest,
    read_fields,
    read_record,
    stored_as,
    write_record,
)
from cap_harness.results.store import Store
from cap_harness.settings.methods import BUILT_IN

Found = dict[str, tuple[Path, Record]]
"""By the path that it is to have, a result's file and its content in today's form."""


def upgrade(store: Store, variant: Variant, *, moves_files: bool) -> None:
    """Give the store what it lacks on one stream, wherever a file under another name holds it."""
    found: Found = {}
    if store.optima(variant) is None:
        for file in stored_as(store.optima_path(variant)):
            if (optima := read_record(file, Optima)) and optima.stream_sha256 == store.checksum(variant):
                found[store.optima_path(variant)] = file, optima
    for cell in store.plan.shown_cells:
        if cell.variant == variant and store.run(cell) is None:
            found |= _earlier_results(store, cell)
    for path, (file, record) in found.items():
        store.records[path] = record
        if not moves_files:
            continue
        if isinstance(record, Run) and record.answers is None and record.code:  # already in today's form
            file.replace(path)
        else:
            write_record(path, record)
            if file != Path(path):
                file.unlink()


def _earlier_results(store: Store, cell: Cell) -> Found:
    """The latest first run that holds and was fully checked, with its observation and its repetitions."""
    if failure(store.run_path(cell), store.observation_path(cell)):
        return {}  # an older result must not hide that today's code fails
    for file, first in _holding_runs(store, cell, 1):
        is_observed = first.status == "ok" and store.plan.methods[cell.method].is_observed
        found = _observation(store, cell, first) if is_observed else {}
        if is_observed and not found:
            continue
        for number in {int(path.stem.partition("@")[0]) for path in file.parent.glob("[0-9]*.json")} - {1}:
            for later, run in _holding_runs(store, cell, number):
                is_vouched_for = not is_observed or run.outcome in ("", first.outcome)
                if run.code == first.code and is_vouched_for:
                    found.setdefault(store.run_path(cell, number), (later, run))
        return found | {store.run_path(cell): (file, first)}  # last, so that a cut upgrade is taken up again
    return {}


def _holding_runs(store: Store, cell: Cell, number: int) -> list[tuple[Path, Run]]:
    """The stored runs of one number that hold, under any key: today's version first, then the latest."""
    runs = [
        (file, run)
        for file in stored_as(store.run_path(cell, number))
        if (run := _upgraded_run(store, cell, read_fields(file)))
        and run.stream_sha256 == store.checksum(cell.variant)
        and store.holds(cell, run)
    ]
    runs.sort(key=lambda found: (not store.is_outdated(cell, found[1]), found[1].started), reverse=True)
    return runs


def _upgraded_run(store: Store, cell: Cell, fields: dict[str, Any]) -> Run | None:
    """A run in today's form, from any release's fields.

    The first release stored no outcome and no code. Its runs go with the code that a later one found.
    """
    if "answers" in fields:
        fields.setdefault("outcome", outcome_digest(fields["answers"], fields.get("counters", {})))
    run = as_record(fields, Run)
    if run and not run.code and not run.code_files and cell.method not in BUILT_IN:
        adopted = read_fields(store.plan.paths.adopted_code(cell.method))
        return replace(run, code_files=adopted.get("code_files") or store.code(cell.method))
    return run


def _observation(store: Store, cell: Cell, run: Run) -> Found:
    for file in stored_as(store.observation_path(cell)):
        seen = read_fields(file)
        outcomes = seen.get("outcomes", [] if run.code else [run.outcome])  # the first release named none
        observation = as_record(seen | {"outcomes": outcomes}, Observation)
        is_same_run = (
            seen.get("stream_sha256") == run.stream_sha256 and seen.get("code", run.code) == run.code
        )
        if observation and is_same_run and run.outcome in outcomes:
            return {store.observation_path(cell): (file, observation)}
    return {}
