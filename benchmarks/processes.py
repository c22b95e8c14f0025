"""Measuring the time and the peak memory of a whole process.

A child starts with its parent's peak memory. So the command is started by this file, run as a script, which
must stay small.
"""

import resource
import subprocess
import sys
import time
from typing import IO, NamedTuple

CAP = [sys.executable, "-c", "import sys; from cap_cli import main; sys.exit(main())"]


class Cost(NamedTuple):
    """A process's wall time, and its peak of resident memory."""

    seconds: float
    gigabytes: float


def measure(command: list[str], stdin: IO[bytes] | None = None, stdout: IO[bytes] | None = None) -> Cost:
    """Run a command to its end. If it fails, the benchmark ends with the command's messages."""
    launcher = [sys.executable, __file__, *command]
    run = subprocess.run(launcher, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE)
    if run.returncode:
        sys.exit(f"a measured command failed: {run.stderr.decode()}")
    return Cost(*map(float, run.stderr.split()[-2:]))


if __name__ == "__main__":
    start = time.perf_counter()
    if subprocess.call(sys.argv[1:]):
        sys.exit(1)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"\n{time.perf_counter() - start} {peak / 1e9}", file=sys.stderr)
