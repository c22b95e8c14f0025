"""Time and memory limits, enforced from outside on a command and on everything that it starts."""

import ctypes
import os
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

import psutil

_POLL_SECONDS = 0.02
_POLLS_PER_MEMORY_CHECK = 5
_PR_SET_CHILD_SUBREAPER = 36


class Limits(NamedTuple):
    seconds: float
    memory_bytes: int
    compile_seconds: Callable[[], float] = lambda: 0
    """How long the command has spent compiling so far, which does not count."""
    is_trial: bool = False
    """Whether a command that compiles will be started again, so that its memory does not count either."""


class Outcome(NamedTuple):
    limit: Literal["time-limit", "memory-limit"] | None
    exit_code: int
    wall_seconds: float
    peak_bytes: int
    cpu_seconds: float | None = None


def run_limited(command: Sequence[str], limits: Limits, out: Path, err: Path) -> Outcome:
    """Run a command to its end or to a limit. Nothing that it started is left running."""
    if sys.platform == "linux":
        # Orphans of the command become our children, even if they have left its process group.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    unrelated = psutil.Process().children(recursive=True)
    # The guard leads the command's group, and kills it when its input closes, as on our own kill -9.
    guard = subprocess.Popen(["sh", "-c", "read _; kill -9 0"], stdin=subprocess.PIPE, process_group=0)
    with guard, out.open("wb") as stdout, err.open("wb") as stderr:
        try:
            begun = time.monotonic()
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, process_group=guard.pid
            )
            process.returncode = 0  # reaped here by wait4, which also gives the exact peak memory
            return _watch(process.pid, begun, limits, [*unrelated, psutil.Process(guard.pid)])
        finally:
            os.killpg(guard.pid, signal.SIGKILL)
            while survivors := _started(unrelated):
                for survivor in survivors:
                    with suppress(psutil.Error):
                        survivor.kill()
                psutil.wait_procs(survivors, timeout=1)


def _started(unrelated: list[psutil.Process]) -> list[psutil.Process]:
    return [child for child in psutil.Process().children(recursive=True) if child not in unrelated]


def _watch(pid: int, begun: float, limits: Limits, unrelated: list[psutil.Process]) -> Outcome:
    peak = polls = 0
    while True:
        ended, status, usage = os.wait4(pid, os.WNOHANG)
        compiling = limits.compile_seconds()
        wall = time.monotonic() - begun - compiling
        # A child's recorded peak starts at ours, so it says something only when it is higher.
        if ended and usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        elif polls % _POLLS_PER_MEMORY_CHECK == 0:
            peak = max(peak, _resident_bytes(_started(unrelated)))
        code = os.waitstatus_to_exitcode(status) if ended else -signal.SIGKILL
        if peak > limits.memory_bytes and not (compiling and limits.is_trial):
            return Outcome("memory-limit", code, wall, peak)
        if wall > limits.seconds:  # a late answer is a time-out too
            return Outcome("time-limit", code, wall, peak)
        if ended:
            return Outcome(None, code, wall, peak, usage.ru_utime + usage.ru_stime)
        polls += 1
        time.sleep(_POLL_SECONDS)


def _resident_bytes(processes: list[psutil.Process]) -> int:
    """Pages that several of the processes share count once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            memory = process.memory_full_info() if len(processes) > 1 else process.memory_info()
            total += getattr(memory, "pss", memory.rss)
    return total
