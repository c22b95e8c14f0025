# Timed runs. Each is a process under limits, whose answers are recounted once it has ended.

RUN_MEGABYTES = math.ceil(PLAN.config["memory_limit_gib"] * 1024 / USABLE_SHARE) + 1000
OWN_NODE = "--exclusive" if PLAN.config["run_alone"] else ""


rule timed_run:
    """A cell's first run, beside others. It fills the draft, and decides how many repetitions follow."""
    input:
        INPUTS.of_first_run,
    output:
        PATHS.run(CELL, 1, "{key}"),
    log:
        f"{LOGS}/run/{CELL}/1{{key}}.log",
    priority: lambda wildcards: costs.first_run_priority(PLAN, PLAN.cell_of(wildcards))
    threads: lambda wildcards: threads_for(FORECAST.shared_runs)
    resources:
        mem_mb=unless_idle(RUN_MEGABYTES, 1000),
        runtime=lambda wildcards: limit_minutes(wildcards) + 15,
        slurm_extra=unless_idle(OWN_NODE, ""),
    params:
        cell=cell_path,
        slots=lambda wildcards: FORECAST.shared_runs,
    shell:
        job(measuring.first_run, "{output:q} cell={params.cell:q} slots={params.slots} > {log:q} 2>&1")


rule repeated_run:
    """One of two rounds of the repetitions that the first run calls for, perhaps none. Each has a record."""
    input:
        INPUTS.of_round,
    output:
        PATHS.round(CELL, "{round}", "{key}"),
    log:
        f"{LOGS}/run/{CELL}/round{{round}}{{key}}.log",
    priority: lambda wildcards: costs.round_priority(PLAN.cell_of(wildcards), int(wildcards["round"]))
    threads: lambda wildcards: threads_for(FORECAST.runs_at_once(PLAN.cell_of(wildcards)))
    resources:
        mem_mb=unless_idle(RUN_MEGABYTES, 1000),
        runtime=round_minutes,
        slurm_extra=unless_idle(OWN_NODE, ""),
    params:
        cell=cell_path,
        slots=lambda wildcards: FORECAST.shared_runs,
    shell:
        job(measuring.repeat, "{output:q} cell={params.cell:q} slots={params.slots} > {log:q} 2>&1")
