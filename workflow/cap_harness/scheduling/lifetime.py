"""Making kill -9 harmless: jobs end with the workflow, and its lock ends with it too."""

import ctypes
import fcntl
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from cap.errors import InputError

DISK_FULL = signal.SIGUSR1
OTHER_LOAD = signal.SIGUSR2

_WORKFLOW_PID = "CAP_WORKFLOW_PID"
_PR_SET_PDEATHSIG = 1


def announce_workflow() -> None:
    """Tell the jobs that this process starts whom to watch."""
    os.environ[_WORKFLOW_PID] = str(os.getpid())
    if threading.current_thread() is threading.main_thread():
        signal.signal(OTHER_LOAD, lambda *_: None)  # until a console takes it; it would end the process


def end_with_workflow() -> None:
    """Have SIGTERM sent to this job when the process that started it is gone."""
    if _WORKFLOW_PID not in os.environ:
        return
    workflow = int(os.environ[_WORKFLOW_PID])
    if sys.platform == "linux" and os.getppid() == workflow:
        # The system does this even while a solver holds the GIL, which would starve a thread.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM, 0, 0, 0)
        if os.getppid() == workflow:
            return
    threading.Thread(target=_watch, args=(workflow,), daemon=True).start()


def _watch(pid: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        workflow = psutil.Process(pid)
        while workflow.is_running() and workflow.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)


def tell_workflow(news: signal.Signals) -> None:
    """Send DISK_FULL or OTHER_LOAD to the workflow, if it started this job on its own machine."""
    with suppress(KeyError, OSError):
        if os.getppid() == int(os.environ[_WORKFLOW_PID]):
            os.kill(os.getppid(), news)


@cache
def lock_folder(folder: Path) -> None:
    """Hold a lock until this process ends. Snakemake's own would outlive a kill -9 and block the resume."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        descriptor = os.open(folder / ".lock", os.O_CREAT | os.O_WRONLY)
    except PermissionError:
        advice = "ask its owner for write access, or use a folder of your own with --config name=NAME"
        raise InputError(f"{folder / '.lock'}: you may not write this; {advice}") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{folder}: another workflow is running here") from None
    except OSError:
        pass  # some cluster file systems have no locks
