# The evaluation of CAP. docs/workflow.md lists the presets, targets and settings.

from cap_harness.scheduling.workflow import Session

SESSION = Session(workflow, config, logger)
PLAN, AGENDA = SESSION.plan, SESSION.agenda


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
        # Snakemake makes a missing input only for a target, so every target names its tickets.
        [tickets_of(name) for name in (None, *PLAN.experiments)],
