# Timed runs, and the tables of all runs.


rule timed_run:
    input:
        awaited,
    output:
        touch(f"{TICKETS}/{{task,run/.+}}"),
    log:
        f"{LOGS}/{{session}}/{{task}}.log",
    priority: urgency
    retries: int(SESSION.parallel_runs > 1)
    conda:
        ENVIRONMENT
    threads: timed_threads
    resources:
        mem_mb=math.ceil(PLAN.config["memory_limit_gib"] * 1024 / USABLE_SHARE) + 1000,
        runtime=lambda wildcards: limit_minutes(wildcards) + 15,
        at_once=runs_at_once,
    shell:
        job("task {wildcards.task:q} {resources.at_once} 2> {log:q}")


rule outdated_rows:
    output:
        touch(f"{TICKETS}/rows/{{name}}"),
    localrule: True


rule experiment_rows:
    input:
        lambda wildcards: SESSION.rows_inputs(wildcards.name),
    output:
        PLAN.rows("{name}"),
    log:
        f"{LOGS}/collect/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("collect {output:q} {wildcards.name} 2> {log:q}")


rule all_rows:
    input:
        tickets_of(None),
    output:
        PLAN.rows(None),
    log:
        f"{LOGS}/collect.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("collect {output:q} 2> {log:q}")


for experiment in PLAN.experiments:

    rule:
        name:
            experiment
        input:
            PLAN.rows(experiment),
            tickets_of(experiment),
