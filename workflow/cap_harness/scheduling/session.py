"""What the Snakefile does outside its rules: checking the command, starting, and ending well or badly."""

import atexit
import json
import logging
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.output.files import is_disk_full, write_text
from cap_datasets.config import checked_config
from cap_datasets.fetching.sources import NETWORK_FAILURES
from cap_datasets.project import Config
from cap_harness.planning.plan import Plan, in_round
from cap_harness.results.records import failure, failure_path, stored_as
from cap_harness.results.store import Store
from cap_harness.running.cores import join_workflows
from cap_harness.scheduling import preflight
from cap_harness.scheduling.forecast import Forecast, finished_runs
from cap_harness.scheduling.inputs import Inputs
from cap_harness.scheduling.lifetime import announce_workflow, lock_folder
from cap_harness.scheduling.progress import Console
from cap_harness.scheduling.reporting import update_stored_rows
from cap_harness.scheduling.snakemake_internals import Invocation, Job


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with one line for a user's mistake or a full disk, in place of Snakemake's traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        if isinstance(error, OSError) and not is_disk_full(error):
            raise
        problem = error if isinstance(error, InputError) else "the disk is full (no space left); free some"
        print(f"cap: {problem}", file=sys.stderr)
        raise SystemExit(2) from None


class Session:
    """One call of Snakemake, given its `workflow`, `config` and `logger`, and the user's own settings."""

    def __init__(
        self, workflow: Any, config: Config, log: logging.Logger, settings: Mapping[str, Any]
    ) -> None:
        announce_workflow()
        os.environ.pop("MPLBACKEND", None)  # a notebook's would keep the jobs from importing matplotlib
        self.invocation = invocation = Invocation(workflow)
        self.plan = Plan(checked_config(config, settings))
        self._store = Store(self.plan)
        self._collects = False
        self.inputs = Inputs(self._store, invocation)
        self.forecast = Forecast(self._store, invocation)
        self._console = Console(invocation, self.forecast, self.plan.paths.results)
        if invocation.is_main:
            preflight.check_command_line(sys.argv)
            preflight.check_plan(self.plan, settings)
            invocation.around_planning(self._check, self._announce)
            if not (invocation.is_dry_run or invocation.wants_details or invocation.deletes_outputs):
                self._console.replace(log)

    @plain_errors()
    def _check(self) -> None:
        """Refuse a target that is not ours, and a result that cannot be read, before the graph is built."""
        invocation = self.invocation
        named = invocation.named("targets", "forcerun", "until", "omit_from")
        preflight.check_targets(named - {*invocation.rule_names}, invocation.rule_names, self._store)
        if invocation.changes_files:
            lock_folder(Path(self.plan.paths.results))
        self.inputs.results(None)
        for path in sorted(self._store.damaged):
            self._console.say(f"Warning: {path} is damaged, and does not count. The other results are kept.")
            if invocation.changes_files:
                path.replace(f"{path}.damaged")

    @plain_errors()
    def _announce(self) -> None:
        invocation = self.invocation
        lines = []
        if invocation.deletes_outputs:
            lines = self._delete_other_versions()
        elif invocation.runs_jobs:
            lines = self.forecast.repeats() + self.forecast.estimate()
        if invocation.is_dry_run:  # after the list of jobs, which is long
            atexit.register(lambda: list(map(self._console.say, lines)))
            return
        if invocation.runs_jobs and (jobs := invocation.jobs()):
            self._prepare(jobs)
            if invocation.is_local and join_workflows() and self.forecast.slots:
                lines.append("Another workflow is running on this machine. Timed runs wait for their turn.")
            if problem := self.forecast.lock_problem:
                lines.append(
                    f"Note: jobs run one at a time, as file locks do not work ({problem}). "
                    "To use all cores, set TMPDIR to a local folder of your own."
                )
            if self.forecast.shared_runs > 1 and not hasattr(os, "sched_setaffinity"):
                lines.append("Note: this system cannot pin a run to a core, so shared runs are not pinned.")
        for line in lines:
            self._console.say(line)

    def _delete_other_versions(self) -> list[str]:
        """Delete a cell's repetitions, and its results under other keys, which Snakemake does not know."""
        store = self._store
        jobs = self.invocation.jobs(only_due=False)
        experiments = [
            job.wildcards.get("name") for job in jobs if job.rule in ("experiment_rows", "all_rows")
        ]
        cells = {cell for name in experiments for cell in self.plan.cells_in(name)}
        folders = [
            Path(path).parent for cell in cells for path in (store.run_path(cell), store.round_path(cell, 1))
        ]
        lines = finished_runs("deletes", [file for folder in folders for file in folder.glob("*.json")])
        if self.invocation.changes_files:
            for folder in folders:
                shutil.rmtree(folder, ignore_errors=True)
            for cell in cells:
                for file in stored_as(store.observation_path(cell)) + stored_as(
                    store.optima_path(cell.variant)
                ):
                    file.unlink()
        return lines

    def _prepare(self, jobs: list[Job]) -> None:
        """Write what the jobs read. This is not left to `onstart`, which --no-hooks would skip."""
        write_text(self.plan.paths.saved_config, json.dumps(self.plan.config, default=str))
        self._collects = any(job.rule in ("experiment_rows", "all_rows") for job in jobs)
        for job in jobs:
            for output in job.outputs:
                failure_path(output).unlink(missing_ok=True)
            if job.rule == "repeated_run":
                cell = self.plan.cell_of(job.wildcards)  # a round makes only the runs that are missing
                is_forced = self.invocation.is_forced(job.rule, job.outputs[0])
                for number in in_round(list(self._store.repetitions(cell)), int(job.wildcards["round"])):
                    if is_forced or number in self.inputs.to_repeat(cell):
                        Path(self._store.run_path(cell, number)).unlink(missing_ok=True)

    def start(self) -> None:
        self.invocation.keep_scheduler_asleep()
        self._console.start()

    @plain_errors()
    def succeed(self) -> None:
        if self._collects:  # so that no table of runs in the folder contradicts the one just made
            update_stored_rows(self.plan)
        is_partial = self.invocation.named("targets", "until", "omit_from")
        self._console.say(f"Done: {self.plan.paths.results}{'' if is_partial else '/report.html'}")

    @plain_errors()
    def fail(self, snakemake_logs: list[str]) -> None:
        """Render what has finished, with the failed cells marked, and say what failed."""
        from cap_harness.rendering.folders import render_finished

        results = Path(self.plan.paths.results)
        say = self._console.say
        begun = Path(self.plan.paths.saved_config).stat().st_mtime
        notes = [note for note in sorted(results.rglob("*.failed")) if note.stat().st_mtime >= begun]
        for note in notes:
            say(f"FAILED {note.with_suffix('')}: {failure(str(note))}")
        if not notes:
            say(f"The workflow stopped; see {', '.join([*self._console.failed_logs[:3], *snakemake_logs])}")
        if any(
            cause in failure(str(note))
            for note in notes
            for cause in NETWORK_FAILURES
            if note.parent.name == "downloads"
        ):
            say("Without a network, use --config preset=smoke, or offline=true for the data at hand.")
        render_finished(self.plan)
        say(f"{results}/report.html shows the rest. The same command tries again.")
