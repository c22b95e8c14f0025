"""What the Snakefile does outside its rules: planning, starting, and ending well or badly."""

import json
import logging
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import is_disk_full, write_text
from cap_datasets.catalogue import is_at_hand
from cap_harness.planning.plan import Plan, Variant
from cap_harness.results.collect import runs_text
from cap_harness.results.records import failure_path, write_record
from cap_harness.results.store import Store
from cap_harness.scheduling import preflight, steps
from cap_harness.scheduling.agenda import Agenda, parallel_runs
from cap_harness.scheduling.console import Console
from cap_harness.scheduling.forecast import forecast
from cap_harness.scheduling.jobs import result_of
from cap_harness.scheduling.lifetime import announce_workflow, lock_folder
from cap_harness.settings.config import resolve_config
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.project import RAW_DIR


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        if isinstance(error, OSError) and not is_disk_full(error):
            raise
        problem = error if isinstance(error, InputError) else "the disk is full (no space left); make room"
        print(f"cap: {problem}", file=sys.stderr)
        raise SystemExit(2) from None


def _keep_scheduler_asleep(scheduler: Any) -> None:
    """Drop Snakemake's default limit of 100 jobs a second, which we never reach.

    Under any limit, each finished job leaves a timer that wakes the scheduler every second from then on.
    After a few hundred jobs that fills a core, and slows the runs that are being timed.
    """
    limit = scheduler.job_rate_limiter
    if limit and limit.max_jobs >= 100 * limit.timespan:
        scheduler.job_rate_limiter = None


class Session:
    """One call of Snakemake, given its `workflow`, `config` and `logger`."""

    def __init__(self, workflow: Any, settings: Mapping[str, Any], log: logging.Logger) -> None:
        announce_workflow()
        self._workflow = workflow
        self.cores = workflow.resource_settings.cores or 1
        with _plain_errors():
            self.plan = Plan(resolve_config(settings))
            self._store = self._checked_store(settings) if workflow.is_main_process else None
            self.agenda = Agenda(self.plan, self._store)
        self.parallel_runs = parallel_runs(self.plan, self.cores)
        # -P keeps the user's folder, which may hold a `cap` or a `numpy.py` of its own, off the import path.
        self.job_command = [sys.executable, "-P", "-m", "cap_harness.scheduling.jobs", self.plan.saved_config]
        self._console = None
        if workflow.is_main_process:
            print(forecast(self.agenda, self.cores), file=sys.stderr)
            if not workflow.output_settings.dryrun and not workflow.output_settings.verbose:
                self._console = Console(self.agenda, self.cores, log)

    def _checked_store(self, settings: Mapping[str, Any]) -> Store:
        preflight.check_command_line(sys.argv)
        if "conda" in {str(method) for method in self._workflow.deployment_settings.deployment_method}:
            raise InputError(
                "--use-conda is not supported, as jobs run in the Python that runs Snakemake; "
                "run 'conda env create -f environment.yml' and 'conda activate cap' instead"
            )
        preflight.check_plan(self.plan, settings)
        if not self._workflow.output_settings.dryrun and Path(self.plan.results, "streams").is_dir():
            lock_folder(Path(self.plan.results))
            take_over(self.plan)
        return Store(self.plan)

    def rows_inputs(self, experiment: str | None) -> list[str]:
        """The tickets that a table of runs waits for; one that stands for nothing if only its text is old."""
        if self._store is None:
            return []
        targets = self._workflow.dag_settings.targets
        tickets = self.agenda.needed_by(
            experiment, with_guests=not targets or bool({"all", "report"} & set(targets))
        )
        path = Path(self.plan.rows(experiment))
        if tickets or not path.exists() or path.read_bytes() == runs_text(self._store, experiment).encode():
            return tickets
        return [f"{self.agenda.folder}/rows/{experiment or 'all'}"]

    def start(self) -> None:
        _keep_scheduler_asleep(self._workflow.scheduler)
        plan, prefix = self.plan, f"{self.agenda.folder}/"
        outputs = [str(file) for job in self._workflow.dag.needrun_jobs() for file in job.output]
        tasks = [name for file in outputs if (name := file.removeprefix(prefix)) in self.agenda.tasks]
        with _plain_errors():
            lock_folder(Path(plan.results))
            shutil.rmtree(Path(self.agenda.folder).parent, ignore_errors=True)
            write_text(plan.saved_config, json.dumps(plan.config, default=str))
            for name in tasks:
                failure_path(result_of(plan, name)).unlink(missing_ok=True)
        if self._console:
            self._console.start(tasks, local=self._workflow.local_exec)
        if any(name.startswith(("run/", "observe/")) for name in tasks):
            subprocess.run([*self.job_command, "compile_methods"], check=True)

    def succeed(self) -> None:
        shutil.rmtree(Path(self.agenda.folder).parent, ignore_errors=True)
        report = Path(self.plan.results, "report.html")
        self._say(f"Done: {self.plan.results if self._workflow.dag_settings.targets else report}")

    def fail(self, snakemake_logs: list[str]) -> None:
        """Render what has finished, with the failed cells marked, and say what failed."""
        from cap_harness.rendering.everything import render_finished

        shutil.rmtree(Path(self.agenda.folder).parent, ignore_errors=True)
        notes = [failure_path(result_of(self.plan, name)) for name in self.agenda.tasks]
        failures = [
            f"FAILED {n.with_suffix('')}: {n.read_text(encoding='utf-8').strip()}"
            for n in notes
            if n.exists()
        ]
        logs = self._console.failed_logs if self._console else []
        for line in failures or [f"The workflow stopped; see {', '.join([*logs[:3], *snakemake_logs])}"]:
            self._say(line)
        with _plain_errors():
            render_finished(self.plan)
        self._say(f"{self.plan.results}/report.html shows the rest. The same command tries again.")

    def _say(self, message: str) -> None:
        if self._console:
            self._console.say(message)
        else:
            print(message, file=sys.stderr)


def take_over(plan: Plan) -> None:
    """Bring what another version of CAP stored up to date, so that its runs are judged by content too."""
    store = Store(plan)
    for variant in plan.variants.values():
        whole = variant == Variant(variant.dataset)
        if store.needs_recheck(variant) and (
            not whole or is_at_hand(plan.config["datasets"][variant.dataset], RAW_DIR)
        ):
            try:
                steps.build_stream(plan, variant)
            except InputError:  # its job will say why
                Path(plan.stream_figures(variant)).unlink()
            store = Store(plan)
    for cell in plan.runnable.values():
        adopted = Path(plan.adopted_code(cell.method))
        runs = [] if cell.method in BUILT_IN or adopted.exists() else store.runs(cell)
        if any(run and "settings" in run and "code" not in run for run in runs):
            write_record(adopted, {"code_files": store.code_now(cell.method)}, "")
