# The evaluation of CAP. docs/workflow.md lists the presets, targets and settings.

from cap_harness.workflow import plan_or_exit

PLAN = plan_or_exit(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        OUTPUTS,
        # Every target names its records too, so that a failed run is tried again.
        PLAN.files(),
