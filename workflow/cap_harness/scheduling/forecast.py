"""What the jobs that are due are likely to cost, said before they start."""

from pathlib import Path
from typing import NamedTuple

import cap
from cap_harness.planning import costs
from cap_harness.planning.order import LONG_SECONDS, parallel_runs
from cap_harness.planning.plan import Cell
from cap_harness.results.cache import Cache
from cap_harness.results.records import read_record, stored_as
from cap_harness.scheduling.snakemake_internals import Invocation, Job

RUN_RULES = ("timed_run", "repeated_run")

_ARCHIVE_MEGABYTES = 100  # for a download whose size the catalogue does not give
_BYTES_PER_UPDATE, _BYTES_PER_QUERY = 22, 20_000
_BUSY_CORES = 0.8  # jobs that run side by side slow each other down
_NOTABLE_SECONDS = 600


class Task(NamedTuple):
    seconds: float
    disk_bytes: float = 0
    is_run: bool = False
    times_out: bool = False


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(round(seconds / 5) * 5, 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Forecast:
    def __init__(self, results: Cache, invocation: Invocation) -> None:
        self._cache, self._plan, self._invocation = results, results.plan, invocation
        self.parallel_runs = parallel_runs(self._plan, invocation.cores)

    def run_seconds(self, cell: Cell) -> float:
        """As long as its first run took, or else as its size suggests."""
        first = self._cache.runs(cell)[0].record or {}
        seconds = first.get("wall_seconds") or costs.PROCESS_SECONDS + costs.run_seconds(self._plan, cell)
        return min(seconds, self._plan.time_limit(cell))

    def tasks(self) -> list[Task]:
        jobs = self._invocation.jobs()
        checkpoint = costs.CHECKPOINT_SECONDS_PER_JOB * len(jobs)
        tasks = list(map(self._task, jobs))
        return [
            task._replace(seconds=task.seconds + checkpoint) if job.rule == "timed_run" else task
            for job, task in zip(jobs, tasks, strict=True)
        ]

    def _task(self, job: Job) -> Task:
        plan = self._plan
        if job.rule == "download":
            entry = plan.config["datasets"][job.wildcards["dataset"]]
            return Task(costs.JOB_SECONDS, 1e6 * entry.get("download_megabytes", _ARCHIVE_MEGABYTES))
        if "variant" not in job.wildcards:
            return Task(costs.RENDER_SECONDS if job.outputs else 0)
        variant = plan.variant_of(job.wildcards)
        size = costs.shape(plan, variant)
        if job.rule == "stream":
            return Task(costs.stream_seconds(plan, variant), _BYTES_PER_UPDATE * size.updates)
        if job.rule == "optima":
            return Task(costs.optima_seconds(plan, variant))
        cell = plan.cell_of(job.wildcards)
        if job.rule == "observe":
            return Task(costs.observer_seconds(plan, cell))
        if (looser := plan.looser_cell(cell)) and self.run_seconds(looser) >= plan.time_limit(looser):
            return Task(0)  # its time-out will be inferred
        seconds, disk = self.run_seconds(cell), size.queries * min(_BYTES_PER_QUERY, size.peak_edges / 10)
        return Task(costs.JOB_SECONDS + seconds, disk, True, seconds >= plan.time_limit(cell))

    def seconds(self, tasks: list[Task]) -> float:
        def at_once(task: Task) -> float:
            if not task.is_run or not self._plan.config["run_alone"]:
                return max(1, _BUSY_CORES * self._invocation.cores)
            return self.parallel_runs if task.seconds > LONG_SECONDS else 1

        return sum(task.seconds / at_once(task) for task in tasks)

    def estimate(self) -> list[str]:
        plan, tasks = self._plan, self.tasks()
        lines = [f"Offline and not at hand, so not run: {', '.join(plan.missing)}."] if plan.missing else []
        if not (runs := sum(task.is_run for task in tasks)):
            return lines
        is_compiled = any(Path(cap.__path__[0], "engine").rglob("*.nbi"))
        seconds = self.seconds(tasks) + (0 if is_compiled else costs.COMPILE_SECONDS)
        manner = "one at a time" if plan.config["run_alone"] else "side by side"
        if plan.config["run_alone"] and self.parallel_runs > 1:
            manner += f", but long ones {self.parallel_runs} at a time"
        estimate = duration(seconds)
        if lost := self.seconds([task for task in tasks if task.times_out]):
            estimate += f", of which {duration(lost)} in time-outs"
        lines.append(f"Preset {plan.config['preset']}: about {runs:,} runs to make, {manner}.")
        lines.append(
            f"Estimate: {estimate}, and {sum(task.disk_bytes for task in tasks) / 1e9:.1f} GB of disk."
        )
        if seconds > 7200:
            sharing = "" if plan.config["share_long_runs"] else ", or share_long_runs=true"
            lines.append("Cheap cells run first; `cap report` shows what is finished at any time.")
            lines.append(f"Shorter: --config preset=quick{sharing}.")
        return lines

    def losses(self) -> list[str]:
        """How much finished work the command deletes, or does again under the same or another key."""
        deletes = self._invocation.deletes_outputs
        outputs = [
            job.outputs[0] for job in self._invocation.jobs(only_due=not deletes) if job.rule in RUN_RULES
        ]
        seconds = []
        for output in outputs:
            files = (
                [Path(output)] if deletes or Path(output).exists() else stored_as(output.partition("@")[0])
            )
            if records := [
                record for record in map(read_record, files) if record and "wall_seconds" in record
            ]:
                seconds.append(max(records, key=lambda record: record.get("started", ""))["wall_seconds"])
        verb = "deletes" if deletes else "repeats"
        warning = f"Warning: this {verb} {len(seconds):,} finished runs, which took {duration(sum(seconds))}."
        return [warning] if sum(seconds) > _NOTABLE_SECONDS else []
