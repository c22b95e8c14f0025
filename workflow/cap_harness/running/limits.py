"""Running a process under time and memory limits, which are enforced from outside on all that it starts."""

import ctypes
import os
import re
import resource
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn

import psutil

from cap_harness.planning.machine import LEAST_SHARE_BYTES, free_share_of_memory, kills_for_memory

_PAUSE_SECONDS = 1
_CLOCK_TICK = 0.01
_PARALLEL_SAMPLES = 10
_MOST_LOST = 0.9  # so that a run reaches its time limit whatever the samples say


_POLL_SECONDS = 0.02
_FIRST_POLL_SECONDS = 0.001
# Looking at the processes takes at most this share of a core, which may be the run's own.
_SAMPLING_SHARE = 0.005
_SAMPLE_SECONDS = 0.1
_LONGEST_GAP_SECONDS = 1
_PACKING_SECONDS = 3600  # only a method that hangs as its process ends takes this long
# With less than this share of the memory free, the system is about to swap or to kill.
_SHORT_OF_MEMORY = 0.05
_PR_SET_CHILD_SUBREAPER = 36

Task = Sequence[str] | Callable[[], None]
"""A command, or a function to call in a fork of this process."""


class Interference:
    """Follows one run, and adds up the time for which it was paused or had to wait for a core."""

    def __init__(self, begun: float) -> None:
        self.paused = self._waited = 0.0
        self._now = self._sampled = begun
        self._own_cpu = time.process_time()
        self._cpu_by_thread: dict[tuple[int, int], float] = {}
        self._runnable: set[int] = set()
        self._samples = self._parallel_samples = 0

    def tick(self) -> float:
        """The time now. The watcher ticks many times a second, so a long gap means that it was stopped."""
        now = time.monotonic()
        cpu = time.process_time()
        if (gap := now - self._now - (cpu - self._own_cpu)) > _PAUSE_SECONDS:
            self.paused += gap
            self._runnable = set()
        self._now = now
        self._own_cpu = cpu
        return now

    def sample(self, processes: list[psutil.Process], *, is_compiling: bool) -> None:
        """Add the time for which the processes waited for a core: ready to run, but given no CPU time."""
        cpu: dict[tuple[int, int], float] = {}
        runnable = set()
        for process in processes:
            with suppress(psutil.Error):
                cpu |= {
                    (process.pid, each.id): each.user_time + each.system_time for each in process.threads()
                }
                if process.status() == psutil.STATUS_RUNNING:
                    runnable.add(process.pid)
        worked = [seconds - self._cpu_by_thread.get(thread, seconds) for thread, seconds in cpu.items()]
        if runnable & self._runnable and not is_compiling:
            self._waited += max(self._now - self._sampled - sum(worked), -2 * _CLOCK_TICK)
        self._samples += 1
        self._parallel_samples += sum(seconds > _CLOCK_TICK / 2 for seconds in worked) > 1
        self._cpu_by_thread = cpu
        self._runnable = runnable
        self._sampled = self._now

    def lost_seconds(self, wall_seconds: float) -> float:
        return self.paused + max(0, min(self._waited, _MOST_LOST * (wall_seconds - self.paused)))

    def works_in_parallel(self) -> bool:
        """Whether several threads have been at work for much of the time so far."""
        return self._parallel_samples > max(_PARALLEL_SAMPLES, self._samples / 4)


class Limits(NamedTuple):
    """What a task may use."""

    seconds: float
    memory_bytes: int
    compile_seconds: Callable[[], float] = lambda: 0
    """How long the process has spent compiling so far, which does not count."""
    is_trial: bool = False
    """Whether a process that compiles will be started again, so that its memory does not count either."""
    is_pinned: bool = False
    """Whether it shares the machine, and is to be stopped if it needs several cores, or others' memory."""
    finish: Callable[[], tuple[float, int] | None] = lambda: None
    """Once the method is done, when that was and its peak memory. What follows is the harness's own work."""


class Outcome(NamedTuple):
    """How a task ended, and what it used. `limit` names the limit that ended it, if one did."""

    limit: Literal["time-limit", "memory-limit", "one-core", "memory-share"] | None
    exit_code: int
    wall_seconds: float
    peak_bytes: int
    cpu_seconds: float
    lost_seconds: float
    """The part of the wall time for which the process was paused, or waited for a core."""
    was_paused: bool
    was_killed_for_memory: bool = False


def run_limited(task: Task, limits: Limits, out: Path, err: Path) -> Outcome:
    """Run a task to its end or to a limit. Nothing that it started is left running."""
    if sys.platform == "linux":
        # Orphans of the task become our children, even if they have left its process group.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    unrelated = _descendants()
    # The guard leads the task's group, and kills it when its input closes, as on our own kill -9.
    guard = subprocess.Popen(["sh", "-c", "read _; kill -9 0"], stdin=subprocess.PIPE, process_group=0)
    with guard, out.open("wb") as stdout, err.open("wb") as stderr:
        try:
            begun = time.monotonic()
            if not callable(task):
                process = subprocess.Popen(
                    task, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, process_group=guard.pid
                )
                pid = process.pid
                process.returncode = 0  # reaped by wait4, which also gives the peak memory
            elif (pid := os.fork()) == 0:
                _run_forked(task, guard, stdout.fileno(), stderr.fileno())
            return _watch(pid, begun, limits, [*unrelated, psutil.Process(guard.pid)], callable(task))
        finally:
            os.killpg(guard.pid, signal.SIGKILL)
            guard.wait()
            while survivors := _started(unrelated):
                for survivor in survivors:
                    with suppress(psutil.Error):
                        survivor.kill()
                psutil.wait_procs(survivors, timeout=1)


def _run_forked(task: Callable[[], None], guard: "subprocess.Popen[bytes]", out: int, err: int) -> NoReturn:
    """Run a task in a fork, and end as the interpreter would, but without the parent's clean-up."""
    code = 1
    try:
        os.setpgid(0, guard.pid)
        assert guard.stdin is not None
        guard.stdin.close()
        os.dup2(out, 1)
        os.dup2(err, 2)
        task()
        code = 0
    except SystemExit as ending:
        code = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except BaseException:
        os.write(2, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(code)


def _started(unrelated: list[psutil.Process]) -> list[psutil.Process]:
    return [child for child in _descendants() if child not in unrelated]


def _descendants() -> list[psutil.Process]:
    """All processes below this one. Most Linux kernels list them, which spares a scan of every process."""
    if not Path(f"/proc/self/task/{os.getpid()}/children").exists():
        return psutil.Process().children(recursive=True)
    pids = [os.getpid()]
    found = []
    for pid in pids:
        with suppress(OSError, psutil.Error):  # it has ended
            found.append(psutil.Process(pid))
            for thread in os.listdir(f"/proc/{pid}/task"):  # noqa: PTH208
                with suppress(OSError):
                    pids += map(int, Path(f"/proc/{pid}/task/{thread}/children").read_bytes().split())
    return found[1:]


def _watch(pid: int, begun: float, limits: Limits, unrelated: list[psutil.Process], is_fork: bool) -> Outcome:
    """Wait until a process ends or passes a limit."""
    # A fork is not charged for the libraries that its parent loaded, but a new process is.
    libraries = getattr(psutil.Process().memory_info(), "shared", 0) if is_fork else 0
    kills_before = kills_for_memory()
    machine = Interference(begun)
    peak = 0
    next_sample = begun
    is_short_of_memory = False
    while True:
        ended, status, usage = os.wait4(pid, os.WNOHANG)
        compiling = limits.compile_seconds()
        now = machine.tick()
        held = 0
        if ended:
            # A command's recorded peak starts at ours, so it says something only when it is higher.
            if is_fork or usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
                held = libraries + peak_bytes(usage)
        elif now >= next_sample:
            cpu_before = time.process_time()
            processes = _started(unrelated)
            held = _resident_bytes(processes)
            machine.sample(processes, is_compiling=limits.compile_seconds() > compiling)
            is_short_of_memory = held > LEAST_SHARE_BYTES and free_share_of_memory() < _SHORT_OF_MEMORY
            gap = (time.process_time() - cpu_before) / _SAMPLING_SHARE
            next_sample = now + min(max(gap, _SAMPLE_SECONDS), _LONGEST_GAP_SECONDS)
        if not (is_fork or ended):  # Linux keeps the peak between our samples, until the process ends
            held = max(held, memory_status(pid).get("VmHWM", 0))
        if finish := limits.finish():  # asked last, as the memory just read may be that of packing
            now = finish[0]
            held = libraries + finish[1]
        peak = max(peak, held)
        wall = now - begun - compiling
        lost = machine.lost_seconds(wall)
        outcome = Outcome(None, -signal.SIGKILL, wall, peak, 0, lost, machine.paused > 0)
        if peak > limits.memory_bytes and not (compiling and limits.is_trial):
            return outcome._replace(limit="memory-limit")
        if wall - lost > limits.seconds:  # a late answer is a time-out too
            return outcome._replace(limit="time-limit")
        if limits.is_pinned and machine.works_in_parallel():
            return outcome._replace(limit="one-core")
        if limits.is_pinned and is_short_of_memory:
            return outcome._replace(limit="memory-share")
        if finish and not ended:
            ended, status, usage = _wait_for_packing(pid)
            if not ended:
                return outcome
        if ended:
            code = os.waitstatus_to_exitcode(status)
            # A program that starts the one that was killed ends with a status of its own.
            is_counted = code != 0 and kills_for_memory() != kills_before
            is_likely = code == -signal.SIGKILL and (kills_before is None or is_short_of_memory)
            cpu = usage.ru_utime + usage.ru_stime
            return outcome._replace(
                exit_code=code, cpu_seconds=cpu, was_killed_for_memory=is_counted or is_likely
            )
        # A short program would end between two looks at its memory, and a long run must keep its core.
        short = _POLL_SECONDS if is_fork else min(_POLL_SECONDS, max(wall / 10, _FIRST_POLL_SECONDS))
        time.sleep(_SAMPLE_SECONDS if wall > 1 else short)


def _wait_for_packing(pid: int) -> tuple[int, int, resource.struct_rusage]:
    """As os.wait4, for a process that has only its answers left to write."""
    deadline = time.monotonic() + _PACKING_SECONDS
    while not (waited := os.wait4(pid, os.WNOHANG))[0] and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS / 4)
    return waited


def peak_bytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _resident_bytes(processes: list[psutil.Process]) -> int:
    """The memory that some processes hold. Pages that several of them share count once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            # Only Linux knows a process's part of shared pages. Asking for it on macOS is denied.
            can_share = len(processes) > 1 and sys.platform == "linux"
            total += process.memory_full_info().pss if can_share else process.memory_info().rss
    return total


def memory_status(pid: int | str = "self") -> dict[str, int]:
    """Linux's counts of a process's memory, in bytes; empty on other systems, or if it has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text(errors="replace")
    except OSError:
        return {}
    return {name: 1024 * int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", status)}
