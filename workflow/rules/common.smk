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
from cap_harness.scheduling.reporting import all_rendered_files, rendered_files, rendering_targets

RESULTS, FIGURES, LOGS = PLAN.results, PLAN.figures, f"{PLAN.results}/logs"
VARIANT, CELL = "{dataset}/{variant}", "{dataset}/{variant}/{method}/{setting}"
OPTIMA = f"{RESULTS}/optima/{VARIANT}{{key}}.json"
FIRST_RUN = f"{RESULTS}/runs/{CELL}/1{{key}}.json"
ROUND = f"{RESULTS}/rounds/{CELL}/{{round}}{{key}}.done"
OBSERVATION = f"{RESULTS}/observations/{CELL}{{key}}.json"


wildcard_constraints:
    dataset=r"[\w-]+",
    variant=r"\w+",
    method=r"[\w.=-]+",
    setting=r"[\w.-]+",
    round=r"\d",
    key=r"@[0-9a-f]+",
    name=r"[\w-]+",


def job(arguments):
    """The shell command of a job. With exec it is Snakemake's own child; -P hides the user's modules."""
    program = shlex.join([sys.executable, "-P", "-m", "cap_harness.scheduling.jobs", PLAN.saved_config])
    return f"exec {program.replace('{', '{{').replace('}', '}}')} {arguments}"


def variant_path(wildcards):
    return VARIANT.format_map(wildcards)


def cell_path(wildcards):
    return CELL.format_map(wildcards)


def data_priority(wildcards):
    return order.data_priority(PLAN, wildcards.dataset)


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
