"""The progress line's time left, on made-up jobs and a made-up clock."""

from types import SimpleNamespace

import pytest

from cap_harness.scheduling.forecast import Task
from cap_harness.scheduling.snakemake_internals import Job
from cap_harness.scheduling.time_left import TimeLeft


def job(rule, seconds, times_out=False):
    return Job(rule, {"task": Task(seconds, 1, times_out=times_out)}, [])


def after(finished, seconds):
    forecast = SimpleNamespace(
        task=lambda job: job.wildcards["task"], seconds=lambda tasks: sum(task.seconds for task in tasks)
    )
    time_left = TimeLeft(forecast)
    time_left.start(1, finished, 5)
    time_left.finish(1, 5 + seconds)
    return time_left


def test_a_slow_machine_lengthens_only_what_was_not_measured_on_it():
    time_left = after(job("timed_run", 10_000), 20_000)
    assert time_left.seconds([job("timed_run", 100)]) == pytest.approx(200, rel=0.01)
    assert time_left.seconds([job("repeated_run", 100)]) == 100
    assert time_left.seconds([job("timed_run", 100, times_out=True)]) == 100


def test_neither_a_time_out_nor_one_short_job_sets_the_pace():
    assert after(job("timed_run", 90, times_out=True), 1800).seconds([job("timed_run", 100)]) == 100
    assert 100 < after(job("timed_run", 0.1), 2).seconds([job("timed_run", 100)]) < 105
