"""The steps from raw data to verified records. Each first asks the store whether it is still needed."""

from fractions import Fraction
from pathlib import Path

from cap.io.recipes import schedules
from cap.io.streamfiles.binary import load_stream, save_stream
from cap_datasets import catalogue
from cap_harness.checks import VerificationError
from cap_harness.planning.machine import usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import most_repetitions, repetitions_for
from cap_harness.results import provenance
from cap_harness.results.records import Record, outcome_digest, write_record
from cap_harness.results.store import Store
from cap_harness.settings.project import RAW_DIR


class NeedsWholeMachine(Exception):
    """A run outgrew its share of the memory, and must be made alone."""


def download(plan: Plan, code: str) -> None:
    catalogue.fetch(code, plan.config["datasets"][code], RAW_DIR, plan.config["offline"])


def build_stream(plan: Plan, variant: Variant) -> None:
    entry, path = plan.config["datasets"][variant.dataset], Path(plan.stream(variant))
    origin = Store(plan, trust_streams=True).origin(
        variant
    )  # before reading, in case a file changes meanwhile
    if variant == Variant(variant.dataset):
        built = catalogue.build_dataset(variant.dataset, entry, RAW_DIR, offline=True)
    else:
        built = load_stream(plan.stream(Variant(variant.dataset)))
        built = schedules.with_query_frequency(built, variant.query_factor)
        built = schedules.vertex_sample(built, variant.vertex_percent, entry.get("sample_seed"))
    save_stream(built, path)
    figures = {**catalogue.table_row(built), "origin": origin, "readers": provenance.reader_version()}
    write_record(Path(plan.stream_figures(variant)), figures, str(provenance.file_digest(path)))


def find_optima(plan: Plan, variant: Variant) -> None:
    store = Store(plan, trust_streams=True)
    if store.optima(variant) is None:
        from cap_harness.checks.optimum import exact_optima

        optima = list(map(str, exact_optima(load_stream(plan.stream(variant)))))
        _write(store, plan.optima(variant), variant, {"optima": optima})


def run(plan: Plan, cell: Cell, number: int, parallel_runs: int = 1) -> None:
    store = Store(plan, trust_streams=True)
    runs = store.runs(cell)
    if number > len(runs) or runs[number - 1] is not None:
        return
    from cap_harness.running.timed_run import timed_run

    path = Path(plan.record(cell, number))
    allowed = int(min(plan.config["memory_limit_gib"] * 2**30, usable_memory()))
    memory = min(allowed, usable_memory() // parallel_runs)
    record = timed_run(
        plan.settings(cell), Path(plan.stream(cell.variant)), memory, path.with_suffix(".scratch")
    )
    if record["status"] == "memory-limit" and memory < allowed:
        raise NeedsWholeMachine
    if record["status"] == "ok":
        record["outcome"] = outcome_digest(record["answers"], record["counters"])
        record |= _verification(store, cell, record)
    # A run that did not complete is not repeated.
    count = (
        min(repetitions_for(plan, record["seconds"]), most_repetitions(plan, cell, auto=True))
        if "seconds" in record
        else 1
    )
    _write(store, str(path), cell.variant, record | {"parallel_runs": parallel_runs, "repetitions": count})


def _verification(store: Store, cell: Cell, record: Record) -> Record:
    from cap_harness.running.timed_run import verified

    earlier = [
        run for run in store.runs(cell) if run and run["status"] == "ok" and run.get("code") == record["code"]
    ]
    twin = next((run for run in earlier if run["outcome"] == record["outcome"]), None)
    if earlier and twin is None and store.plan.methods[cell.method].is_observed:
        raise VerificationError("its answers or counters differ from an earlier repetition's")
    if cell.query_mode != "sets":
        return {}
    if twin is not None:  # the very same answers have been recounted
        return {key: twin[key] for key in ("min_ratio", "verification")}
    optima = [Fraction(optimum) for optimum in (store.optima(cell.variant) or {})["optima"]]
    return verified(record, Path(store.plan.stream(cell.variant)), optima)


def observe(plan: Plan, cell: Cell) -> None:
    store = Store(plan, trust_streams=True)
    completed = [run for run in store.runs(cell) if run and run["status"] == "ok"]
    if waiting := {run["outcome"] for run in completed if store.awaits_observer(cell, run)}:
        from cap_harness.running.observed_run import observed_outcome

        outcome, rescans = observed_outcome(plan.settings(cell), load_stream(plan.stream(cell.variant)))
        if waiting != {outcome}:
            raise VerificationError("a timed run's answers or counters differ from the observed run's")
        outcomes = sorted({outcome, *(run["outcome"] for run in completed if store.observed(cell, run))})
        _write(store, plan.observation(cell), cell.variant, {"rescans": rescans, "outcomes": outcomes})


def _write(store: Store, path: str, variant: Variant, record: Record) -> None:
    write_record(Path(path), record, (store.figures(variant) or {})["stream_sha256"])
