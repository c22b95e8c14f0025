"""What the rules run: python -m cap_harness.scheduling.jobs CONFIG MODULE:JOB OUTPUT [NAME=VALUE ...].

Each job is a function of `measuring` or `reporting`. One that fails prints one line, and leaves it beside
its result as NAME.failed.
"""

import json
import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name

from cap.errors import InputError
from cap.output.files import is_disk_full, write_text
from cap_harness.checks import RunCrashed, VerificationError
from cap_harness.planning.plan import Plan
from cap_harness.results.records import failure_path
from cap_harness.results.runs_format import WRONG_ANSWER
from cap_harness.scheduling import measuring
from cap_harness.scheduling.lifetime import DISK_FULL, end_with_workflow, tell_workflow

_EXPECTED_ERRORS = {InputError: "", VerificationError: WRONG_ANSWER, RunCrashed: "crash: "}


def do(plan: Plan, job: Callable[..., None], output: str, **arguments: str) -> int:
    """Run a job, and give its exit status."""
    failure = failure_path(output)
    try:
        job(plan, Path(output), **arguments)
    except Exception as error:
        if is_disk_full(error):
            raise
        reason = _EXPECTED_ERRORS.get(type(error), f"{type(error).__name__}: ") + str(error)
        write_text(failure, reason + "\n")
        if type(error) not in _EXPECTED_ERRORS:
            raise
        if job is not measuring.download:  # whose messages go to the terminal, as the summary does
            print(reason, file=sys.stderr)
        return 1
    failure.unlink(missing_ok=True)
    return 0


def main(config: str, function: str, output: str, *arguments: str) -> int:
    """Run one job as a process of its own, which ends if the workflow does."""
    job = resolve_name(function)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("cap").setLevel(logging.WARNING if job is measuring.download else logging.INFO)
    # A timed run must end what it has started. Other jobs just die, which works inside a solver too.
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(
            ending, _interrupt if job in (measuring.first_run, measuring.repeat) else signal.SIG_DFL
        )
    end_with_workflow()
    plan = Plan(json.loads(Path(config).read_bytes()))
    try:
        return do(plan, job, output, **dict(argument.split("=", 1) for argument in arguments))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except OSError as error:
        if is_disk_full(error):
            tell_workflow(DISK_FULL)  # every further run would be made and lost
        raise


def _interrupt(*_: object) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.SIG_IGN)  # a second signal must not cut the clean-up short
    raise KeyboardInterrupt


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
