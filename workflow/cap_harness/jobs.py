"""What the Snakemake rules run: python -m cap_harness.jobs JOB SETTINGS_JSON OUTPUT [INPUT ...].

A job that fails prints one line, leaves it beside its output as NAME.failed, and caches nothing.
"""

import json
import logging
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import write_text
from cap_datasets import catalogue
from cap_datasets.recipes import schedules
from cap_datasets.streamfiles.binary import load_stream, save_stream
from cap_harness.checks import VerificationError
from cap_harness.lifetime import end_with_workflow
from cap_harness.project import RAW_DIR
from cap_harness.running.records import failure_path, read_record, write_record
from cap_harness.running.timed_run import RunCrashed, record_implied_by, timed_run

Settings = dict[str, Any]


# Neither of these two reaches the network when offline is set: the plan then holds only data at hand.
def download(settings: Settings, marker: Path) -> None:
    catalogue.fetch(settings["code"], settings["entry"], RAW_DIR, offline=False)
    write_text(marker, "")


def stream(settings: Settings, figures: Path, whole: Path | None = None) -> None:
    if whole is None:
        built = catalogue.build_dataset(settings["code"], settings["entry"], RAW_DIR, offline=False)
    else:
        built = schedules.with_query_frequency(load_stream(whole), settings["query_factor"])
        built = schedules.vertex_sample(built, settings["vertex_percent"])
    save_stream(built, figures.with_suffix(".stream"))
    write_record(figures, catalogue.table_row(built), figures.with_suffix(".stream"))


def optima(_: Settings, output: Path, stream_path: Path) -> None:
    from cap_harness.checks.optimum import exact_optima

    write_record(output, {"optima": list(map(str, exact_optima(load_stream(stream_path))))}, stream_path)


def run(
    settings: Settings, output: Path, stream_path: Path, optima_path: Path, earlier: Path | None = None
) -> None:
    """`earlier` is the cell's last repetition or, for the first, perhaps that of a looser ε."""
    record = record_implied_by(read_record(earlier), settings) if earlier else None
    if record is None:
        exact = [Fraction(optimum) for optimum in read_record(optima_path)["optima"]]
        record = timed_run(settings, stream_path, exact, output.with_suffix(".scratch"))
    write_record(output, record, stream_path)


def observe(settings: Settings, output: Path, stream_path: Path, *records: Path) -> None:
    completed = [record for record in map(read_record, records) if record["status"] == "ok"]
    rescans = 0
    if completed:
        from cap_harness.running.observed_run import observed_run

        rescans = observed_run(settings, load_stream(stream_path), completed)
    write_record(output, {"rescans": rescans}, stream_path)


def compile_methods(settings: Settings, _: Path) -> None:
    """Fill the compile cache once, before jobs fan out and limits apply."""
    from cap.stream import Stream
    from cap.traced import TracedSolver
    from cap_harness.checks import observer
    from cap_harness.methods import BUILT_IN, load_method
    from cap_harness.running.replay import warm_up

    for name in BUILT_IN.keys() & settings["methods"]:
        warm_up(load_method(BUILT_IN[name]))
    tiny = Stream.from_updates(2, [[0, 1]], [0], [1])
    observer.observe(TracedSolver(tiny, Fraction(1)), tiny, Fraction(1))


def collect(settings: Settings, output: Path) -> None:
    from cap_harness.collect import write_runs
    from cap_harness.plan import Plan

    write_runs(Plan(settings["config"]), output, settings["experiment"])


def table(_: Settings, output: Path, runs: Path) -> None:
    from cap_harness.rendering import runs as rows
    from cap_harness.rendering import table_files

    table_files.write_table(output.stem, rows.read_runs(runs), output.parent)


def figure(_: Settings, output: Path, runs: Path | None = None) -> None:
    from cap_harness.rendering import figures
    from cap_harness.rendering import runs as rows

    figures.write_figure(output.stem, rows.read_runs(runs) if runs else [], output.parent)


def report(_: Settings, output: Path, runs: Path) -> None:
    from cap_harness.rendering import report as page
    from cap_harness.rendering import runs as rows

    page.write_report(rows.read_runs(runs), output.parent)


JOBS: dict[str, Callable[..., None]] = {
    job.__name__: job
    for job in (download, stream, optima, run, observe, compile_methods, collect, table, figure, report)
}


def main(job: str, settings: str, output: str, *inputs: str) -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("cap").setLevel(logging.INFO)
    end_with_workflow()
    failure = failure_path(Path(output))
    failure.unlink(missing_ok=True)
    try:
        JOBS[job](json.loads(settings), Path(output), *map(Path, inputs))
    except (InputError, VerificationError, RunCrashed) as error:
        kind = {VerificationError: "wrong answer: ", RunCrashed: "crash: "}.get(type(error), "")
        write_text(failure, f"{kind}{error}\n")
        print(f"{output}: {kind}{error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        write_text(failure, f"{type(error).__name__}: {error}\n")
        raise
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
