"""The jobs from raw data to verified records. Each writes `output`.

`slots` is the number of jobs that can have a core of their own at one time, or 0 if they take no turns.
"""

import json
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from cap.errors import InputError
from cap.io.recipes import schedules
from cap.io.streamfiles.binary import load_stream, save_stream
from cap.output.files import write_text
from cap_datasets import catalogue
from cap_datasets.project import RAW_DIR
from cap_harness.checks import VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import is_long
from cap_harness.results import provenance
from cap_harness.results.answers import unpack_replies
from cap_harness.results.records import (
    FORMAT_VERSION,
    InferredTimeout,
    Observation,
    Optima,
    Run,
    Statistics,
    failure,
    read_fields,
    write_record,
)
from cap_harness.results.runs_format import COUNTS_ONLY, SAMPLED
from cap_harness.results.store import Store
from cap_harness.results.streams import Streams
from cap_harness.results.versions import timing_version
from cap_harness.running.cores import own_core, whole_machine
from cap_harness.running.timed_run import NeedsWholeMachine, Timer
from cap_harness.settings.methods import BUILT_IN


def _turn(slots: str) -> AbstractContextManager[object]:
    return own_core(int(slots)) if int(slots) else nullcontext()


def _store(plan: Plan) -> Store:
    """The workflow has compared the streams with their sources, so a job need not read those again."""
    return Store(plan, cache(lambda variant: read_fields(plan.statistics(variant)).get("stream_sha256")))


def _open_cell(plan: Plan, output: Path, path: str) -> tuple[Store, Cell]:
    store, cell = _store(plan), plan.runnable[path]
    if not output.stem.endswith(store.key(cell)):
        raise InputError(f"the code of {cell.method} changed while the workflow ran")
    return store, cell


def download(plan: Plan, output: Path) -> None:
    """Fetch a dataset's raw files, and list their checksums."""
    entry = plan.config["datasets"][output.stem]
    catalogue.fetch(output.stem, entry, RAW_DIR, plan.config["offline"])
    files = {str(path): provenance.file_digest(path) for path in catalogue.local_files(entry, RAW_DIR)}
    write_text(output, json.dumps({"format_version": FORMAT_VERSION, "sha256": files}) + "\n")


def stream(plan: Plan, output: Path, variant: str, slots: str) -> None:
    """Build a variant's stream, and write its statistics."""
    wanted = plan.variants[variant]
    entry = plan.config["datasets"][wanted.dataset]
    with _turn(slots):
        origin = Streams(plan).origin(wanted)  # before reading, in case a file changes meanwhile
        if wanted == Variant(wanted.dataset):
            built = catalogue.build_dataset(wanted.dataset, entry, RAW_DIR, offline=True)
        else:
            built = load_stream(plan.stream(Variant(wanted.dataset)))
            built = schedules.with_query_frequency(built, wanted.query_factor)
            built = schedules.vertex_sample(built, wanted.vertex_percent, entry.get("sample_seed"))
        save_stream(built, plan.stream(wanted))
    checksum, readers = str(provenance.file_digest(plan.stream(wanted))), provenance.reader_version()
    sizes = catalogue.table_row(built)
    write_record(output, Statistics(stream_sha256=checksum, origin=origin, readers=readers, **sizes))


def optima(plan: Plan, output: Path, variant: str, slots: str) -> None:
    """Find the exact optimum at each of a stream's queries."""
    from cap_harness.checks.optimum import exact_optima

    wanted = plan.variants[variant]
    with _turn(slots):
        found = [str(optimum) for optimum in exact_optima(load_stream(plan.stream(wanted)))]
    write_record(output, Optima(stream_sha256=str(_store(plan).checksum(wanted)), optima=found))


def first_run(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Time and verify a cell's first run, unless a time-out at a larger ε stands for it."""
    store, planned = _open_cell(plan, output, cell)
    _remove_runs(output)  # no repetition of an earlier first run may be averaged with the new ones
    if reason := store.inferred_timeout(planned):
        write_record(
            output, InferredTimeout(stream_sha256=str(store.checksum(planned.variant)), reason=reason)
        )
    else:
        _make_runs(store, planned, [1], int(slots))


def repeat(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Make the repetitions of one round that are still missing."""
    store, planned = _open_cell(plan, output, cell)
    first, numbers = (
        store.run(planned),
        store.missing_repetitions(planned, int(output.name.partition("@")[0])),
    )
    if first and numbers:
        _make_runs(store, planned, numbers, int(slots) if is_long(plan, first.seconds or 0) else 0)
    write_text(output, "")


def _remove_runs(first: Path) -> None:
    for record in first.parent.glob(f"*@{first.name.partition('@')[2]}"):
        record.unlink()


def _make_runs(store: Store, cell: Cell, numbers: list[int], at_once: int) -> None:
    """Make runs until one hits a limit: beside others if `at_once` allows it, and otherwise alone."""
    plan, scratch = store.plan, Path(store.run_path(cell, numbers[0])).with_suffix(".scratch")
    timer = Timer(
        plan.settings(cell), Path(plan.stream(cell.variant)), str(store.checksum(cell.variant)), scratch
    )

    def make(core: int | None) -> None:
        if len(numbers) > 1:
            timer.warm_up()
        while numbers:
            run = _verified(
                store, cell, _with_code(store, cell, timer.run(core, 1 if core is None else at_once))
            )
            write_record(store.run_path(cell, numbers.pop(0)), run)
            if run.status != "ok":
                numbers.clear()

    if at_once > 1:
        with suppress(NeedsWholeMachine), own_core(at_once) as core:
            make(core)
    if numbers:
        with whole_machine() if plan.config["run_alone"] else nullcontext():
            make(None)


def _with_code(store: Store, cell: Cell, run: Run) -> Run:
    code, now = store.code(cell.method), _store(store.plan).code
    if cell.method in BUILT_IN:
        return replace(run, code=code)
    if changed := code.items() ^ now(cell.method).items():
        raise InputError(
            f"{min(name for name, _ in changed)} changed while {cell.method} ran. "
            "A file that its entry names counts as its code; "
            "name one that it writes inside a word, as in --log=FILE"
        )
    files, timing = run.code_files | code, timing_version() if store.plan.methods[cell.method].python else ""
    return replace(run, code=provenance.digest(files), code_files=files, timing_code=timing)


def _verified(store: Store, cell: Cell, run: Run) -> Run:
    """Recount a completed run's answers, unless they are the first run's. Raises VerificationError."""
    spec, first = store.plan.methods[cell.method], store.run(cell)
    if run.answers is None:
        return run
    if first and first.outcome == run.outcome:
        return replace(run, min_ratio=first.min_ratio, verification=first.verification)
    if first and spec.is_observed:
        raise VerificationError("its answers or counters differ from an earlier repetition's")
    if not store.plan.is_recounted(cell):
        return run
    replies, best = unpack_replies(run.answers), store.optima(cell.variant)
    if best is None:
        raise InputError(f"{store.optima_path(cell.variant)} is damaged")
    stream, epsilon = load_stream(store.plan.stream(cell.variant)), cell.epsilon or Fraction(1)
    lowest = check_replies(stream, replies, list(map(Fraction, best.optima)), spec.guarantee, epsilon)
    checks = "recounted" if all(reply.vertices is not None for reply in replies) else COUNTS_ONLY
    return replace(run, min_ratio=str(lowest), verification=SAMPLED if cell.query_mode == "sizes" else checks)


def observe(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Replay a cell under the observer. If that rejects it, its runs are removed."""
    store, planned = _open_cell(plan, output, cell)
    run, outcomes, rescans = store.run(planned), [], 0
    if run is None and not store.inferred_timeout(planned):  # under --retries, after the run was rejected
        raise VerificationError(failure(str(output)).partition(": ")[2] or "its run is gone")
    if run and run.status == "ok":  # a run that hit a limit could take days to replay
        from cap_harness.running.observed_run import observed_outcome

        try:
            with _turn(slots):
                outcome, rescans = observed_outcome(run.settings, load_stream(plan.stream(planned.variant)))
            if outcome != run.outcome:
                raise VerificationError("a timed run's answers or counters differ from the observed run's")
        except VerificationError:
            _remove_runs(Path(store.run_path(planned)))  # so that no later edit can bring them back
            raise
        outcomes = [outcome]
    checksum = str(store.checksum(planned.variant))
    write_record(output, Observation(stream_sha256=checksum, rescans=rescans, outcomes=outcomes))
