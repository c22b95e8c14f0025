"""What we read and change inside Snakemake's `workflow` object, beyond its documented interface.

This, and the texts of its messages that progress.py tells apart, is why it is held to one minor version.
"""

import os
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Job(NamedTuple):
    """What we need to know of one of Snakemake's jobs."""

    rule: str
    wildcards: Mapping[str, str]
    outputs: list[str]


class Invocation:
    """One call of Snakemake, through the `workflow` object of its Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.cores: int = workflow.resource_settings.cores or 1
        self.is_main: bool = workflow.is_main_process
        """False on a cluster's node, which reads the Snakefile again to run one job."""
        self.wants_details: bool = workflow.output_settings.verbose or workflow.output_settings.printshellcmds
        self.deletes_outputs = any(word.startswith("--delete-a") for word in sys.argv)
        self.is_dry_run: bool = workflow.output_settings.dryrun

    def named(self, *options: str) -> set[str]:
        """The rules and files that the command line gives to these options. Known once planning starts."""
        asked = self._workflow.dag_settings
        return {os.path.normpath(name) for option in options for name in getattr(asked, option)}

    @property
    def rule_names(self) -> list[str]:
        return [rule.name for rule in self._workflow.rules]

    @property
    def runs_jobs(self) -> bool:
        """Whether the command runs jobs, or would: a dry run does, but not --touch, --dag or --summary."""
        return self._workflow.executor_plugin is not None and not self._workflow.touch

    @property
    def changes_files(self) -> bool:
        return self.is_main and not self.is_dry_run and (self.runs_jobs or self.deletes_outputs)

    @property
    def is_local(self) -> bool:
        """Whether the jobs run on this machine, or would after a dry run."""
        workflow = self._workflow
        if self.is_dry_run and workflow.execution_settings and workflow.resource_settings.nodes:
            # A dry run replaces the executor, but keeps the threads that Snakemake turns on for a cluster's.
            return not workflow.execution_settings.use_threads
        return self.is_main and bool(workflow.local_exec)

    @property
    def jobs_at_once(self) -> int:
        """How many jobs may run at one time: --cores here, and --jobs on a cluster."""
        return self.cores if self.is_local else self._workflow.resource_settings.nodes or 1

    def is_forced(self, rule: str, output: str) -> bool:
        asked = self._workflow.dag_settings
        names = self.named("forcerun", "targets") if asked.forcetargets else self.named("forcerun")
        return asked.forceall or rule in names or output in names

    def force(self, output: str) -> None:
        """Have a file made again, as `--forcerun FILE` does. Snakemake's own triggers go by date."""
        self._workflow.dag.forcefiles.add(output)

    def around_planning(self, before: Callable[[], None], after: Callable[[], None]) -> None:
        """Call two functions around the building of the graph, in every command, which `onstart` is not."""
        build_graph = self._workflow._build_dag

        def plan() -> None:
            before()
            build_graph()
            after()

        self._workflow._build_dag = plan

    def jobs(self, *, only_due: bool = True) -> list[Job]:
        graph = self._workflow.dag
        return [
            Job(job.rule.name, job.wildcards_dict, list(map(str, job.output)))
            for job in (graph.needrun_jobs() if only_due else graph.jobs)
        ]

    def keep_scheduler_asleep(self) -> None:
        """Drop Snakemake's default limit of 100 jobs a second, which we never reach.

        Under any limit, each finished job leaves a timer that wakes the scheduler every second from then on.
        After a few hundred jobs that fills a core, and slows the runs that are being timed.
        """
        limit = self._workflow.scheduler.job_rate_limiter
        if limit and limit.max_jobs >= 100 * limit.timespan:
            self._workflow.scheduler.job_rate_limiter = None
