"""How much memory the machine has, within the limits of any container or job."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def total_memory(root: Path = Path("/")) -> int:
    """The bytes of physical memory, or of a control group's limit if that is lower.

    The system's files are looked for below `root`. Windows counts as having no limit, since it fails an
    allocation that is too large where other systems kill the process.
    """
    if sys.platform == "win32":
        return sys.maxsize
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for file in _limit_files(root):
        with suppress(OSError, ValueError):  # a group without a limit has no such file, or "max" in it
            limits.append(int(file.read_text()))
    return min((limit for limit in limits if limit > 0), default=sys.maxsize)


def _limit_files(root: Path) -> list[Path]:
    """Where the limits of this process's control groups would be, and of their parents, which bind too."""
    # By controller, of which version 2 names none. A container sees its own group at the top.
    groups = {"": Path(), "memory": Path()}
    with suppress(OSError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), Path(group.lstrip("/")))
    return [
        root / "sys/fs/cgroup" / controller / level / name
        for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes"))
        for level in (groups[controller], *groups[controller].parents)
    ]
