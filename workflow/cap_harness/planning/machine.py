"""What this machine has, within any container's limits."""

import hashlib
import os
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

# Beyond this share of the memory, the system would kill a run before we could record why.
USABLE_SHARE = 0.9


def total_memory(root: Path = Path("/")) -> int:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                folder, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
                inner = Path(group.lstrip("/"))
                for level in (inner, *inner.parents):  # a parent's limit binds too
                    with suppress(OSError, ValueError):
                        limits.append(int((root / "sys/fs/cgroup" / folder / level / name).read_text()))
    return min(limits)


def usable_memory() -> int:
    return int(USABLE_SHARE * total_memory())


def physical_cores() -> int:
    import psutil

    logical = os.cpu_count() or 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else logical
    return min(psutil.cpu_count(logical=False) or logical, allowed)


def describe_machine() -> dict[str, Any]:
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
    """Tells machines of one kind apart without naming them. A cluster's nodes of one kind count as one."""
    identity = platform.node()
    with suppress(OSError):
        identity += Path("/etc/machine-id").read_text()
    return hashlib.sha256(os.environ.get("SLURM_CLUSTER_NAME", identity).encode()).hexdigest()[:6]


def describe_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in ("cap-densest", "numba", "numpy", "ortools", "pulp", "snakemake"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
