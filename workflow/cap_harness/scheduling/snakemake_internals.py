"""All that we need of Snakemake beyond its documented interface, and why it is held to one minor version."""

import os
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Job(NamedTuple):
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
        self.uses_conda = "conda" in map(str, workflow.deployment_settings.deployment_method)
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
        """True for a dry run too, but not for --touch, --dag, --summary and the like."""
        return self._workflow.executor_plugin is not None and not self._workflow.touch

    @property
    def is_local(self) -> bool:
        return bool(self._workflow.local_exec)

    @property
    def forces_anything(self) -> bool:
        asked = self._workflow.dag_settings
        return bool(asked.forceall or asked.forcerun or asked.forcetargets)

    def is_forced(self, output: str) -> bool:
        asked = self._workflow.dag_settings
        names = self.named("forcerun", "targets") if asked.forcetargets else self.named("forcerun")
        rules = [self._workflow.get_rule(name) for name in names if self._workflow.is_rule(name)]
        return asked.forceall or output in names or any(rule.is_producer(output) for rule in rules)

    def around_planning(self, before: Callable[[], None], after: Callable[[], None]) -> None:
        """Unlike `onstart`, these are called in every command, dry runs too."""
        build_graph = self._workflow._build_dag

        def plan() -> None:
            before()
            self._keep_last_jobs_wanted()
            build_graph()
            after()

        self._workflow._build_dag = plan

    def _keep_last_jobs_wanted(self) -> None:
        """After a checkpoint, Snakemake forgets that the last jobs of --until or --omit-from were wanted."""
        graph = self._workflow.dag
        cut_graph = graph.delete_omitfrom_jobs

        def cut_and_remember() -> None:
            cut_graph()
            graph.targetfiles.update(file for job in graph.targetjobs for file in job.output)

        graph.delete_omitfrom_jobs = cut_and_remember

    def jobs(self, *, only_due: bool = True) -> list[Job]:
        """The jobs that the targets need now; a finished checkpoint changes them."""
        graph = self._workflow.dag
        jobs = graph.bfs(graph.dependencies, *graph.targetjobs)
        return [
            Job(job.rule.name, job.wildcards_dict, list(map(str, job.output)))
            for job in jobs
            if not only_due or (graph.needrun(job) and not graph.finished(job))
        ]

    def keep_scheduler_asleep(self) -> None:
        """Drop Snakemake's default limit of 100 jobs a second, which we never reach.

        Under any limit, each finished job leaves a timer that wakes the scheduler every second from then on.
        After a few hundred jobs that fills a core, and slows the runs that are being timed.
        """
        limit = self._workflow.scheduler.job_rate_limiter
        if limit and limit.max_jobs >= 100 * limit.timespan:
            self._workflow.scheduler.job_rate_limiter = None
