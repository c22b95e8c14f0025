"""How much memory a method adds to its process. Only Linux can start a process's peak again."""

import ctypes
import gc
import re
import resource
from contextlib import suppress
from pathlib import Path

import psutil


def memory_status(pid: int | str = "self") -> dict[str, int]:
    """Linux's counts of a process's memory, in bytes; empty on other systems, or if it has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text(errors="replace")
    except OSError:
        return {}
    return {name: 1024 * int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", status)}


class MemoryMeter:
    """Make it once Python, the method's code and the stream are loaded."""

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
