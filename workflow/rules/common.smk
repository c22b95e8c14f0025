# The paths and functions that the rules share.
#
# A variant is a dataset's stream, perhaps with more queries or fewer vertices. A cell is a method at one ε on
# one variant. A key is a digest of the stream's content, the method's code and the settings, so a change to
# any of them asks for a file that does not exist yet. cap_harness/scheduling/inputs.py has the input functions.

import math
import shlex
import sys

from cap_harness.planning import order
from cap_harness.planning.machine import USABLE_SHARE
from cap_harness.scheduling.reporting import all_rendered_files, rendered_files, rendering_targets, rows_of
from cap_harness.settings.project import PROJECT

RESULTS, FIGURES, LOGS = PLAN.results, PLAN.figures, f"{PLAN.results}/logs"
VARIANT, CELL = "{dataset}/{variant}", "{dataset}/{variant}/{method}/{setting}"
OPTIMA = f"{RESULTS}/optima/{VARIANT}{{key}}.json"
FIRST_RUN = f"{RESULTS}/runs/{CELL}/1{{key}}.json"
LATER_RUN = f"{RESULTS}/runs/{CELL}/{{repetition}}{{key}}.json"
OBSERVATION = f"{RESULTS}/observations/{CELL}{{key}}.json"
# Named for provenance. Jobs run in the Python that runs the workflow.
ENVIRONMENT = str(PROJECT / "environment.yml")


wildcard_constraints:
    dataset=r"[\w-]+",
    variant=r"\w+",
    method=r"[\w-]+",
    setting=r"[\w.-]+",
    repetition=r"[2-9]|\d\d+",
    key=r"(@[0-9a-f]+)?",  # earlier releases wrote none
    name=r"[a-z-]+",


def job(arguments):
    """The shell command of a job. With exec it is Snakemake's own child; -P hides the user's modules."""
    program = shlex.join([sys.executable, "-P", "-m", "cap_harness.scheduling.jobs", PLAN.saved_config])
    return f"exec {program.replace('{', '{{').replace('}', '}}')} {arguments}"


def source(output, find):
    """An input of a measured result. It is needed to make the result, but its date repeats nothing."""
    return lambda wildcards: INPUTS.sources(output.format_map(wildcards), find(wildcards))


def variant_path(wildcards):
    return VARIANT.format_map(wildcards)


def cell_path(wildcards):
    return CELL.format_map(wildcards)


def dataset_priority(wildcards):
    return order.dataset_priority(PLAN, wildcards.dataset)


def run_priority(wildcards, repetition=1):
    cell = PLAN.cell_of(wildcards)
    repetition = float(wildcards.get("repetition", repetition))
    return order.run_priority(PLAN, cell, repetition, SESSION.forecast.run_seconds(cell))


def limit_minutes(wildcards):
    return math.ceil(PLAN.time_limit(PLAN.cell_of(wildcards)) / 60)


def is_long(wildcards):
    return (
        "method" in wildcards.keys()
        and SESSION.forecast.run_seconds(PLAN.cell_of(wildcards)) > order.LONG_SECONDS
    )


def runs_at_once(wildcards, attempt):
    """A run that outgrew its share of the memory has the machine to itself on its second attempt."""
    shares = SESSION.invocation.is_local and is_long(wildcards) and attempt == 1
    return SESSION.forecast.parallel_runs if shares else 1


def timed_threads(wildcards, attempt):
    is_alone = PLAN.config["run_alone"] and SESSION.invocation.is_local
    return math.ceil(SESSION.invocation.cores / runs_at_once(wildcards, attempt)) if is_alone else 1


def untimed_threads(wildcards):
    """A core left free among the short runs would start a long one, and those would then never all stop."""
    waits = SESSION.forecast.parallel_runs > 1 and SESSION.invocation.is_local and not is_long(wildcards)
    return SESSION.invocation.cores if waits else 1
