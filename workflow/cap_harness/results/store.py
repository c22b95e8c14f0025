"""Which results of a plan are stored and still stand. That is judged by content, never by date.

A result's path ends in @KEY, a digest of its stream, its method's code and its settings. The limits are not
in the key, since a run that ended within one limit stands under any other. A record that a lower limit cut
short, or that is damaged, reads as missing; what reads as missing is due.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

from cap_datasets.catalogue import is_at_hand, local_files
from cap_datasets.project import RAW_DIR
from cap_harness.planning.machine import address_space_limit, usable_memory
from cap_harness.planning.plan import ROUNDS, Cell, Plan, Settings, Variant, counted_runs, in_round, is_long
from cap_harness.results import provenance
from cap_harness.results.provenance import digest, file_digest, reader_version
from cap_harness.results.records import (
    InferredLimit,
    Kind,
    Observation,
    Optima,
    Record,
    Run,
    Statistics,
    StreamSources,
    read_record,
)
from cap_harness.results.runs_format import OUT_OF_MEMORY, STOPPED_EARLY
from cap_harness.results.versions import built_in_version, surrounding_version
from cap_harness.settings.methods import BUILT_IN

_NOT_IN_A_RECIPE = ("title", "rebuilt", "citation", "experiments", "download_megabytes", "sample_seed")


_INFERRED_FROM = {
    "time-limit": "timed out",
    "inferred": f"was {STOPPED_EARLY}",
    "memory-limit": OUT_OF_MEMORY,
}
_MORE_MEMORY = 1.25  # what is free varies a little from one command to the next
_NOT_IN_THE_KEY = ("time_limit", "memory_limit_gib", "run_alone", "stop_early")


class Streams:
    """The stored streams of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._digest = cache(file_digest)
        self._last_read: dict[Variant, Statistics | None] = {}
        self.refresh()

    def refresh(self) -> None:
        """Take in the streams that have been built since."""
        self.statistics = cache(self._statistics)

    def checksum(self, variant: Variant) -> str | None:
        statistics = self.statistics(variant)
        return statistics.stream_sha256 if statistics else None

    def origin(self, variant: Variant) -> StreamSources:
        """What a stream is made from. The files are None when they are not at hand."""
        entry = self._plan.config["datasets"][variant.dataset]
        whole = Variant(variant.dataset)
        if variant != whole:
            return {"entry": {"sample_seed": entry.get("sample_seed")}, "files": [self.checksum(whole)]}
        recipe = {key: value for key, value in entry.items() if key not in _NOT_IN_A_RECIPE}
        return {"entry": recipe, "files": list(map(self._digest, local_files(entry, RAW_DIR))) or None}

    def _statistics(self, variant: Variant) -> Statistics | None:
        """A stream's size and checksum, if its sources are unchanged as far as it records them."""
        # Snakemake removes the file while it is being made again; until then, the plan stays as it was.
        statistics = read_record(
            self._plan.paths.statistics(variant.path), Statistics
        ) or self._last_read.get(variant)
        self._last_read[variant] = statistics
        if statistics is None or (now := self.origin(variant))["files"] == [None]:
            return None
        then = statistics.origin or now
        entry = now["entry"]
        if now["files"] is None:  # a download that has a checksum could only come back the same
            same_files = "path" not in entry and bool({"sources", "sha256", "generate"} & entry.keys())
        else:
            same_files = now["files"] == then["files"]
        return statistics if same_files and digest(entry) == digest(then["entry"]) else None

    def is_current(self, variant: Variant) -> bool:
        """Whether a stream's file is whole and up to date. Another release's is built again, to be sure."""
        statistics = self.statistics(variant)
        entry = self._plan.config["datasets"][variant.dataset]
        if (
            statistics is None
            or self._digest(self._plan.paths.stream(variant.path)) != statistics.stream_sha256
        ):
            return False
        return statistics.readers == reader_version() or not is_at_hand(entry, RAW_DIR)


class Store:
    """The results of one plan, read once each."""

    def __init__(self, plan: Plan, checksum: Callable[[Variant], str | None] | None = None) -> None:
        """Open a plan's results.

        `checksum` gives that of a stream. By default it is None until the stream is built and current.
        """
        self.plan = plan
        self.streams = Streams(plan)
        self.checksum = checksum or self.streams.checksum
        self.records: dict[str, Record] = {}
        self.damaged: set[Path] = set()
        self._digest = cache(provenance.code_digest)
        self.code = cache(self._code)
        self._key = cache(
            lambda cell, stream: provenance.digest(
                [stream, self.code(cell.method), _keyed(plan.settings(cell))]
            )
        )

    def _code(self, method: str) -> Any:
        """A built-in method's version, or the checksum of each file that a user's entry names."""
        if method in BUILT_IN:
            return built_in_version(method)
        return {name: self._digest(name) for name in provenance.named_code(self.plan.methods[method])}

    def key(self, cell: Cell) -> str:
        """The @KEY of a cell's results: a digest of its stream, its method's code and its settings."""
        return "@" + self._key(cell, self.checksum(cell.variant))

    def optima_path(self, variant: Variant) -> str:
        return self.plan.paths.optima(variant.path, "@" + provenance.digest(self.checksum(variant)))

    def run_path(self, cell: Cell, number: int | str = 1) -> str:
        return self.plan.paths.run(cell.path, number, self.key(cell))

    def round_path(self, cell: Cell, number: int) -> str:
        return self.plan.paths.round(cell.path, number, self.key(cell))

    def observation_path(self, cell: Cell) -> str:
        return self.plan.paths.observation(cell.path, self.key(cell))

    def _read(self, path: str, kind: type[Kind], variant: Variant) -> Kind | None:
        record = self.records.get(path) or read_record(path, kind)
        if record and record.stream_sha256 == self.checksum(variant):
            return cast(Kind, self.records.setdefault(path, record))
        if Path(path).exists() and not read_record(path, InferredLimit):
            self.damaged.add(Path(path))
        return None

    def optima(self, variant: Variant) -> Optima | None:
        return self._read(self.optima_path(variant), Optima, variant)

    def run(self, cell: Cell, number: int = 1) -> Run | None:
        """A cell's run of this number, if it is stored and still stands."""
        run = self._read(self.run_path(cell, number), Run, cell.variant)
        return run if run and self.holds(cell, run) else None

    def holds(self, cell: Cell, run: Run) -> bool:
        """Whether a run on the cell's stream stands under today's settings."""
        has_same_settings = _keyed(run.settings) == _keyed(self.plan.settings(cell))
        is_due_as_outdated = self.plan.config["repeat_outdated"] and self.is_outdated(cell, run)
        return (
            has_same_settings
            and (self._was_alone_enough(run) or not cell.is_timed)
            and self._has_same_files(cell, run)
            and not self._was_cut_short(cell, run)
            and not is_due_as_outdated
        )

    def _was_alone_enough(self, run: Run) -> bool:
        """Whether a run shared the machine no more than the config allows."""
        config = self.plan.config
        is_draft = run.seconds is not None and not is_long(
            self.plan, run.seconds
        )  # which is made again alone
        shared_as_allowed = run.parallel_runs == 1 or config["share_long_runs"] or is_draft
        return not config["run_alone"] or (run.settings["run_alone"] and shared_as_allowed)

    def _has_same_files(self, cell: Cell, run: Run) -> bool:
        """Whether a run of a user's method used every file that its entry names, and none has changed."""
        knows_every_file = cell.method in BUILT_IN or run.code_files.keys() >= self.code(cell.method).keys()
        return knows_every_file and all(self._digest(name) == old for name, old in run.code_files.items())

    def _was_cut_short(self, cell: Cell, run: Run) -> bool:
        """Whether a limit ended the run that might not end it now."""
        config = self.plan.config
        limit = self.plan.time_limit(cell)
        if run.status == "inferred":
            return not self.plan.stops_early(cell) or run.projected_seconds <= limit
        if run.status == "memory-limit":
            is_raised = run.settings["memory_limit_gib"] < config["memory_limit_gib"]
            return bool(
                (is_raised and not _had_all_that_was_free(run))
                or run.address_space_bytes not in (None, address_space_limit())
            )
        return run.status == "time-limit" and run.settings["time_limit"] < limit

    def is_worth_repeating(self, run: Run | None) -> bool:
        """Whether a run that stands is to be made again, as the machine may now treat it better.

        Only the workflow asks, once, because the answer changes with the memory that is free.
        """
        if run is None:
            return False
        if run.status == "memory-limit" and _had_all_that_was_free(run):
            now = min(self.plan.config["memory_limit_gib"] * 2**30, usable_memory())
            return bool(now > _MORE_MEMORY * (run.memory_limit_bytes or 0))
        return run.disturbed and bool(self.plan.config["repeat_disturbed"])

    def is_outdated(self, cell: Cell, run: Run) -> bool:
        """Whether another version of the method, or of our code around it, made a run, as far as is known."""
        if cell.method in BUILT_IN:
            return bool(run.code != self.code(cell.method))
        is_python = bool(self.plan.methods[cell.method].python)
        ours = surrounding_version(run.library_modules, is_python=is_python)
        return not run.code or run.timing_code not in ("", ours)

    def status(self, run: Run, time_limit: float) -> str:
        """A run's status under today's limits, which may be lower than those that it finished under."""
        if run.status == "ok" and run.peak_memory_bytes > self.plan.config["memory_limit_gib"] * 2**30:
            return "memory-limit"
        is_late = run.status in ("ok", "memory-limit") and run.wall_seconds - run.lost_seconds > time_limit
        return "time-limit" if is_late else run.status

    def is_ok(self, cell: Cell, run: Run | None) -> bool:
        return run is not None and self.status(run, self.plan.time_limit(cell)) == "ok"

    def inferred_limit(self, cell: Cell) -> str:
        """Why the cell need not run, if a larger ε has timed out or run out of memory."""
        if (looser := self.plan.looser_cell(cell)) is None:
            return ""
        if (run := self.run(looser)) is None:
            return self.inferred_limit(looser)
        verb = _INFERRED_FROM.get(self.status(run, self.plan.time_limit(looser)))
        return f"it {verb} at epsilon {run.settings['epsilon']}" if verb else ""

    def repetitions(self, cell: Cell) -> dict[int, Run | None]:
        """The runs that count towards the cell's time, by number. `auto` counts them from the first run."""
        first = self.run(cell)
        if first is None:
            return dict.fromkeys(counted_runs(self.plan, None, shared=False, is_timed=cell.is_timed))
        seconds = first.seconds if self.is_ok(cell, first) else None
        numbers = counted_runs(self.plan, seconds, shared=first.core is not None, is_timed=cell.is_timed)
        runs = {number: self.run(cell, number) for number in numbers}
        if seconds is not None and self.is_outdated(cell, first):  # no more can be made with its version
            return {number: run for number, run in runs.items() if run} or {1: first}
        return runs

    def missing_repetitions(self, cell: Cell, round_number: int) -> list[int]:
        """The numbers of one round's runs that are still to be made. None are, once a run has hit a limit."""
        runs = self.repetitions(cell)
        if not all(self.is_ok(cell, run) for run in (self.run(cell), *filter(None, runs.values()))):
            return []
        return [number for number in in_round(list(runs), round_number) if runs[number] is None]

    def is_observed(self, cell: Cell, run: Run) -> bool:
        seen = self._read(self.observation_path(cell), Observation, cell.variant)
        return seen is not None and run.outcome in seen.outcomes

    def awaits_observer(self, cell: Cell, run: Run | None) -> bool:
        needs_observer = self.plan.methods[cell.method].is_observed and run is not None and run.status == "ok"
        return needs_observer and not self.is_observed(cell, cast(Run, run))

    def is_finished(self, cell: Cell) -> bool:
        """Whether a cell has all its runs and checks, or needs none."""
        if (run := self.run(cell)) is None:
            return bool(self.inferred_limit(cell))
        return not (self.awaits_observer(cell, run) or any(self.missing_repetitions(cell, n) for n in ROUNDS))


def _had_all_that_was_free(run: Run) -> bool:
    """Whether the machine, and not the config, set a run's memory limit."""
    configured = run.settings["memory_limit_gib"] * 2**30
    return 1.001 * (run.memory_limit_bytes or configured) < configured


def _keyed(settings: Settings) -> dict[str, Any]:
    """The settings that are part of a run's key. A built-in method counts by its name alone."""
    name = settings["method"].get("name")
    keyed = {key: value for key, value in settings.items() if key not in _NOT_IN_THE_KEY}
    return keyed | {"method": name if name in BUILT_IN else settings["method"]}
