# Names and input functions that the rules share. cap_harness/agenda.py says why outputs are tickets.

import math
import shlex

from cap_harness.planning.machine import USABLE_SHARE
from cap_harness.rendering.outputs import FIGURE_SUFFIXES, MEASURED_FIGURES, OTHER_FIGURES, TABLE_SUFFIXES, TABLES
from cap_harness.settings.project import PROJECT

RESULTS, FIGURES = PLAN.results, PLAN.figures
LOGS, TICKETS = f"{RESULTS}/logs", f"{RESULTS}/.pending/{{session}}"
# Named for provenance. Jobs run in the Python that runs the workflow.
ENVIRONMENT = str(PROJECT / "environment.yml")

OUR_TABLES = [name for name in TABLES if name in PLAN.experiments]
OUR_FIGURES = [
    *OTHER_FIGURES,
    *(name for name, shown in MEASURED_FIGURES.items() if shown in PLAN.experiments),
]
OUTPUTS = [
    *expand(f"{RESULTS}/tables/{{name}}{{suffix}}", name=OUR_TABLES, suffix=TABLE_SUFFIXES),
    *expand(f"{FIGURES}/{{name}}{{suffix}}", name=OUR_FIGURES, suffix=FIGURE_SUFFIXES),
    *(f"{RESULTS}/{name}" for name in ("runs.csv", "claims.csv", "report.html")),
]


wildcard_constraints:
    session=r"\w+",
    name=r"[a-z-]+",


onstart:
    SESSION.start()


onsuccess:
    SESSION.succeed()


onerror:
    SESSION.fail(log)


def job(arguments):
    """The shell command of a job of cap_harness.scheduling.jobs. With exec, the job is Snakemake's own child."""
    program = shlex.join(SESSION.job_command).replace("{", "{{").replace("}", "}}")
    return f"exec {program} {arguments}"


def awaited(wildcards):
    task = AGENDA.tasks.get(wildcards.task)
    return AGENDA.tickets(task.after) if task else []


def tickets_of(experiment):
    return lambda wildcards: SESSION.rows_inputs(experiment)


def urgency(wildcards):
    return AGENDA.priorities.get(wildcards.task, 0)


def limit_minutes(wildcards):
    path = wildcards.task.partition("/")[2]
    cell = PLAN.runnable.get(path) or PLAN.runnable[path.rpartition("/")[0]]
    return math.ceil(PLAN.time_limit(cell) / 60)


def runs_at_once(wildcards, attempt):
    """A run that outgrew its share of the memory has the machine to itself on its second attempt."""
    task = AGENDA.tasks.get(wildcards.task)
    return SESSION.parallel_runs if task and task.may_share and attempt == 1 and workflow.local_exec else 1


def timed_threads(wildcards, attempt):
    return math.ceil(SESSION.cores / runs_at_once(wildcards, attempt)) if PLAN.config["run_alone"] else 1


def untimed_threads(wildcards):
    """A core left free among the short runs would start a long one, and those would then never all stop."""
    task = AGENDA.tasks.get(wildcards.task)
    waits = SESSION.parallel_runs > 1 and workflow.local_exec and task and task.is_early
    return SESSION.cores if waits else 1


def experiment_rows(wildcards):
    return [PLAN.rows(wildcards.name)]


def figure_rows(wildcards):
    return [] if wildcards.name == "certificate" else [PLAN.rows(MEASURED_FIGURES.get(wildcards.name))]
