# The patterns and functions that the rules share. Each rule names its job, a function in
# cap_harness/scheduling/measuring.py or reporting.py.
#
# A variant is a dataset's stream, perhaps with more queries or fewer vertices. A cell is a method at one ε on
# one variant. A key is a digest of the stream's content, the method's code and the settings, so a change to
# any of them asks for a file that does not exist yet. cap_harness/scheduling/inputs.py has the input functions.

import math
import shlex
import sys

from cap_harness.planning import costs
from cap_harness.planning.machine import USABLE_SHARE
from cap_harness.scheduling import measuring, reporting
from cap_harness.scheduling.reporting import all_rendered_files, rendering_targets

PATHS = PLAN.paths
LOGS = PATHS.logs
VARIANT = "{dataset}/{variant}"
CELL = "{dataset}/{variant}/{method}/{setting}"


wildcard_constraints:
    dataset=r"[\w-]+",
    variant=r"\w+",
    method=r"[\w.=-]+",
    setting=r"[\w.-]+",
    round=r"\d",
    key=r"@[0-9a-f]+",
    name=r"[\w-]+",


def job(function, arguments):
    """The shell command that calls a job's function in a process of its own.

    With exec that process is Snakemake's own child, and -P hides the user's modules from it.
    """
    name = f"{function.__module__}:{function.__name__}"
    program = shlex.join(
        [sys.executable, "-P", "-m", "cap_harness.scheduling.jobs", PATHS.saved_config, name]
    )
    return f"exec {program.replace('{', '{{').replace('}', '}}')} {arguments}"


def variant_path(wildcards):
    return VARIANT.format_map(wildcards)


def cell_path(wildcards):
    return CELL.format_map(wildcards)


def data_priority(wildcards):
    return costs.data_priority(PLAN, wildcards.dataset)


def limit_minutes(wildcards):
    return math.ceil(PLAN.time_limit(PLAN.cell_of(wildcards)) / 60)


def round_minutes(wildcards):
    """Under `auto`, a round has one long run or a few short ones."""
    runs = 1 if PLAN.config["repetitions"] == "auto" else math.ceil(PLAN.config["repetitions"] / 2)
    return runs * limit_minutes(wildcards) + 15


def threads_for(at_once):
    """A job's share of --cores. On a cluster, a timed run asks for a node of its own instead."""
    return SESSION.invocation.cores // at_once if at_once else 1


def slots(wildcards):
    return FORECAST.slots


def untimed_threads(wildcards):
    return threads_for(FORECAST.slots)


def unless_idle(needed, little):
    """A resource of a timed job. On a cluster, one that turns out to have no run to make asks for little."""

    def resource(wildcards):
        round_number = int(wildcards["round"]) if "round" in wildcards.keys() else None
        on_cluster = not SESSION.invocation.is_local
        is_idle = on_cluster and FORECAST.has_nothing_to_time(PLAN.cell_of(wildcards), round_number)
        return little if is_idle else needed

    return resource
