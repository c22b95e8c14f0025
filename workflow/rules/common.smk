# Names and input functions that the rules share.

import json
import math
import shlex
from dataclasses import asdict

from cap_datasets.catalogue import local_files
from cap_harness import workflow as hooks
from cap_harness.forecast import forecast
from cap_harness.outputs import FIGURE_SUFFIXES, MEASURED_FIGURES, TABLE_SUFFIXES, TABLES
from cap_harness.plan import Variant
from cap_harness.project import PROJECT, RAW_DIR

RESULTS, FIGURES = PLAN.results, PLAN.figures
LOGS = f"{RESULTS}/logs"
# Named for provenance. Jobs run in the Python that runs the workflow, so --use-conda is not needed.
ENVIRONMENT = str(PROJECT / "environment.yml")

OUR_TABLES = [name for name in TABLES if name in PLAN.experiments]
OUR_FIGURES = ["certificate", *(name for name in MEASURED_FIGURES if name in PLAN.experiments)]
OUTPUTS = [
    *expand(f"{RESULTS}/tables/{{name}}{{suffix}}", name=OUR_TABLES, suffix=TABLE_SUFFIXES),
    *expand(f"{FIGURES}/{{name}}{{suffix}}", name=OUR_FIGURES, suffix=FIGURE_SUFFIXES),
    *(f"{RESULTS}/{name}" for name in ("runs.csv", "claims.csv", "report.html")),
]

if workflow.is_main_process:
    logger.info(forecast(PLAN))
    hooks.forget_outdated_inferences(PLAN)


wildcard_constraints:
    dataset=r"[\w-]+",
    shape=r"(queries|vertices)\d+",
    variant=r"[\w-]+/\w+",
    repetition=r"\d+",
    name=r"[a-z-]+",


onstart:
    hooks.start(PLAN)


onerror:
    hooks.report_failures(PLAN)


def job(arguments):
    """The shell command of a job of cap_harness.jobs, in the Python that runs the workflow."""
    program = shlex.join(hooks.JOB_COMMAND).replace("{", "{{").replace("}", "}}")
    return f"{program} {arguments}"


def as_json(**settings):
    return json.dumps(settings, default=str)


def entry_of(wildcards):
    """A dataset's entry, less the words that do not change its stream."""
    entry = PLAN.config["datasets"][wildcards.dataset]
    return {key: value for key, value in entry.items() if key not in ("title", "citation")}


def dataset_settings(wildcards):
    return as_json(code=wildcards.dataset, entry=entry_of(wildcards))


def raw_inputs(wildcards):
    entry = entry_of(wildcards)
    if "sources" in entry or "url" in entry:
        return ancient(f"{RESULTS}/streams/{wildcards.dataset}/downloaded")
    return [str(path) for path in local_files(entry, RAW_DIR)]


def variant_settings(wildcards):
    return as_json(**asdict(PLAN.variants[f"{wildcards.dataset}/{wildcards.shape}"]))


def cell_of(wildcards):
    return PLAN.runnable[wildcards.cell]


def cell_settings(wildcards):
    return as_json(**PLAN.settings(cell_of(wildcards)))


def earlier_record(wildcards):
    """The record whose time-out would make this run needless."""
    cell, repetition = cell_of(wildcards), int(wildcards.repetition)
    if repetition > 1:
        return [PLAN.record(cell, repetition - 1)]
    looser = PLAN.looser_cell(cell)
    return [PLAN.record(looser, 1)] if looser else []


def timed_threads(wildcards):
    return workflow.cores if PLAN.config["run_alone"] else 1


def limit_minutes(wildcards):
    return math.ceil(PLAN.time_limit(cell_of(wildcards)) / 60)


def collect_settings(experiment):
    """The config, cut down to what the rows depend on."""
    datasets = {code: PLAN.config["datasets"][code] for code in PLAN.datasets}
    return as_json(config=PLAN.config | {"datasets": datasets}, experiment=experiment, missing=PLAN.missing)


def experiment_rows(wildcards):
    return [] if wildcards.name == "certificate" else [f"{RESULTS}/experiments/{wildcards.name}.csv"]
