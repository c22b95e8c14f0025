# The evaluation of CAP. docs/workflow.md lists the presets, targets and settings.

from cap_harness.scheduling.session import Session

SESSION = Session(workflow, config, logger)
PLAN, INPUTS = SESSION.plan, SESSION.inputs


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
