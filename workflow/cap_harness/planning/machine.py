"""What this machine has, within any container's limits."""

import hashlib
import math
import os
import platform
import re
import resource
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import NotRequired, TypedDict

from cap.memory import available_memory, control_groups, total_memory

# Beyond this share of the memory, the system would kill a run before we could record why.
USABLE_SHARE = 0.9
LEAST_SHARE_BYTES = 3 * 2**30
"""The memory that each run has for sure while it shares the machine."""

ROOT = Path("/")
"""Where the system's files are."""

_QUOTA_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
_SAME_KIND = 0.9  # cores of one kind differ a little in their capacity


class Machine(TypedDict):
    """What a run's record says about where it was made."""

    processor: str
    cores: int | None
    memory_gib: float
    system: str
    host: NotRequired[str]
    fast_cores: NotRequired[int]
    """If it has several kinds of core, the number of the fastest, to which the run was held."""


def usable_memory() -> int:
    """The bytes that timed runs may take now, of what other programs have left."""
    return int(USABLE_SHARE * available_memory(ROOT))


def free_share_of_memory() -> float:
    return available_memory(ROOT) / total_memory(ROOT)


def kills_for_memory() -> int | None:
    """How many processes Linux has killed for lack of memory since it started; None on other systems."""
    with suppress(OSError):
        if count := re.search(r"^oom_kill (\d+)", (ROOT / "proc/vmstat").read_text(), re.MULTILINE):
            return int(count[1])
    return None


def address_space_limit() -> int | None:
    """What `ulimit -v` or `ulimit -d` allows, if either is set."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


@cache
def _allowed_processors() -> list[int]:
    """The logical processors that this process could use before it was pinned."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


@cache
def fast_processors() -> list[int]:
    """The logical processors of the fastest kind, among those that this process may use."""
    allowed = _allowed_processors()
    with suppress(OSError):  # Intel's hybrid processors list their fast ones, as in 0-3,8
        listed = (ROOT / "sys/devices/cpu_core/cpus").read_text()
        spans = [[int(end) for end in part.split("-")] for part in listed.split(",")]
        return [one for one in allowed if any(span[0] <= one <= span[-1] for span in spans)] or allowed
    with suppress(OSError):  # ARM's have a capacity each
        capacities = {one: int((_folder_of(one) / "cpu_capacity").read_text()) for one in allowed}
        return [one for one in allowed if capacities[one] >= _SAME_KIND * max(capacities.values())]
    return allowed


def _folder_of(processor: int) -> Path:
    return ROOT / f"sys/devices/system/cpu/cpu{processor}"


@cache
def physical_cores() -> list[int]:
    """One logical processor of each physical core of the fastest kind."""
    if not hasattr(os, "sched_getaffinity"):
        return list(range(_cores_without_affinity()))
    by_core: dict[str, int] = {}
    for number in fast_processors():
        siblings = _folder_of(number) / "topology/thread_siblings_list"
        by_core.setdefault(siblings.read_text() if siblings.exists() else str(number), number)
    return list(by_core.values())


def _cores_without_affinity() -> int:
    """Count macOS's fast cores. It pins nothing, but gives those to the busy processes while they last."""
    import psutil

    with suppress(OSError, ValueError):
        command = ["sysctl", "-n", "hw.perflevel0.physicalcpu"]
        return int(subprocess.run(command, capture_output=True, check=False).stdout)
    return psutil.cpu_count(logical=False) or 1


def cpu_quota() -> float:
    """How many processors' worth of time a container or a job may use; infinite without a quota."""
    quotas = [math.inf]
    for folder, names in product(control_groups("cpu", ROOT), _QUOTA_FILES):
        with suppress(OSError, ValueError):  # no such file, or "max" in it
            quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
            quotas.append(quota / period if quota > 0 else math.inf)
    return min(quotas)


@cache
def describe_machine(*, on_fast_cores: bool = False) -> Machine:
    """Describe this machine, for the record of a run that was or was not held to its fastest cores."""
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    machine: Machine = {
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_gib": round(total_memory(ROOT) / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
        "host": _host(),
    }
    if on_fast_cores and fast_processors() != _allowed_processors():
        machine["fast_cores"] = len(physical_cores())
    return machine


def _host() -> str:
    """A code that tells machines of one kind apart without naming them. A cluster's nodes count as one."""
    identity = platform.node()
    with suppress(OSError):
        identity += Path("/etc/machine-id").read_text()
    return hashlib.sha256(os.environ.get("SLURM_CLUSTER_NAME", identity).encode()).hexdigest()[:6]


@cache
def describe_versions() -> dict[str, str]:
    """The versions of Python and of the packages that can change a time."""
    versions = {"python": platform.python_version()}
    for package in ("cap-densest", "numba", "numpy", "ortools", "pulp", "snakemake"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def core_slots(cores: int) -> int:
    """How many jobs can each have a fast physical core for all of the time, and a share of the memory."""
    return max(1, int(min(cores, len(physical_cores()), cpu_quota(), usable_memory() // LEAST_SHARE_BYTES)))
