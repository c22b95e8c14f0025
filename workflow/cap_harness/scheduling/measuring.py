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
from cap.stream import Stream
from cap_datasets import catalogue
from cap_datasets.config import in_config_terms
from cap_datasets.project import RAW_DIR
from cap_harness.checks import VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.planning.plan import Cell, Plan, Settings, Variant, is_long
from cap_harness.results import provenance
from cap_harness.results.answers import pack_replies, pack_sizes, replies_from, unpack_replies
from cap_harness.results.records import (
    FORMAT_VERSION,
    InferredLimit,
    Observation,
    Optima,
    Run,
    Statistics,
    failure,
    outcome_digest,
    read_fields,
    write_record,
)
from cap_harness.results.runs_format import COUNTS_ONLY, SAMPLED
from cap_harness.results.store import Store, Streams
from cap_harness.results.versions import imported_library_modules, surrounding_version
from cap_harness.running.cores import own_core, whole_machine
from cap_harness.running.timed_run import CellRunner, NeedsWholeMachine
from cap_harness.scheduling.lifetime import OTHER_LOAD, tell_workflow
from cap_harness.settings.methods import BUILT_IN


def _turn(slots: str) -> AbstractContextManager[object]:
    return own_core(int(slots)) if int(slots) else nullcontext()


def _store(plan: Plan) -> Store:
    """A store that trusts the streams' statistics, as the workflow has compared them with their sources."""
    return Store(
        plan, cache(lambda variant: read_fields(plan.paths.statistics(variant.path)).get("stream_sha256"))
    )


def _open_cell(plan: Plan, output: Path, path: str) -> tuple[Store, Cell]:
    store = _store(plan)
    cell = plan.runnable[path]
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
    with _turn(slots), in_config_terms():
        origin = Streams(plan).origin(wanted)  # before reading, in case a file changes meanwhile
        if wanted == Variant(wanted.dataset):
            built = catalogue.build_dataset(wanted.dataset, entry, RAW_DIR, offline=True)
        else:
            built = load_stream(plan.paths.stream(Variant(wanted.dataset).path))
            built = schedules.with_query_frequency(built, wanted.query_factor)
            built = schedules.vertex_sample(built, wanted.vertex_percent, entry.get("sample_seed"))
        save_stream(built, plan.paths.stream(wanted.path))
    checksum = str(provenance.file_digest(plan.paths.stream(wanted.path)))
    readers = provenance.reader_version()
    sizes = catalogue.table_row(built)
    write_record(output, Statistics(stream_sha256=checksum, origin=origin, readers=readers, **sizes))


def optima(plan: Plan, output: Path, variant: str, slots: str) -> None:
    """Find the exact optimum at each of a stream's queries."""
    from cap_harness.checks.optimum import exact_optima

    wanted = plan.variants[variant]
    with _turn(slots):
        found = [str(optimum) for optimum in exact_optima(load_stream(plan.paths.stream(wanted.path)))]
    write_record(output, Optima(stream_sha256=str(_store(plan).checksum(wanted)), optima=found))


def first_run(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Time and verify a cell's first run, unless a time-out at a larger ε stands for it."""
    store, planned = _open_cell(plan, output, cell)
    _remove_runs(output)  # no repetition of an earlier first run may be averaged with the new ones
    if reason := store.inferred_limit(planned):
        write_record(output, InferredLimit(stream_sha256=str(store.checksum(planned.variant)), reason=reason))
    else:
        _make_runs(store, planned, [1], int(slots))


def repeat(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Make the repetitions of one round that are still missing."""
    store, planned = _open_cell(plan, output, cell)
    first = store.run(planned)
    numbers = store.missing_repetitions(planned, int(output.name.partition("@")[0]))
    if first and numbers:
        _make_runs(store, planned, numbers, int(slots) if is_long(plan, first.seconds or 0) else 0)
    write_text(output, "")


def _remove_runs(first: Path) -> None:
    for record in first.parent.glob(f"*@{first.name.partition('@')[2]}"):
        record.unlink()


def _make_runs(store: Store, cell: Cell, numbers: list[int], at_once: int) -> None:
    """Make runs until one hits a limit: beside others if `at_once` allows it, and otherwise alone."""
    plan = store.plan
    scratch = Path(store.run_path(cell, numbers[0])).with_suffix(".scratch")
    runner = CellRunner(
        plan.settings(cell),
        Path(plan.paths.stream(cell.variant.path)),
        str(store.checksum(cell.variant)),
        scratch,
        on_repeat=lambda: tell_workflow(OTHER_LOAD),
    )

    def make(core: int | None) -> None:
        if len(numbers) > 1:
            runner.warm_up()
        while numbers:
            run = _verified(
                store, cell, _with_code(store, cell, runner.run(core, 1 if core is None else at_once))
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
    code = store.code(cell.method)
    now = _store(store.plan).code
    if cell.method in BUILT_IN:
        return replace(run, code=code)
    if changed := code.items() ^ now(cell.method).items():
        raise InputError(
            f"{min(name for name, _ in changed)} changed while {cell.method} ran. "
            "A file that its entry names counts as its code; "
            "name one that it writes inside a word, as in --log=FILE"
        )
    files = run.code_files | code
    spec = store.plan.methods[cell.method]
    modules = run.library_modules if spec.python else imported_library_modules(files)
    timing = surrounding_version(modules, is_python=bool(spec.python))
    return replace(
        run, code=provenance.digest(files), code_files=files, library_modules=modules, timing_code=timing
    )


def _verified(store: Store, cell: Cell, run: Run) -> Run:
    """Recount a completed run's answers, unless they are the first run's. Raises VerificationError."""
    spec = store.plan.methods[cell.method]
    first = store.run(cell)
    if run.answers is None:
        return run
    if first and first.outcome == run.outcome:
        return replace(run, min_ratio=first.min_ratio, verification=first.verification)
    if first and spec.is_observed:
        raise VerificationError("its answers or counters differ from an earlier repetition's")
    if not store.plan.is_recounted(cell):
        return run
    replies = unpack_replies(run.answers)
    best = store.optima(cell.variant)
    if best is None:
        raise InputError(f"{store.optima_path(cell.variant)} is damaged")
    stream = load_stream(store.plan.paths.stream(cell.variant.path))
    epsilon = cell.epsilon or Fraction(1)
    lowest = check_replies(stream, replies, list(map(Fraction, best.optima)), spec.guarantee, epsilon)
    checks = "recounted" if all(reply.vertices is not None for reply in replies) else COUNTS_ONLY
    return replace(run, min_ratio=str(lowest), verification=SAMPLED if cell.query_mode == "sizes" else checks)


def observe(plan: Plan, output: Path, cell: str, slots: str) -> None:
    """Replay a cell under the observer. If that rejects it, its runs are removed."""
    store, planned = _open_cell(plan, output, cell)
    run = store.run(planned)
    outcomes = []
    rescans = 0
    if run is None and not store.inferred_limit(planned):  # under --retries, after the run was rejected
        raise VerificationError(failure(str(output)).partition(": ")[2] or "its run is gone")
    if run and run.status == "ok":  # a run that hit a limit could take days to replay
        try:
            with _turn(slots):
                outcome, rescans = _observed_outcome(
                    run.settings, load_stream(plan.paths.stream(planned.variant.path))
                )
            if outcome != run.outcome:
                raise VerificationError("a timed run's answers or counters differ from the observed run's")
        except VerificationError:
            _remove_runs(Path(store.run_path(planned)))  # so that no later edit can bring them back
            raise
        outcomes = [outcome]
    checksum = str(store.checksum(planned.variant))
    write_record(output, Observation(stream_sha256=checksum, rescans=rescans, outcomes=outcomes))


def _observed_outcome(settings: Settings, stream: Stream) -> tuple[str, int]:
    """Check every update. Returns the digest that each timed repetition must have, and the rescans made."""
    from cap.traced import TracedSolver  # only the jobs that need numba wait for it
    from cap_harness.checks import observer

    epsilon = Fraction(settings["epsilon"] or 1)
    subject = TracedSolver(stream, epsilon, settings["method"]["name"])
    seen = observer.observe(subject, stream, epsilon)
    sizes_only = settings["query_mode"] == "sizes"
    answers = pack_sizes(seen.sizes) if sizes_only else pack_replies(replies_from(seen.answers))
    return outcome_digest(answers, subject.counters()), seen.rescans
