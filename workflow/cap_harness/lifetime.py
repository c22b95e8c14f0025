"""Making kill -9 harmless: jobs end with the workflow, and its lock ends with it too."""

import fcntl
import os
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from cap.errors import InputError

_WORKFLOW_PID = "CAP_WORKFLOW_PID"


def announce_workflow() -> None:
    """Tell the jobs that this process starts whom to watch."""
    os.environ[_WORKFLOW_PID] = str(os.getpid())


def end_with_workflow() -> None:
    """Stop this job as Ctrl-C would, when the workflow that started it is gone or asks it to end."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if _WORKFLOW_PID in os.environ:
        threading.Thread(target=_watch, args=(int(os.environ[_WORKFLOW_PID]),), daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        workflow = psutil.Process(pid)
        while workflow.is_running() and workflow.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(1)
    os._exit(1)  # the main thread is deep in compiled code


def lock_folder(folder: Path) -> None:
    """Hold a lock until this process ends. Snakemake's own would outlive a kill -9 and block the resume."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / ".lock", os.O_CREAT | os.O_WRONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{folder}: another workflow is running here") from None
    except OSError:
        pass  # some cluster file systems have no locks
