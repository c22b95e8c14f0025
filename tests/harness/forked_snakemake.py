"""Snakemake's command in a fork of a process that has imported it, which saves over a second each time."""

import atexit
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["snakemake.cli", "pytest"])  # each fork imports the main script, pytest's


def run_snakemake(arguments):
    """Run `snakemake ARGUMENTS` in the current folder, and give its exit status and all that it printed."""
    with tempfile.NamedTemporaryFile() as output:
        process = _FORKS.Process(target=_main, args=(arguments, dict(os.environ), output.name))
        process.start()
        process.join()
        return process.exitcode, Path(output.name).read_text(encoding="utf-8")


def _main(arguments, environment, output):
    from snakemake.cli import main

    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    descriptor = os.open(output, os.O_WRONLY)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    sys.argv = ["snakemake", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # which multiprocessing skips; a dry run prints its estimate in one
