"""Which file holds each result of a plan, or will hold it. Snakemake makes those that are missing.

A result is stored as NAME@KEY.json, where the key is a digest of its stream, code and settings. A file under
another key can hold too: a run that finished within today's limits, or one that an earlier release stored as
NAME.json. So files are matched by what they record. Nothing here changes a file.
"""

from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from cap_datasets.catalogue import is_at_hand, local_files
from cap_harness.planning.machine import usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import USUAL_REPETITIONS, repetitions_for
from cap_harness.results import provenance
from cap_harness.results.records import Record, read_record, stored_as
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.project import RAW_DIR

_LIMITS = ("time_limit", "memory_limit_gib", "run_alone")
_NOT_IN_A_RECIPE = ("title", "citation", "download_megabytes", "sample_seed")


class Result(NamedTuple):
    path: str
    """Empty for a run that is needless; its record then says why."""
    record: Record | None
    """None while it is still to be made."""


class Cache:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.damaged: set[Path] = set()
        self._found: dict[str, Result] = {}
        self._last_read: dict[str, Record | None] = {}
        self._digest = cache(provenance.code_digest)
        self._named_code = cache(lambda method: provenance.named_code(plan.methods[method]))
        self._run_key = cache(
            lambda cell: provenance.digest([self.code(cell.method), _keyed(plan.settings(cell))])
        )
        self.refresh()

    def refresh(self) -> None:
        """Take in the streams and first runs that have been made since. Other results keep their paths."""
        self.statistics, self.runs = cache(self._statistics), cache(self._runs)

    def _read_again(self, path: str) -> Record | None:
        """Snakemake removes a file while it is being made again; until then, the plan stays as it was."""
        self._last_read[path] = read_record(Path(path)) or self._last_read.get(path)
        return self._last_read[path]

    def _find(self, name: str, variant: Variant, key: Any, holds: Callable[[Record], bool]) -> Result:
        """The latest stored result that holds on this stream, or else a path that no file has."""
        stream = (self.statistics(variant) or {}).get("stream_sha256")
        wanted = f"{name} {stream} {key}"
        if wanted not in self._found:
            stored = {path: read_record(path) for path in stored_as(name)}
            self.damaged |= {path for path, record in stored.items() if record is None}
            holding = [
                Result(str(path), record)
                for path, record in stored.items()
                if record and record["stream_sha256"] == stream and holds(record)
            ]
            holding.sort(key=lambda result: self._preference(result.record or {}))
            paths = (f"{name}@{provenance.digest([stream, key, attempt])}.json" for attempt in count())
            unused = (Result(path, None) for path in paths if Path(path) not in stored)
            self._found[wanted] = holding[-1] if holding else next(unused)
        return self._found[wanted]

    def _preference(self, record: Record) -> tuple[bool, str]:
        return "settings" in record and not self.is_outdated(record), record.get("started", "")

    def origin(self, variant: Variant) -> dict[str, Any]:
        """What a stream is made from. The files are None when they are not at hand."""
        entry = self.plan.config["datasets"][variant.dataset]
        if variant != Variant(variant.dataset):
            whole = self.statistics(Variant(variant.dataset)) or {}
            return {"entry": {"sample_seed": entry.get("sample_seed")}, "files": [whole.get("stream_sha256")]}
        files = [self._digest(str(path)) for path in local_files(entry, RAW_DIR)]
        recipe = {key: value for key, value in entry.items() if key not in _NOT_IN_A_RECIPE}
        return {"entry": recipe, "files": files or None}

    def _statistics(self, variant: Variant) -> Record | None:
        """A stream's size and checksum, if its sources are unchanged as far as it records them."""
        statistics, now = self._read_again(self.plan.statistics(variant)), self.origin(variant)
        if statistics is None or now["files"] == [None]:
            return None
        then = statistics.get("origin", now)
        if now["files"] is None:  # a download that has a checksum could only come back the same
            same_files = (
                "path" not in now["entry"] and {"sources", "sha256", "generate"} & now["entry"].keys()
            )
        else:
            same_files = now["files"] == then["files"]
        same_recipe = provenance.digest(now["entry"]) == provenance.digest(then["entry"])
        return statistics if same_files and same_recipe else None

    def has_stream(self, variant: Variant) -> bool:
        """Whether the stream's file is whole and current. Another release's is built again, to be sure."""
        statistics, entry = self.statistics(variant), self.plan.config["datasets"][variant.dataset]
        if statistics is None or self._digest(self.plan.stream(variant)) != statistics["stream_sha256"]:
            return False
        return statistics.get("readers") == provenance.reader_version() or not is_at_hand(entry, RAW_DIR)

    def optima(self, variant: Variant) -> Result:
        return self._find(self.plan.optima(variant), variant, None, lambda _: True)

    def run(self, cell: Cell, repetition: int) -> Result:
        name, key = self.plan.record(cell, repetition), self._run_key(cell)
        found = self._find(
            name, cell.variant, key, lambda record: "wall_seconds" in record and self._holds(cell, record)
        )
        return Result(found.path, self._read_again(found.path) or found.record) if repetition == 1 else found

    def _runs(self, cell: Cell) -> list[Result]:
        """The repetitions of a cell, as far as they are known: `auto` counts them from the first."""
        runs, repetitions = [self.run(cell, 1)], self.plan.config["repetitions"]
        if runs[0].record is None and (inferred := self._inferred(cell)):
            runs = [Result("", inferred)]
        if repetitions == "auto":
            repetitions = self._automatic_repetitions(runs[0].record or {})
        for repetition in range(2, repetitions + 1):
            ended = next((run for _, run in runs if run and self.status(cell, run) != "ok"), None)
            runs.append(self.run(cell, repetition))
            if ended and runs[-1].record is None:
                cancelled = {"status": "cancelled", "reason": "an earlier repetition hit a limit"}
                same = {key: ended.get(key) for key in cancelled}
                runs[-1] = Result("", same if ended["status"] in ("inferred", "skipped") else cancelled)
        return runs

    def _automatic_repetitions(self, first: Record) -> int:
        if "settings" in first and "code" not in first:  # as the first release made them
            return USUAL_REPETITIONS
        planned = repetitions_for(self.plan, first["seconds"]) if "seconds" in first else 1
        return int(first.get("repetitions", planned))  # adae83f stored its own count

    def _inferred(self, cell: Cell) -> Record | None:
        looser = self.plan.looser_cell(cell)
        if looser is None or (run := self.runs(looser)[0].record) is None:
            return None
        if self.status(looser, run) == "time-limit":
            return {"status": "inferred", "reason": f"it timed out at epsilon {run['settings']['epsilon']}"}
        return run if run["status"] == "inferred" else None

    def status(self, cell: Cell, run: Record) -> str:
        """A run that finished under higher limits is held to today's."""
        if run["status"] == "ok" and run["peak_memory_bytes"] > self.plan.config["memory_limit_gib"] * 2**30:
            return "memory-limit"
        late = run["status"] in ("ok", "memory-limit") and run["wall_seconds"] > self.plan.time_limit(cell)
        return "time-limit" if late else str(run["status"])

    def _holds(self, cell: Cell, record: Record) -> bool:
        then, now = record["settings"], self.plan.settings(cell)
        if _keyed(then, _LIMITS) != _keyed(now, _LIMITS) or (now["run_alone"] and not then["run_alone"]):
            return False
        if self._was_cut_short(cell, record):
            return False
        if cell.method not in BUILT_IN and not self._has_same_files(cell.method, record):
            return False
        if not self.is_outdated(record):
            return True
        # Only the observer can verify size-only answers, and it cannot replay another version.
        needs_observer = record["status"] == "ok" and cell.query_mode == "sizes"
        unverifiable = needs_observer and not self.observation(cell, record).record
        return not (self.plan.config["repeat_outdated"] or unverifiable)

    def _was_cut_short(self, cell: Cell, record: Record) -> bool:
        """Whether a limit ended the run that would not end it now."""
        then = record["settings"]
        if record["status"] == "time-limit":
            return bool(then["time_limit"] < self.plan.time_limit(cell))
        had = record.get("memory_limit_bytes", then["memory_limit_gib"] * 2**30)
        allowed = self.plan.config["memory_limit_gib"] * 2**30
        return record["status"] == "memory-limit" and bool(1.001 * had < min(allowed, usable_memory()))

    def code(self, method: str) -> Any:
        """A built-in method's version, or the checksum of each file that a user's entry names."""
        if method in BUILT_IN:
            return provenance.built_in_version(method)
        return {name: self._digest(name) for name in self._named_code(method)}

    def _has_same_files(self, method: str, record: Record) -> bool:
        """The first release recorded no code; its runs go with the code that was there at migration."""
        source = record if "code" in record else read_record(Path(self.plan.adopted_code(method)))
        files = (source or {}).get("code_files", self.code(method))
        unchanged = all(self._digest(name) == checksum for name, checksum in files.items())
        return unchanged and files.keys() >= self.code(method).keys()

    def is_outdated(self, record: Record) -> bool:
        """Whether another version of its method made a run, as far as can be known."""
        method = record["settings"]["method"]["name"]
        return record.get("code") != self.code(method) if method in BUILT_IN else "code" not in record

    def needs_observer(self, cell: Cell, run: Record | None) -> bool:
        """Whether a run, made or to come, counts only once it is observed. Another version's cannot be."""
        replayable = run is None or (run["status"] == "ok" and not self.is_outdated(run))
        return replayable and self.plan.methods[cell.method].is_observed

    def observation(self, cell: Cell, run: Record | None) -> Result:
        """The observer's replay that vouches for a completed run, or the one to make for a run to come."""
        code, outcome = (run.get("code"), run["outcome"]) if run else (self.code(cell.method), None)

        def vouches(seen: Record) -> bool:
            if "outcomes" not in seen:  # the first release observed a cell after all its runs
                return code is None
            same_code = seen["code"] == code if "code" in seen else bool(run and self.is_outdated(run))
            return same_code and outcome in seen["outcomes"]

        return self._find(self.plan.observation(cell), cell.variant, [code, outcome], vouches)


def _keyed(settings: Record, without: tuple[str, ...] = ()) -> Record:
    """The settings, less where a built-in method is imported from."""
    name = settings["method"]["name"]
    method = name if name in BUILT_IN else settings["method"]
    return {key: value for key, value in settings.items() if key not in without} | {"method": method}
