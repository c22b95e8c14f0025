"""The jobs from raw data to verified records. Each writes `output`, from the files that its rule names."""

import json
from fractions import Fraction
from pathlib import Path

from cap.errors import InputError
from cap.files import write_text
from cap.io.recipes import schedules
from cap.io.streamfiles.binary import load_stream, save_stream
from cap_datasets import catalogue
from cap_harness.checks import VerificationError
from cap_harness.planning.machine import usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.results import provenance
from cap_harness.results.cache import Cache
from cap_harness.results.records import (
    FORMAT_VERSION,
    Record,
    outcome_digest,
    read_record,
    stored_as,
    write_record,
)
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.project import RAW_DIR


class NeedsWholeMachine(Exception):
    """A run outgrew its share of the memory, and must be made alone."""


def download(plan: Plan, output: Path) -> None:
    entry = plan.config["datasets"][output.stem]
    catalogue.fetch(output.stem, entry, RAW_DIR, plan.config["offline"])
    files = {str(path): provenance.file_digest(path) for path in catalogue.local_files(entry, RAW_DIR)}
    write_text(output, json.dumps({"format_version": FORMAT_VERSION, "sha256": files}) + "\n")


def stream(plan: Plan, output: Path, variant: str) -> None:
    wanted = plan.variants[variant]
    entry = plan.config["datasets"][wanted.dataset]
    origin = Cache(plan).origin(wanted)  # before reading, in case a file changes meanwhile
    if wanted == Variant(wanted.dataset):
        built = catalogue.build_dataset(wanted.dataset, entry, RAW_DIR, offline=True)
    else:
        built = load_stream(plan.stream(Variant(wanted.dataset)))
        built = schedules.with_query_frequency(built, wanted.query_factor)
        built = schedules.vertex_sample(built, wanted.vertex_percent, entry.get("sample_seed"))
    save_stream(built, plan.stream(wanted))
    statistics = {**catalogue.table_row(built), "origin": origin, "readers": provenance.reader_version()}
    write_record(output, statistics, str(provenance.file_digest(plan.stream(wanted))))


def optima(_: Plan, output: Path, stream: str) -> None:
    from cap_harness.checks.optimum import exact_optima

    found = [str(optimum) for optimum in exact_optima(load_stream(stream))]
    write_record(output, {"optima": found}, str(provenance.file_digest(stream)))


def run(plan: Plan, output: Path, cell: str, stream: str, optima: str, at_once: str, first: str = "") -> None:
    from cap_harness.running.timed_run import timed_run, verified

    planned, checksum = plan.runnable[cell], str(provenance.file_digest(stream))
    if Path(plan.forced_runs).exists():
        # If the command is cut short, no old repetition may be left to be averaged with the new.
        for later in json.loads(Path(plan.forced_runs).read_bytes()).get(str(output), []):
            Path(later).unlink(missing_ok=True)
    elif stored := _stored_meanwhile(plan, planned, output):
        write_text(output, stored.read_text(encoding="utf-8"))
        return
    code = Cache(plan).code(planned.method)
    allowed = int(min(plan.config["memory_limit_gib"] * 2**30, usable_memory()))
    memory = min(allowed, usable_memory() // int(at_once))
    record = timed_run(plan.settings(planned), Path(stream), memory, output.with_suffix(".scratch"))
    if record["status"] == "memory-limit" and memory < allowed:
        raise NeedsWholeMachine
    loaded = record.pop("code_files")
    if planned.method in BUILT_IN:
        record["code"] = code
    elif changed := code.items() ^ Cache(plan).code(planned.method).items():
        name = min(name for name, _ in changed)
        raise InputError(
            f"{name} changed while {planned.method} ran. A file that its entry names counts as its code; "
            "name one that it writes inside a word, as in --log=FILE"
        )
    else:
        record |= {"code": provenance.digest(loaded | code), "code_files": loaded | code}
    record["parallel_runs"] = int(at_once)
    if record["status"] == "ok":
        record["outcome"] = outcome_digest(record["answers"], record["counters"])
        earlier = _read(first, checksum)
        same_code = earlier.get("status") == "ok" and earlier.get("code") == record["code"]
        if same_code and earlier["outcome"] == record["outcome"]:  # these very answers have been recounted
            record |= {key: earlier[key] for key in ("min_ratio", "verification") if key in earlier}
        elif same_code and plan.methods[planned.method].is_observed:
            raise VerificationError("its answers or counters differ from an earlier repetition's")
        elif optima:
            record |= verified(record, Path(stream), list(map(Fraction, _read(optima, checksum)["optima"])))
    write_record(output, record, checksum)


def _stored_meanwhile(plan: Plan, cell: Cell, output: Path) -> Path | None:
    """--until keeps the runs that were planned before a stream was built, even if it came out unchanged."""
    repetition = int(output.stem.partition("@")[0])
    found = Cache(plan).run(cell, repetition) if stored_as(plan.record(cell, repetition)) else None
    return Path(found.path) if found and found.record else None


def observe(plan: Plan, output: Path, cell: str, stream: str, run: str) -> None:
    from cap_harness.running.observed_run import observed_outcome

    planned, checksum = plan.runnable[cell], str(provenance.file_digest(stream))
    record, outcomes, rescans = _read(run, checksum), [], 0
    if record.get("status") == "ok":  # a run that hit a limit could take days to replay
        outcome, rescans = observed_outcome(plan.settings(planned), load_stream(stream))
        if outcome != record["outcome"]:
            raise VerificationError("a timed run's answers or counters differ from the observed run's")
        outcomes = [outcome]
    code = provenance.built_in_version(planned.method)
    write_record(output, {"code": code, "rescans": rescans, "outcomes": outcomes}, checksum)


def _read(path: str, stream_sha256: str) -> Record:
    """A record, if there is one and it was made on this stream."""
    record = read_record(Path(path))
    return record if record and record["stream_sha256"] == stream_sha256 else {}
