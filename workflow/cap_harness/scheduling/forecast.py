"""How the jobs that are due will share the machine, and what they are likely to cost."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import cap
from cap_harness.planning import costs
from cap_harness.planning.machine import core_slots
from cap_harness.planning.plan import Cell, counted_runs, in_round, is_long
from cap_harness.results.records import read_fields
from cap_harness.results.store import Store
from cap_harness.running.cores import lock_problem
from cap_harness.scheduling.snakemake_internals import Invocation, Job

_ARCHIVE_MEGABYTES = 100  # for a download whose size the catalogue does not give
_BYTES_PER_UPDATE = 22
_BYTES_PER_QUERY = 70
# A record stores each set once, however many queries return it.
_BYTES_PER_SET = 20_000
_DISTINCT_SETS = 50
_SHARING_FACTOR = 1.05  # jobs that run side by side slow each other down


class Task(NamedTuple):
    """A job's likely cost, and how many like it can run at one time."""

    seconds: float
    at_once: int
    disk_bytes: float = 0
    runs: int = 0
    times_out: bool = False


def duration(seconds: float) -> str:
    """A rough time, in the unit that suits it."""
    if seconds < 100:
        return f"{max(round(seconds / 5) * 5, 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Forecast:
    """Estimates for the jobs that Snakemake has found to be due."""

    def __init__(self, store: Store, invocation: Invocation) -> None:
        self._store = store
        self._plan = store.plan
        self._invocation = invocation

    @cached_property
    def lock_problem(self) -> str:
        """Why jobs that are to take turns cannot do so through locks, if they cannot."""
        return lock_problem() if self._takes_turns else ""

    @property
    def _takes_turns(self) -> bool:
        return self._plan.config["run_alone"] and self._invocation.is_local

    @cached_property
    def slots(self) -> int:
        """How many jobs can have a core of their own at one time; 0 if they take no turns."""
        if not self._takes_turns:
            return 0
        return 1 if self.lock_problem else core_slots(self._invocation.cores)

    @property
    def shared_runs(self) -> int:
        """How many timed runs may share the machine; 0 if they take no turns."""
        return min(self.slots, len(self._plan.runnable) if self._plan.config["share_long_runs"] else 1)

    def runs_at_once(self, cell: Cell) -> int:
        """How many repetitions like this cell's may share the machine."""
        return self.shared_runs if is_long(self._plan, self._seconds(cell) or 0) else min(self.slots, 1)

    def has_nothing_to_time(self, cell: Cell, round_number: int | None) -> bool:
        """Whether a first run's job, or a round's, is known to make no run, and so needs no node of its own.

        Snakemake asks again when the job's inputs are made.
        """
        stored = Store(self._plan, self._store.checksum)  # the runs as they are now
        if round_number is None or stored.run(cell) is None:
            return bool(stored.inferred_limit(cell))
        return not stored.missing_repetitions(cell, round_number)

    def _seconds(self, cell: Cell) -> float | None:
        """The time of a cell's run: its first run's, or else a guess. None if it will not end well."""
        if run := self._store.run(cell):
            return run.seconds
        seconds = costs.run_seconds(self._plan, cell)
        return None if seconds > self._plan.time_limit(cell) or self._store.inferred_limit(cell) else seconds

    def task(self, job: Job) -> Task:
        plan = self._plan
        slots = self.slots or self._invocation.jobs_at_once
        if job.rule == "download":
            megabytes = plan.config["datasets"][job.wildcards["dataset"]].get("download_megabytes")
            return Task(costs.JOB_SECONDS, slots, 1e6 * (megabytes or _ARCHIVE_MEGABYTES))
        if "variant" not in job.wildcards:
            return Task(costs.RENDER_SECONDS if job.outputs else 0, slots)
        variant = plan.variant_of(job.wildcards)
        size = costs.shape(plan, variant)
        if job.rule == "stream":
            return Task(costs.stream_seconds(plan, variant), slots, _BYTES_PER_UPDATE * size.updates)
        if job.rule == "optima":
            return Task(costs.optima_seconds(plan, variant), slots)
        cell = plan.cell_of(job.wildcards)
        seconds = self._seconds(cell)
        disk = _BYTES_PER_QUERY * size.queries + min(size.queries, _DISTINCT_SETS) * min(
            _BYTES_PER_SET, size.peak_edges / 10
        )
        if job.rule == "timed_run" and seconds is None:
            spent = 0 if self._store.inferred_limit(cell) else costs.first_run_seconds(plan, cell)
            return Task(costs.JOB_SECONDS + spent, self.shared_runs or slots, 0, spent > 0, times_out=True)
        if seconds is None:
            return Task(costs.JOB_SECONDS, slots if job.rule == "observe" else min(self.slots, 1) or slots)
        if job.rule == "observe":
            return Task(costs.observer_seconds(plan, cell), slots)
        if job.rule == "timed_run":
            return Task(costs.overhead_seconds(plan, cell) + seconds, self.shared_runs or slots, disk, 1)
        round_number = int(job.wildcards["round"])
        numbers = counted_runs(plan, seconds, shared=self.shared_runs > 1)
        runs = len(self._store.missing_repetitions(cell, round_number) or in_round(numbers, round_number))
        spent = (
            costs.JOB_SECONDS
            + bool(runs) * costs.PROCESS_SECONDS
            + runs * (seconds + costs.start_seconds(plan, variant))
        )
        return Task(spent, self.runs_at_once(cell) or slots, runs * disk, runs)

    def seconds(self, tasks: list[Task]) -> float:
        """The time that some tasks take together.

        The last shared jobs end at different times, which leaves cores idle for half of the longest.
        """
        shared = [task for task in tasks if task.at_once > 1]
        idle = max((task.seconds * (1 - 1 / task.at_once) / 2 for task in shared), default=0)
        spread = idle + sum(task.seconds / max(task.at_once / _SHARING_FACTOR, 1) for task in tasks)
        return max([spread, *(task.seconds for task in tasks)])

    def estimate(self) -> list[str]:
        plan = self._plan
        tasks = list(map(self.task, self._invocation.jobs()))
        absence = (
            "Offline and not at hand" if plan.config["offline"] else "Not at hand and without a download"
        )
        lines = [f"{absence}, so not run: {', '.join(plan.missing)}."] if plan.missing else []
        if not (runs := sum(task.runs for task in tasks)):
            return lines
        is_compiled = any(Path(cap.__path__[0], "engine").rglob("*.nbi"))
        seconds = self.seconds(tasks) + (0 if is_compiled else costs.COMPILE_SECONDS)
        apart = (
            "side by side"
            if self._invocation.is_local
            else f"up to {self._invocation.jobs_at_once} at a time"
        )
        manner = {0: apart, 1: "one at a time"}.get(
            self.shared_runs, f"first {self.shared_runs} at a time, then the short ones alone"
        )
        lines.append(f"Preset {plan.config['preset']}: about {runs:,} runs to make, {manner}.")
        if seconds > 7200:
            lines.append(
                "Cheap cells run first, and `cap report` shows them at any time. Shorter: preset=quick."
            )
        lost = self.seconds([task for task in tasks if task.times_out])
        part = f", of which {duration(lost)} in time-outs" if lost else ""
        gigabytes = sum(task.disk_bytes for task in tasks) / 1e9
        return [*lines, f"Estimate: {duration(seconds)}{part}, and {gigabytes:.1f} GB of disk."]

    def repeats(self) -> list[str]:
        """How much finished work the command does again, under the same or another key."""
        latest = {}
        for job in self._invocation.jobs():
            if job.rule == "timed_run":
                for file in sorted(Path(job.outputs[0]).parent.glob("*.json"), key=_started):
                    latest[file.parent, file.stem.partition("@")[0]] = file
        return finished_runs("repeats", list(latest.values()))


def _started(record: Path) -> str:
    return str(read_fields(record).get("started", ""))


def finished_runs(verb: str, records: list[Path]) -> list[str]:
    """A line on how much measured work a command is about to repeat or delete, if any."""
    times = [
        seconds
        for file in records
        if isinstance(seconds := read_fields(file).get("wall_seconds"), int | float)
    ]
    return [f"This {verb} {len(times):,} finished runs, which took {duration(sum(times))}."] if times else []
