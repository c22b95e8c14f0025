"""What a timed process measures of itself besides its time: its compiling, memory, pace and loaded code."""

import ctypes
import gc
import json
import resource
import sys
import sysconfig
from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from time import monotonic

import psutil
from numba.core import event

from cap.output.files import write_text
from cap.stream import Stream
from cap_harness.planning.plan import HOPELESS_FACTOR, TRIAL_SHARE
from cap_harness.results.runs_format import STOPPED_EARLY
from cap_harness.running.limits import memory_status, peak_bytes
from cap_harness.running.replay import Replay, cpu_clock

_LEAST_SECONDS = 1  # before that, the pace is that of filling caches


_OURS = {"cap", "cap_datasets", "cap_baselines", "cap_harness", "__main__", "numpy", "numba", "llvmlite"}
_SYSTEM = ("/usr/lib", "/usr/lib64", "/lib", "/lib64")


class CompileClock(event.Listener):  # type: ignore[misc]
    """The time that numba has spent compiling in this process, which is no part of a method's."""

    def __init__(self, kind: str, file: Path | None = None) -> None:
        """Time one kind of numba's events. `file` shows the time to a supervisor while they last."""
        self.seconds = 0.0
        self._file = file
        self._started = list[float]()
        event.register(kind, self)

    def on_start(self, _: object) -> None:
        self._started.append(monotonic())
        if self._file and len(self._started) == 1:  # the others are its callees
            write_text(self._file, json.dumps([self.seconds, self._started[0]]))

    def on_end(self, _: object) -> None:
        started = self._started.pop()
        if not self._started:
            self.seconds += monotonic() - started
            if self._file:
                write_text(self._file, json.dumps([self.seconds, None]))


class MemoryMeter:
    """Measures the memory that a method adds to its process. Only Linux can start a process's peak again.

    Make it once Python, the method's code and the stream are loaded.
    """

    def __init__(self) -> None:
        self._before: dict[str, int] = {}
        self._children = resource.getrusage(resource.RUSAGE_CHILDREN)
        gc.collect()
        with suppress(AttributeError):  # or the method could fill freed pages without being charged
            ctypes.CDLL(None).malloc_trim(0)
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
            self._before = memory_status()

    def added_bytes(self, not_its_own: int) -> int | None:
        """The peak since then, less mapped code and `not_its_own`. None if other processes did some work."""
        now = memory_status()
        has_helpers = resource.getrusage(resource.RUSAGE_CHILDREN) != self._children
        if "RssFile" not in self._before or has_helpers or psutil.Process().children():
            return None
        code = now["RssFile"] - self._before["RssFile"]
        return max(now["VmHWM"] - self._before["VmRSS"] - code - not_its_own, 0)


class Hopeless(Exception):
    """Raised inside a run to end it early."""

    def __init__(self, projected_seconds: float, reason: str) -> None:
        super().__init__(reason)
        self.projected_seconds = projected_seconds


class Pace:
    """Projects a run's whole time from the updates and queries done so far."""

    def __init__(self, stream: Stream, time_limit: float) -> None:
        self._updates = len(stream.updates)
        self._queries = max(len(stream.query_steps), 1)
        self._limit = time_limit
        self._cpu_before = cpu_clock()

    def check(self, so_far: Replay) -> None:
        """Raise Hopeless if the run needs many times its limit. It goes by CPU time, to ignore load."""
        spent = min(so_far.seconds, cpu_clock() - self._cpu_before)
        if spent < max(TRIAL_SHARE * self._limit, _LEAST_SECONDS):
            return
        done = so_far.updates_done / self._updates
        answered = max(done, len(so_far.answers) / self._queries)  # queries may crowd the start of a stream
        projected = (so_far.update_seconds / done + so_far.query_seconds / answered) * spent / so_far.seconds
        if projected > HOPELESS_FACTOR * self._limit:
            raise Hopeless(
                projected,
                f"{STOPPED_EARLY}: {so_far.updates_done:,} of {self._updates:,} updates took {spent:.3g} s, "
                f"which projects to {projected:,.0f} s",
            )


def loaded_files(method_module: str) -> list[str]:
    """The files that a user's Python method has loaded. A change to any of them outdates its runs.

    Installed packages count only if the method is in one, or if they were installed from a folder.
    """
    paths = sysconfig.get_paths()
    installed = {Path(paths[key]) for key in ("purelib", "platlib")}
    foreign = (
        *map(str, installed),
        paths["stdlib"],
        paths["platstdlib"],
        f"{sys.base_prefix}/lib/",
        *_SYSTEM,
    )
    own_packages = {method_module.partition(".")[0]}
    for origin in (file for folder in installed for file in folder.glob("*.dist-info/direct_url.json")):
        with suppress(OSError):
            lines = origin.with_name("RECORD").read_text().splitlines()
            own_packages |= {line.partition("/")[0].partition(".")[0] for line in lines}
    files = set()
    for name, module in list(sys.modules.items()):
        package = name.partition(".")[0]
        file = getattr(module, "__dict__", {}).get("__file__")
        if (
            isinstance(file, str)
            and package not in _OURS
            and (package in own_packages or not file.startswith(foreign))
        ):
            files.add(file)
    with suppress(OSError):  # libraries opened through ctypes and the like
        mapped = (line.split(maxsplit=5) for line in Path("/proc/self/maps").read_text().splitlines())
        files |= {
            parts[5] for parts in mapped if parts[-1].endswith(".so") and not parts[5].startswith(foreign)
        }
    return sorted(file for file in files if Path(file).is_file())


def loaded_library_modules(before: Container[str]) -> list[str]:
    """The modules of CAP and its baselines that a user's method may use: all that are loaded by now.

    Those that read and write files count only if they were not there `before` the method came.
    """
    return sorted(
        name
        for name in sys.modules
        if name.partition(".")[0] in ("cap", "cap_baselines")
        and not (name in before and name.startswith(("cap.io", "cap.output", "cap.memory")))
    )


def peak_memory() -> int:
    """The most bytes that this process, or one that it has waited for, has held."""
    own = memory_status().get("VmHWM") or peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
    return max(own, peak_bytes(resource.getrusage(resource.RUSAGE_CHILDREN)))
