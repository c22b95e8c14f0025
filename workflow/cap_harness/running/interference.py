"""Telling what the machine did to a timed run from what the method did, by watching its processes."""

import time
from contextlib import suppress

import psutil

_PAUSE_SECONDS = 1
_CLOCK_TICK = 0.01
_PARALLEL_SAMPLES = 10
_MOST_LOST = 0.9  # so that a run reaches its time limit whatever the samples say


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
        now, cpu = time.monotonic(), time.process_time()
        if (gap := now - self._now - (cpu - self._own_cpu)) > _PAUSE_SECONDS:
            self.paused += gap
            self._runnable = set()
        self._now, self._own_cpu = now, cpu
        return now

    def sample(self, processes: list[psutil.Process], *, is_compiling: bool) -> None:
        """A process that is ready to run, and gets less CPU time than has passed, waits for a core."""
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
        self._cpu_by_thread, self._runnable, self._sampled = cpu, runnable, self._now

    def lost_seconds(self, wall_seconds: float) -> float:
        return self.paused + max(0, min(self._waited, _MOST_LOST * (wall_seconds - self.paused)))

    def works_in_parallel(self) -> bool:
        """Whether several threads have been at work for much of the time so far."""
        return self._parallel_samples > max(_PARALLEL_SAMPLES, self._samples / 4)
