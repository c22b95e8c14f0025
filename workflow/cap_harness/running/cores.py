"""Taking turns on the machine's physical cores, through locks that every workflow on it shares."""

import fcntl
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import cycle
from pathlib import Path

from cap_harness.planning.machine import physical_cores

_POLL_SECONDS = 0.01


def _open_lock(name: str) -> int:
    """Open a lock file for reading, which is enough to lock it, so that another user's serves too."""
    path = Path(tempfile.gettempdir(), f"cap-{name}.lock")
    return os.open(path, os.O_RDONLY if path.exists() else os.O_RDONLY | os.O_CREAT, 0o444)


@contextmanager
def _locked(name: str, *, wait: bool) -> Iterator[bool]:
    """Try to hold a lock until the block or this process ends, and yield whether it was had."""
    with os.fdopen(_open_lock(name)) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_taken = False
        except OSError as error:
            is_taken = isinstance(error, BlockingIOError)  # some file systems have no locks
        yield not is_taken


@contextmanager
def own_core(slots: int) -> Iterator[int]:
    """Wait for one of the first `slots` cores, and keep this process and what it starts on that one."""
    for core in cycle(physical_cores()[:slots]):
        with _locked(f"core-{core}", wait=False) as is_ours:
            if is_ours:
                with _pinned(core):
                    yield core
                return
        time.sleep(_POLL_SECONDS)


@contextmanager
def _pinned(core: int) -> Iterator[None]:
    with ExitStack() as stack:
        if hasattr(os, "sched_setaffinity"):
            stack.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
            os.sched_setaffinity(0, [core])
        yield


@contextmanager
def whole_machine() -> Iterator[None]:
    """Wait until no job has a core. All take the locks in one order, so none waits for ever."""
    with ExitStack() as stack:
        for core in physical_cores():
            stack.enter_context(_locked(f"core-{core}", wait=True))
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
    fcntl.flock(_open_lock("workflows"), fcntl.LOCK_SH)
    return there_is_another
