"""What the Snakemake rules run: python -m cap_harness.scheduling.jobs CONFIG_JSON JOB [ARGUMENT ...].

A job that fails prints one line, leaves it beside its result as NAME.failed, and caches nothing.
"""

import json
import logging
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

from cap.errors import InputError
from cap.files import is_disk_full, write_text
from cap_harness.checks import RunCrashed, VerificationError
from cap_harness.planning.plan import Plan
from cap_harness.results.records import failure_path
from cap_harness.scheduling import steps
from cap_harness.scheduling.lifetime import end_with_workflow, report_full_disk


def result_of(plan: Plan, task: str) -> Path:
    """The file that a task of the agenda makes."""
    kind, _, subject = task.partition("/")
    if kind == "run":
        cell, _, number = subject.rpartition("/")
        return Path(plan.record(plan.runnable[cell], int(number)))
    if kind in ("stream", "optima"):
        return Path((plan.stream_figures if kind == "stream" else plan.optima)(plan.variants[subject]))
    return Path(plan.download(subject) if kind == "download" else plan.observation(plan.runnable[subject]))


def _step(plan: Plan, task: str, parallel_runs: int) -> Callable[[], None]:
    kind, _, subject = task.partition("/")
    if kind == "run":
        cell, _, number = subject.rpartition("/")
        return partial(steps.run, plan, plan.runnable[cell], int(number), parallel_runs)
    if kind in ("stream", "optima"):
        return partial(
            steps.build_stream if kind == "stream" else steps.find_optima, plan, plan.variants[subject]
        )
    return (
        partial(steps.download, plan, subject)
        if kind == "download"
        else partial(steps.observe, plan, plan.runnable[subject])
    )


def task(plan: Plan, name: str, parallel_runs: str = "1") -> int:
    failure = failure_path(result_of(plan, name))
    if failure.exists():  # Snakemake's second attempt is only for a run that needs the whole machine
        return 1
    try:
        _step(plan, name, int(parallel_runs))()
    except steps.NeedsWholeMachine:
        return 1
    except Exception as error:
        if is_disk_full(error):
            raise
        kinds = {InputError: "", VerificationError: "wrong answer: ", RunCrashed: "crash: "}
        reason = f"{kinds.get(type(error), type(error).__name__ + ': ')}{error}"
        write_text(failure, reason + "\n")
        if type(error) not in kinds:
            raise
        if not name.startswith("download/"):  # whose messages go to the terminal, as the summary does
            print(f"{name}: {reason}", file=sys.stderr)
        return 1
    return 0


def compile_methods(plan: Plan) -> None:
    """Fill the compile cache once, before jobs fan out and limits apply."""
    from cap.stream import Stream
    from cap.traced import TracedSolver
    from cap_harness.checks import observer
    from cap_harness.running.replay import warm_up
    from cap_harness.settings.methods import BUILT_IN, load_method

    tiny = Stream.from_updates(2, [[0, 1]], [0], [1])
    for name in BUILT_IN.keys() & {cell.method for cell in plan.runnable.values()}:
        warm_up(load_method(BUILT_IN[name]))
        if BUILT_IN[name].is_observed:
            observer.observe(TracedSolver(tiny, Fraction(1), name), tiny, Fraction(1))


def collect(plan: Plan, output: str, experiment: str | None = None) -> None:
    from cap_harness.results.collect import write_runs
    from cap_harness.results.store import Store

    write_runs(Store(plan), Path(output), experiment)


def table(_: Plan, output: str, runs: str) -> None:
    from cap_harness.rendering.runs import read_runs
    from cap_harness.rendering.table_files import write_table

    write_table(Path(output).stem, read_runs(Path(runs)), Path(output).parent)


def figure(_: Plan, output: str, runs: str | None = None) -> None:
    from cap_harness.rendering.figures import write_figure
    from cap_harness.rendering.runs import read_runs

    write_figure(Path(output).stem, read_runs(Path(runs)) if runs else [], Path(output).parent)


def report(_: Plan, output: str, runs: str) -> None:
    from cap_harness.rendering.report import write_report
    from cap_harness.rendering.runs import read_runs

    write_report(read_runs(Path(runs)), Path(output).parent)


JOBS: dict[str, Callable[..., int | None]] = {
    job.__name__: job for job in (task, compile_methods, collect, table, figure, report)
}


def main(config: str, job: str, *arguments: str) -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("cap").setLevel(logging.WARNING if "download/" in "".join(arguments) else logging.INFO)
    # A timed run must end what it has started. Other jobs just die, which works inside a solver too.
    tidy = job == "task" and arguments[0].startswith("run/")
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, _interrupt if tidy else signal.SIG_DFL)
    end_with_workflow()
    try:
        return JOBS[job](Plan(json.loads(Path(config).read_bytes())), *arguments) or 0
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except InputError as error:
        print(f"cap: {error}", file=sys.stderr)
    except OSError as error:
        if not is_disk_full(error):
            raise
        report_full_disk()
        with suppress(OSError):
            print(f"cap: {error.strerror}", file=sys.stderr)
    return 1


def _interrupt(*_: object) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.SIG_IGN)  # a second signal must not cut the clean-up short
    raise KeyboardInterrupt


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
