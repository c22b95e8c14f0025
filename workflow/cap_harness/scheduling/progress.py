"""What the terminal shows of a workflow: one line of progress, with the time left.

Snakemake's own messages stay in its log. They are told apart by their texts, which a new version may change.
"""

import logging
import math
import os
import signal
import sys
import time
from contextlib import suppress
from typing import NoReturn

from cap_harness.results.records import failure
from cap_harness.scheduling.forecast import Forecast, duration
from cap_harness.scheduling.lifetime import DISK_FULL, OTHER_LOAD
from cap_harness.scheduling.snakemake_internals import Invocation, Job

_PREAMBLE_EVENTS = ("run_info", "resources_info", "workflow_started")
_PREAMBLE = (
    "Building DAG",
    "Using shell",
    "Assuming unrestricted",
    "host:",
    "Using profile",
    "Updating checkpoint",
)
_FAILED_JOB = ("exit code", "CalledProcessError")  # the summary says it better
_FULL_DISK = ("No space left on device", "Disk quota exceeded", "File too large")
_SECONDS_BETWEEN_LINES = 60  # where the output is not a terminal


def _clear_line() -> str:
    return "\r\x1b[K" if sys.stderr.isatty() else ""


def is_news(record: logging.LogRecord) -> bool:
    """Whether to show a message of Snakemake's: all but that a config is extended, as ours always are."""
    return "is extended by additional config" not in str(record.msg)


class Console(logging.Handler):
    """One line of progress in place of Snakemake's block for each job."""

    def __init__(self, invocation: Invocation, forecast: Forecast, results: str) -> None:
        super().__init__()
        self._invocation = invocation
        self._forecast = forecast
        self._results = results
        self._has_begun = False
        self._done = 0
        self._shown = -math.inf
        self._started: dict[int, Job] = {}
        self._lost_datasets: set[str] = set()
        self._has_noted_load = False
        self.failed_logs: list[str] = []

    def replace(self, snakemake_log: logging.Logger) -> None:
        """Show progress in place of Snakemake's messages."""
        for handler in snakemake_log.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._is_worth_showing)
        snakemake_log.addHandler(self)

    def start(self) -> None:
        """Begin to show progress, and take over Ctrl-C, unless Snakemake must cancel a cluster's jobs."""
        self._has_begun = True
        logging.raiseExceptions = False  # a log on a full disk
        signal.signal(DISK_FULL, lambda *_: self._stop_for_full_disk())
        signal.signal(OTHER_LOAD, lambda *_: self._note_other_load())
        if self._invocation.is_local and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, lambda *_: self._stop("Interrupted", 128 + signal.SIGINT))

    def _is_worth_showing(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        message = record.getMessage()
        if record.levelno >= logging.ERROR and any(words in message for words in _FULL_DISK):
            self._stop_for_full_disk()
        if not self._has_begun:
            return event not in _PREAMBLE_EVENTS and not message.startswith(_PREAMBLE)
        return (
            record.levelno >= logging.ERROR
            and not self.failed_logs
            and event != "job_error"
            and not any(words in message for words in _FAILED_JOB)
        )

    def emit(self, record: logging.LogRecord) -> None:
        event = str(getattr(record, "event", ""))
        facts = vars(record)
        if event == "job_info" and facts["output"] and self._has_begun:
            self._started[facts["jobid"]] = Job(facts["rule_name"], facts["wildcards"], facts["output"])
            self._show(str(facts["output"][0]).removeprefix(f"{self._results}/").partition("@")[0])
        elif event == "job_finished":
            self._done += 1
        elif event == "job_error":
            self.failed_logs += map(str, facts["log"])
            if facts["rule_name"] in ("download", "stream") and facts["jobid"] in self._started:
                self._note_lost_data(self._started[facts["jobid"]])

    def _note_lost_data(self, job: Job) -> None:
        """Say at once that a dataset's jobs will not run, and take them out of the time left."""
        dataset = job.wildcards["dataset"]
        if job.wildcards.get("variant", "full") == "full":
            self._lost_datasets.add(dataset)
        self.say(f"No data for {dataset}, so its runs are left out: {failure(*job.outputs)}")

    def _note_other_load(self) -> None:
        if not self._has_noted_load:
            self._has_noted_load = True
            note = (
                "Note: other load on this machine is slowing timed runs, which are then made again. Those "
                "that stay disturbed are marked !, and --config repeat_disturbed=true times only them again."
            )
            os.write(2, f"{_clear_line()}{note}\n".encode())  # a signal may come in the middle of a print

    def _show(self, current: str) -> None:
        now = time.monotonic()
        on_terminal = sys.stderr.isatty()
        if not (on_terminal or now > self._shown + _SECONDS_BETWEEN_LINES):
            return
        self._shown = now
        jobs = [
            job for job in self._invocation.jobs() if job.wildcards.get("dataset") not in self._lost_datasets
        ]
        time_left = duration(self._forecast.seconds(list(map(self._forecast.task, jobs))))
        line = f"{self._done:,} of {self._done + len(jobs):,} jobs, about {time_left} left: {current}"
        if on_terminal:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r\x1b[K{line[: width - 1]}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def say(self, message: str) -> None:
        print(_clear_line() + message, file=sys.stderr, flush=True)

    def _stop_for_full_disk(self) -> NoReturn:
        self._stop("cap: the disk is full (no space left); free some", 1)

    def _stop(self, cause: str, code: int) -> NoReturn:
        """End the workflow at once. Its jobs end with it, and every result is already whole on disk."""
        report = f"`cap report {self._results}`"
        advice = f"Finished runs are kept: the same command resumes, and {report} shows them."
        with suppress(OSError):
            os.write(2, f"{_clear_line()}{cause}. {advice}\n".encode())
        os._exit(code)
