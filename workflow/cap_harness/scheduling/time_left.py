"""The time that the remaining jobs will take, corrected by how long the finished ones took."""

from collections import defaultdict

from cap_harness.scheduling.forecast import Forecast
from cap_harness.scheduling.snakemake_internals import Job

# Each rule starts as if this much of its work had gone as forecast, so one odd job cannot set its pace.
_TRUSTED_SECONDS = 60.0


class TimeLeft:
    """Each rule has its own pace: a repetition's forecast is already a time measured on this machine."""

    def __init__(self, forecast: Forecast) -> None:
        self._forecast = forecast
        self._running: dict[int, tuple[str, float, float]] = {}
        self._expected = defaultdict[str, float](lambda: _TRUSTED_SECONDS)
        self._spent = defaultdict[str, float](lambda: _TRUSTED_SECONDS)

    def start(self, job_id: int, job: Job, now: float) -> None:
        task = self._forecast.task(job)
        if not task.times_out:
            self._running[job_id] = job.rule, task.seconds, now

    def finish(self, job_id: int, now: float) -> None:
        if job_id in self._running:
            rule, expected, started = self._running.pop(job_id)
            self._expected[rule] += expected
            self._spent[rule] += now - started

    def seconds(self, jobs: list[Job]) -> float:
        """A time-out takes as long on any machine."""
        tasks = []
        for job in jobs:
            task = self._forecast.task(job)
            pace = 1 if task.times_out else self._spent[job.rule] / self._expected[job.rule]
            tasks.append(task._replace(seconds=task.seconds * pace))
        return self._forecast.seconds(tasks)
