"""How much memory the machine has and has free, within the limits of any container or job."""

import os
import sys
from contextlib import suppress
from itertools import product
from pathlib import Path

# The files of versions 2 and 1 of control groups.
_LIMIT_AND_USAGE = (("memory.max", "memory.current"), ("memory.limit_in_bytes", "memory.usage_in_bytes"))


def total_memory(root: Path = Path("/")) -> int:
    """The bytes of physical memory, or of a control group's limit if that is lower.

    The system's files are looked for below `root`. Windows counts as having no limit, since it fails an
    allocation that is too large where other systems kill the process.
    """
    if sys.platform == "win32":
        return sys.maxsize
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder, (limit, _) in product(control_groups("memory", root), _LIMIT_AND_USAGE):
        with suppress(OSError, ValueError):  # a group without a limit has no such file, or "max" in it
            limits.append(int((folder / limit).read_text()))
    return min((limit for limit in limits if limit > 0), default=sys.maxsize)


def available_memory(root: Path = Path("/")) -> int:
    """The bytes that a process can take now without swapping: what is free, and caches that would yield."""
    free = [total_memory(root)]
    if (system := _statistics(root / "proc/meminfo").get("MemAvailable:")) is not None:
        free.append(1024 * system)
    else:
        import psutil  # which only the workflow needs

        free.append(psutil.virtual_memory().available)
    for folder in control_groups("memory", root):
        caches = _statistics(folder / "memory.stat")
        prefix = "total_" if "total_active_file" in caches else ""  # version 1 counts child groups apart
        cached = sum(caches.get(f"{prefix}{kind}_file", 0) for kind in ("active", "inactive"))
        for limit, usage in _LIMIT_AND_USAGE:
            with suppress(OSError, ValueError):
                free.append(int((folder / limit).read_text()) - int((folder / usage).read_text()) + cached)
    return max(min(free), 0)


def _statistics(file: Path) -> dict[str, int]:
    """Read a system file that has a name and a number on each line. It is empty if there is no such file."""
    with suppress(OSError):
        return {name: int(value) for name, value, *_ in map(str.split, file.read_text().splitlines())}
    return {}


def control_groups(controller: str, root: Path = Path("/")) -> list[Path]:
    """Where this process's control groups would have their files, and their parents, which bind too."""
    # By controller, of which version 2 names none. A container sees its own group at the top.
    groups = {"": Path(), controller: Path()}
    with suppress(OSError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), Path(group.lstrip("/")))
    return [
        root / "sys/fs/cgroup" / name / level
        for name in ("", controller)
        for level in (groups[name], *groups[name].parents)
    ]
