# Timed runs. Each is a process under limits, whose answers are recounted once it has ended.


checkpoint timed_run:
    """A cell's first run. Its result decides how many repetitions follow, and whether it is observed."""
    input:
        stream=source(FIRST_RUN, INPUTS.stream),
        optima=source(FIRST_RUN, INPUTS.optima),
        looser=source(FIRST_RUN, INPUTS.looser_runs),
    output:
        FIRST_RUN,
    log:
        f"{LOGS}/run/{CELL}/1{{key}}.log",
    priority: run_priority
    retries: int(SESSION.forecast.parallel_runs > 1)
    conda:
        ENVIRONMENT
    threads: timed_threads
    resources:
        mem_mb=math.ceil(PLAN.config["memory_limit_gib"] * 1024 / USABLE_SHARE) + 1000,
        runtime=lambda wildcards: limit_minutes(wildcards) + 15,
        slurm_extra="--exclusive" if PLAN.config["run_alone"] else "",
        at_once=runs_at_once,
    params:
        cell=cell_path,
    shell:
        job(
            "run {output:q} cell={params.cell:q} stream={input.stream:q} optima={input.optima:q} "
            "at_once={resources.at_once} 2> {log:q}"
        )


rule repeated_run:
    """A further repetition. If it answers as the first did, it needs no recount of its own."""
    input:
        stream=source(LATER_RUN, INPUTS.stream),
        optima=source(LATER_RUN, INPUTS.optima),
        first=source(LATER_RUN, INPUTS.first_run),
    output:
        LATER_RUN,
    log:
        f"{LOGS}/run/{CELL}/{{repetition}}{{key}}.log",
    priority: run_priority
    retries: int(SESSION.forecast.parallel_runs > 1)
    conda:
        ENVIRONMENT
    threads: timed_threads
    resources:
        mem_mb=math.ceil(PLAN.config["memory_limit_gib"] * 1024 / USABLE_SHARE) + 1000,
        runtime=lambda wildcards: limit_minutes(wildcards) + 15,
        slurm_extra="--exclusive" if PLAN.config["run_alone"] else "",
        at_once=runs_at_once,
    params:
        cell=cell_path,
    shell:
        job(
            "run {output:q} cell={params.cell:q} stream={input.stream:q} optima={input.optima:q} "
            "at_once={resources.at_once} first={input.first:q} 2> {log:q}"
        )
