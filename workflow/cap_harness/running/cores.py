"""Taking turns on the machine's fast physical cores, through locks that every workflow on it shares."""

import fcntl
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle
from pathlib import Path

from cap_harness.planning.machine import fast_processors, physical_cores

_POLL_SECONDS = 0.01


def _open_lock(name: str) -> int:
    """Open a lock file so that every user can: for writing, which NFS needs, or else for reading."""
    path = Path(tempfile.gettempdir(), f"cap-{name}.lock")
    with suppress(FileExistsError):
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL)
        with suppress(OSError):
            os.fchmod(descriptor, 0o666)
        return descriptor
    try:
        return os.open(path, os.O_RDWR)
    except PermissionError:  # an earlier release made it read-only
        return os.open(path, os.O_RDONLY)


@contextmanager
def _locked(name: str, *, wait: bool, strict: bool = False) -> Iterator[bool]:
    """Try to hold a lock until the block or this process ends, and yield whether it was had.

    Unless `strict`, a lock that does not work counts as had: `lock_problem` has then kept jobs apart.
    """
    with ExitStack() as stack:
        is_taken = False
        try:
            descriptor = _open_lock(name)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            is_taken = True
        except OSError:
            if strict:
                raise
        yield not is_taken


def lock_problem() -> str:
    """Why jobs cannot take turns through the locks; empty if they can."""
    try:
        for name in ("workflows", "queue", *(f"core-{core}" for core in physical_cores())):
            with _locked(name, wait=False, strict=True):
                pass
    except OSError as error:
        return f"{error.filename or tempfile.gettempdir()}: {error.strerror}"
    return ""


@contextmanager
def own_core(slots: int) -> Iterator[int]:
    """Wait for one of the first `slots` cores, and keep this process and what it starts on that one."""
    for core in cycle(physical_cores()[:slots]):
        with ExitStack() as stack:
            with _locked("queue", wait=True):  # which a job holds while it waits for the whole machine
                is_ours = stack.enter_context(_locked(f"core-{core}", wait=False))
            if is_ours:
                with _pinned([core]):
                    yield core
                return
        time.sleep(_POLL_SECONDS)


@contextmanager
def _pinned(processors: list[int]) -> Iterator[None]:
    with ExitStack() as stack:
        if hasattr(os, "sched_setaffinity"):
            stack.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
            os.sched_setaffinity(0, processors)
        yield


@contextmanager
def whole_machine() -> Iterator[None]:
    """Wait until no job has a core, while none may start, and keep this process on the fast cores."""
    with ExitStack() as stack:
        stack.enter_context(_locked("queue", wait=True))
        for core in physical_cores():
            stack.enter_context(_locked(f"core-{core}", wait=True))
        stack.enter_context(_pinned(fast_processors()))
        yield


def has_neighbours(own: int) -> bool:
    """Whether a job has another core now."""
    return any(_is_taken(f"core-{core}") for core in physical_cores() if core != own)


def _is_taken(name: str) -> bool:
    with _locked(name, wait=False) as is_ours:
        return not is_ours


def join_workflows() -> bool:
    """Count this process among the machine's workflows until it ends. True if there is another."""
    there_is_another = _is_taken("workflows")
    with suppress(OSError):  # `lock_problem` says so
        fcntl.flock(_open_lock("workflows"), fcntl.LOCK_SH)
    return there_is_another
