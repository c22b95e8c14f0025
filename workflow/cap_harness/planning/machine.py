"""What this machine has, within any container's limits."""

import hashlib
import os
import platform
import re
import resource
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NotRequired, TypedDict

from cap.memory import total_memory

# Beyond this share of the memory, the system would kill a run before we could record why.
USABLE_SHARE = 0.9
_LEAST_SHARE_BYTES = 3 * 2**30


class Machine(TypedDict):
    """What a run's record says about where it was made."""

    processor: str
    cores: int | None
    memory_gib: float
    system: str
    host: NotRequired[str]


@cache
def usable_memory() -> int:
    """The bytes that all timed runs together may take."""
    return int(USABLE_SHARE * total_memory())


def address_space_limit() -> int | None:
    """What `ulimit -v` or `ulimit -d` allows, if either is set."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


@cache
def physical_cores() -> list[int]:
    """One logical processor of each physical core that this process may use."""
    if not hasattr(os, "sched_getaffinity"):
        import psutil

        return list(range(psutil.cpu_count(logical=False) or 1))
    by_core: dict[str, int] = {}
    for number in sorted(os.sched_getaffinity(0)):
        siblings = Path(f"/sys/devices/system/cpu/cpu{number}/topology/thread_siblings_list")
        by_core.setdefault(siblings.read_text() if siblings.exists() else str(number), number)
    return list(by_core.values())


@cache
def describe_machine() -> Machine:
    """Describe this machine, for a run's record."""
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_gib": round(total_memory() / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
        "host": _host(),
    }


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
    """How many jobs can each have a physical core and a useful share of the memory."""
    return max(1, min(cores, len(physical_cores()), usable_memory() // _LEAST_SHARE_BYTES))
