"""What the Snakefile does outside its rules: checking the command, starting, and ending well or badly."""

import json
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import is_disk_full, write_text
from cap_harness.planning.plan import Plan
from cap_harness.results.cache import Cache
from cap_harness.results.migration import adopt_code
from cap_harness.results.records import failure_path
from cap_harness.scheduling import preflight
from cap_harness.scheduling.console import Console
from cap_harness.scheduling.forecast import Forecast
from cap_harness.scheduling.inputs import Inputs
from cap_harness.scheduling.jobs import is_new
from cap_harness.scheduling.lifetime import announce_workflow, lock_folder
from cap_harness.scheduling.reporting import all_rendered_files, update_stored_rows
from cap_harness.scheduling.snakemake_internals import Invocation, Job
from cap_harness.settings.config import resolve_config


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        if isinstance(error, OSError) and not is_disk_full(error):
            raise
        problem = error if isinstance(error, InputError) else "the disk is full (no space left); free some"
        print(f"cap: {problem}", file=sys.stderr)
        raise SystemExit(2) from None


class Session:
    """One call of Snakemake, given its `workflow`, `config` and `logger`."""

    def __init__(self, workflow: Any, settings: Mapping[str, Any], log: logging.Logger) -> None:
        announce_workflow()
        self.invocation = invocation = Invocation(workflow)
        with _plain_errors():
            self.plan = Plan(resolve_config(settings))
            if invocation.is_main:
                preflight.check_command_line(sys.argv, uses_conda=invocation.uses_conda)
                preflight.check_plan(self.plan, settings)
        self._cache, self._collects = Cache(self.plan), False
        self.inputs, self.forecast = Inputs(self._cache, invocation), Forecast(self._cache, invocation)
        self._console = Console(self.forecast, self.plan.results)
        if invocation.is_main:
            invocation.around_planning(self._check, self._announce)
            if not (invocation.is_dry_run or invocation.wants_details or invocation.deletes_outputs):
                self._console.replace(log)

    def _check(self) -> None:
        """Refuse a target that is not ours, and a result that cannot be read, before the graph is built."""
        plan = self.plan
        with _plain_errors():
            known = [*self.invocation.rule_names, *self.inputs.results(None), *all_rendered_files(plan)]
            known += self.inputs.create_manifests()
            for cell in plan.shown_cells:
                self._cache.runs(cell)
            for variant in plan.variants.values():
                known += [plan.stream(variant), self._cache.optima(variant).path]
            preflight.check_targets(self.invocation.named("targets", "forcerun", "until", "omit_from"), known)
        for path in sorted(self._cache.damaged):
            self._console.say(f"Warning: {path} is damaged, and does not count. The other results are kept.")

    def _announce(self) -> None:
        invocation = self.invocation
        if not (invocation.runs_jobs or invocation.deletes_outputs):
            return
        if not invocation.is_dry_run:
            with _plain_errors():
                lock_folder(Path(self.plan.results))
                for path in self._cache.damaged:
                    path.replace(f"{path}.damaged")
                if invocation.runs_jobs and (jobs := invocation.jobs()):
                    self._prepare(jobs)
        for line in self.forecast.losses() + (self.forecast.estimate() if invocation.runs_jobs else []):
            self._console.say(line)

    def _prepare(self, jobs: list[Job]) -> None:
        """Write what the jobs read. This is not left to `onstart`, which --no-hooks would skip."""
        write_text(self.plan.saved_config, json.dumps(self.plan.config, default=str))
        adopt_code(self._cache)
        self._collects = any(job.rule in ("experiment_rows", "all_rows") for job in jobs)
        for output in (output for job in jobs for output in job.outputs):
            failure_path(output).unlink(missing_ok=True)
        Path(self.plan.forced_runs).unlink(missing_ok=True)
        if self.invocation.forces_anything:
            firsts = [
                job for job in jobs if job.rule == "timed_run" and self.invocation.is_forced(job.outputs[0])
            ]
            runs = {job.outputs[0]: self._cache.runs(self.plan.cell_of(job.wildcards)) for job in firsts}
            later = {first: [run.path for run in cell[1:] if run.path] for first, cell in runs.items()}
            write_text(self.plan.forced_runs, json.dumps(later))

    def start(self) -> None:
        self.invocation.keep_scheduler_asleep()
        self._console.start(local=self.invocation.is_local)

    def succeed(self) -> None:
        if self._collects:  # so that no table of runs in the folder contradicts the one just made
            with _plain_errors():
                update_stored_rows(self.plan)
        report = f"{self.plan.results}/report.html"
        is_partial = self.invocation.named("targets", "until", "omit_from")
        self._console.say(f"Done: {self.plan.results if is_partial else report}")

    def fail(self, snakemake_logs: list[str]) -> None:
        """Render what has finished, with the failed cells marked, and say what failed."""
        from cap_harness.rendering.everything import render_finished

        notes = [
            note for note in sorted(Path(self.plan.results).rglob("*.failed")) if is_new(self.plan, note)
        ]
        for note in notes:
            self._console.say(f"FAILED {note.with_suffix('')}: {note.read_text(encoding='utf-8').strip()}")
        if not notes:
            logs = [*self._console.failed_logs[:3], *snakemake_logs]
            self._console.say(f"The workflow stopped; see {', '.join(logs)}")
        with _plain_errors():
            render_finished(self.plan)
        self._console.say(f"{self.plan.results}/report.html shows the rest. The same command tries again.")
