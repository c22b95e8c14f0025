"""Which stored results still hold for a plan. Nothing here changes a file."""

from functools import cache
from pathlib import Path
from typing import Any

from cap_datasets.catalogue import local_files
from cap_harness.planning.machine import usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import USUAL_REPETITIONS, most_repetitions
from cap_harness.results import provenance
from cap_harness.results.records import Record, read_record
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.project import RAW_DIR

_MEASURED = ("ok", "time-limit", "memory-limit", "skipped")
_LIMITS = ("time_limit", "memory_limit_gib", "run_alone")


class Store:
    def __init__(self, plan: Plan, *, trust_streams: bool = False) -> None:
        """A job whose stream has just been checked can trust it, and spare reading it twice."""
        self.plan, self._trust_streams = plan, trust_streams
        self.figures = cache(self._figures)
        self.runs = cache(self._runs)
        self._digest = cache(lambda name: provenance.code_digests([name])[name])
        self._named_code = cache(lambda method: provenance.named_code(plan.methods[method]))
        self._observation = cache(lambda cell: self._on_stream(plan.observation(cell), cell.variant))

    def origin(self, variant: Variant) -> dict[str, Any]:
        """What a stream is made from. The files are None when they are not at hand."""
        entry = self.plan.config["datasets"][variant.dataset]
        if variant != Variant(variant.dataset):
            whole = self.figures(Variant(variant.dataset)) or {}
            return {"entry": {"sample_seed": entry.get("sample_seed")}, "files": [whole.get("stream_sha256")]}
        files = [self._digest(str(path)) for path in local_files(entry, RAW_DIR)]
        words = ("title", "citation", "download_megabytes", "sample_seed")
        return {"entry": {key: entry[key] for key in entry if key not in words}, "files": files or None}

    def _figures(self, variant: Variant) -> Record | None:
        """The figures of a stream, if it is whole and its sources are unchanged as far as it records them."""
        figures = read_record(Path(self.plan.stream_figures(variant)))
        if figures is None or self._trust_streams:
            return figures
        now = self.origin(variant)
        then = figures.get("origin", now)
        # A download that has a checksum could only come back the same.
        pinned = "path" not in now["entry"] and {"sources", "sha256", "generate"} & now["entry"].keys()
        same_files = now["files"] == then["files"] is not None or (now["files"] is None and pinned)
        whole = variant == Variant(variant.dataset) or now["files"] != [None]
        if provenance.digest(now["entry"]) != provenance.digest(then["entry"]) or not (same_files and whole):
            return None
        return (
            figures if provenance.file_digest(self.plan.stream(variant)) == figures["stream_sha256"] else None
        )

    def needs_recheck(self, variant: Variant) -> bool:
        """Whether another version built the stream, so that only building it again shows if it is current."""
        figures = self.figures(variant)
        return figures is not None and figures.get("readers") != provenance.reader_version()

    def _on_stream(self, path: str, variant: Variant) -> Record | None:
        record, figures = read_record(Path(path)), self.figures(variant)
        return record if record and figures and record["stream_sha256"] == figures["stream_sha256"] else None

    def optima(self, variant: Variant) -> Record | None:
        return self._on_stream(self.plan.optima(variant), variant)

    def _runs(self, cell: Cell) -> list[Record | None]:
        """For each repetition its record, or why it is needless, or None if it is still to be run."""
        first = self._measured(cell, 1)
        count = self.plan.config["repetitions"]
        if count == "auto":
            count = (
                first.get("repetitions", USUAL_REPETITIONS) if first else most_repetitions(self.plan, cell)
            )
        runs = [first or self._inferred(cell)]
        if runs[0] and runs[0]["status"] == "inferred" and self.plan.config["repetitions"] == "auto":
            count = 1
        for repetition in range(2, count + 1):
            ended = next((run for run in runs if run and self.status(cell, run) != "ok"), None)
            if ended and ended["status"] in ("inferred", "skipped"):
                needless = {key: ended[key] for key in ("status", "reason")}
            else:
                needless = {"status": "cancelled", "reason": "an earlier repetition hit a limit"}
            runs.append(self._measured(cell, repetition) or (needless if ended else None))
        return runs

    def _inferred(self, cell: Cell) -> Record | None:
        if (looser := self.plan.looser_cell(cell)) is None or (run := self.runs(looser)[0]) is None:
            return None
        if run["status"] == "inferred" or self.status(looser, run) != "time-limit":
            return run if run["status"] == "inferred" else None
        return {"status": "inferred", "reason": f"it timed out at epsilon {run['settings']['epsilon']}"}

    def status(self, cell: Cell, run: Record) -> str:
        """A run that finished under higher limits is held to today's."""
        if run["status"] == "ok" and run["peak_memory_bytes"] > self.plan.config["memory_limit_gib"] * 2**30:
            return "memory-limit"
        late = run["status"] in ("ok", "memory-limit") and run["wall_seconds"] > self.plan.time_limit(cell)
        return "time-limit" if late else str(run["status"])

    def _measured(self, cell: Cell, repetition: int) -> Record | None:
        record = self._on_stream(self.plan.record(cell, repetition), cell.variant)
        if record is None or record.get("status") not in _MEASURED or "wall_seconds" not in record:
            return None
        then, now = record.get("settings", {}), self.plan.settings(cell)
        if any(then.get(key) != now[key] for key in now if key not in _LIMITS):
            return None
        if self._was_cut_short(cell, record) or (now["run_alone"] and not then["run_alone"]):
            return None
        if cell.method not in BUILT_IN and not self._same_code(cell.method, record):
            return None
        unverifiable = (
            record["status"] == "ok" and cell.query_mode == "sizes" and not self.observed(cell, record)
        )
        outdated = self.is_other_version(cell, record) and (
            self.plan.config["repeat_outdated"] or unverifiable
        )
        return None if outdated else record

    def _was_cut_short(self, cell: Cell, record: Record) -> bool:
        """Whether a limit ended the run that would not end it now."""
        then = record["settings"]
        if record["status"] == "time-limit":
            return bool(then["time_limit"] < self.plan.time_limit(cell))
        allowed = min(self.plan.config["memory_limit_gib"] * 2**30, usable_memory())
        had = record.get("memory_limit_bytes", then["memory_limit_gib"] * 2**30)
        return record["status"] == "memory-limit" and bool(1.001 * had < allowed)

    def code_now(self, method: str) -> dict[str, str | None]:
        return {name: self._digest(name) for name in self._named_code(method)}

    def _same_code(self, method: str, record: Record) -> bool:
        """A record from before code was recorded goes with the code that was there when it was taken over."""
        adopted = read_record(Path(self.plan.adopted_code(method))) if "code" not in record else record
        files = (adopted or {}).get("code_files", self.code_now(method))
        return files.keys() >= self.code_now(method).keys() and all(
            self._digest(name) == files[name] for name in files
        )

    def is_other_version(self, cell: Cell, record: Record) -> bool:
        if cell.method not in BUILT_IN:
            return "code" not in record
        return record.get("code") != provenance.built_in_version(cell.method)

    def observed(self, cell: Cell, record: Record) -> bool:
        observation = self._observation(cell)
        if observation is None:
            return False
        # The first release observed a cell once all its repetitions were made, and kept no digests.
        return (
            record["outcome"] in observation["outcomes"]
            if "outcomes" in observation
            else "code" not in record
        )

    def awaits_observer(self, cell: Cell, record: Record) -> bool:
        """Only this version's runs can be replayed."""
        replayable = self.plan.methods[cell.method].is_observed and not self.is_other_version(cell, record)
        return record["status"] == "ok" and replayable and not self.observed(cell, record)
