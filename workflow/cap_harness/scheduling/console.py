"""What the terminal shows of a workflow: one line of progress. Snakemake's own messages stay in its log."""

import logging
import os
import signal
import sys
import time
from contextlib import suppress
from typing import NoReturn

from cap_harness.scheduling.agenda import Agenda
from cap_harness.scheduling.forecast import duration, wall_seconds
from cap_harness.scheduling.lifetime import DISK_FULL

_PREAMBLE_EVENTS = ("run_info", "resources_info", "workflow_started")
_PREAMBLE = (
    "Building DAG",
    "Using shell",
    "Conda environments",
    "Assuming unrestricted",
    "host:",
    "Using profile",
)
_FULL_DISK = ("No space left on device", "Disk quota exceeded", "File too large")
_SECONDS_BETWEEN_LINES = 60  # where the output is not a terminal
_TRUSTED_SECONDS = 60


class Console(logging.Handler):
    def __init__(self, agenda: Agenda, cores: int, snakemake_log: logging.Logger) -> None:
        super().__init__()
        self._agenda, self._cores = agenda, cores
        self._left = dict(agenda.tasks)
        self._jobs: dict[int, str] = {}
        self._begun: float | None = None
        self._shown = 0.0
        self.failed_logs: list[str] = []
        for handler in snakemake_log.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._is_worth_showing)
        snakemake_log.addHandler(self)

    def start(self, tasks: list[str], *, local: bool) -> None:
        """On a cluster, Snakemake must see Ctrl-C itself, to cancel the jobs that it has submitted."""
        self._left = {name: task for name, task in self._left.items() if name in tasks}
        self._total, self._begun = len(self._left), time.monotonic()
        self._estimate = self._seconds_left()
        logging.raiseExceptions = False  # a log on a full disk
        signal.signal(DISK_FULL, lambda *_: self._stop_for_full_disk())
        if local and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, lambda *_: self._stop("Interrupted", 128 + signal.SIGINT))

    def _is_worth_showing(self, record: logging.LogRecord) -> bool:
        event, message = str(getattr(record, "event", "")), record.getMessage()
        if record.levelno >= logging.ERROR and any(words in message for words in _FULL_DISK):
            self._stop_for_full_disk()
        if self._begun is None:
            return event not in _PREAMBLE_EVENTS and not message.startswith(_PREAMBLE)
        return (
            record.levelno >= logging.ERROR
            and not self.failed_logs
            and event != "job_error"
            and "exit code" not in message
        )

    def emit(self, record: logging.LogRecord) -> None:
        event, facts = str(getattr(record, "event", "")), vars(record)
        if event == "job_info" and facts["output"]:
            self._jobs[facts["jobid"]] = str(facts["output"][0]).removeprefix(f"{self._agenda.folder}/")
            self._show(self._jobs[facts["jobid"]])
        elif event == "job_finished":
            self._left.pop(self._jobs.get(facts["job_id"], ""), None)
        elif event == "job_error":
            self.failed_logs += map(str, facts["log"])

    def _seconds_left(self) -> float:
        return wall_seconds(self._left.values(), self._agenda.plan, self._cores)

    def _show(self, current: str) -> None:
        now, on_terminal = time.monotonic(), sys.stderr.isatty()
        if self._begun is None or not (
            on_terminal or not self._shown or now > self._shown + _SECONDS_BETWEEN_LINES
        ):
            return
        if not self._shown:
            self._begun = now  # compiling says nothing about the pace of the jobs
        self._shown, left = now, self._seconds_left()
        pace = (now - self._begun + _TRUSTED_SECONDS) / (self._estimate - left + _TRUSTED_SECONDS)
        # A time-out takes its limit on any machine.
        fixed = wall_seconds(
            [task for task in self._left.values() if task.times_out], self._agenda.plan, self._cores
        )
        done, time_left = self._total - len(self._left), duration(fixed + (left - fixed) * pace)
        line = f"{done:,} of {self._total:,} jobs, about {time_left} left: {current}"
        if on_terminal:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r\x1b[K{line[: width - 1]}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def say(self, message: str) -> None:
        print("\r\x1b[K" * sys.stderr.isatty() + message, file=sys.stderr, flush=True)

    def _stop_for_full_disk(self) -> NoReturn:
        self._stop("cap: the disk is full (no space left); make room", 1)

    def _stop(self, cause: str, code: int) -> NoReturn:
        """The jobs end with this process, and every result is already whole on disk."""
        report = f"`cap report {self._agenda.plan.results}`"
        advice = f"Finished runs are kept: the same command resumes, and {report} shows them."
        with suppress(OSError):
            os.write(2, ("\r\x1b[K" * os.isatty(2) + f"{cause}. {advice}\n").encode())
        os._exit(code)
