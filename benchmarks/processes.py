"""Measuring a whole process. A child starts with its parent's peak memory, so the caller must stay small."""

import os
import subprocess
import sys
import time
from typing import IO, NamedTuple

CAP = [sys.executable, "-c", "import sys; from cap_cli import main; sys.exit(main())"]


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def measure(command: list[str], stdin: IO[bytes] | None = None, stdout: IO[bytes] | None = None) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE) as run:
        errors = run.stderr.read()
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        sys.exit(f"a measured command failed: {errors.decode()}")
    return Cost(
        time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    )
