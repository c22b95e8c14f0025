# The evaluation of CAP. docs/workflow.md lists the presets, targets and settings.

import sys

if sys.platform == "win32":  # before the imports, which would fail there
    sys.exit("cap: the workflow needs Linux, macOS or WSL")

from cap_harness.scheduling.progress import is_news
from cap_harness.scheduling.session import Session, plain_errors
from cap_datasets.config import config_files

logger.addFilter(is_news)

# Snakemake lays the user's settings over each file. Without them at first, the files set the order of keys.
SETTINGS = dict(config)
config.clear()
with plain_errors():
    for file in config_files(SETTINGS):

        configfile: file

    SESSION = Session(workflow, config, logger, SETTINGS)


PLAN = SESSION.plan
INPUTS = SESSION.inputs
FORECAST = SESSION.forecast


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/rows.smk"
include: "workflow/rules/rendering.smk"


rule all:
    default_target: True
    input:
        all_rendered_files(PLAN),


onstart:
    SESSION.start()


onsuccess:
    SESSION.succeed()


onerror:
    SESSION.fail(log)
