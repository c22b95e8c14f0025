# Timed runs, and the tables of all runs.


rule timed_run:
    input:
        stream=lambda wildcards: PLAN.stream(cell_of(wildcards).variant),
        optima=lambda wildcards: PLAN.optima(cell_of(wildcards).variant),
        earlier=lambda wildcards: ancient(earlier_record(wildcards)),
        program=lambda wildcards: PLAN.methods[cell_of(wildcards).method].source_files(),
    output:
        f"{RESULTS}/runs/{{cell}}/{{repetition}}.json",
    log:
        f"{LOGS}/run/{{cell}}/{{repetition}}.log",
    conda:
        ENVIRONMENT
    threads: timed_threads
    resources:
        mem_mb=math.ceil(PLAN.config["memory_limit_gib"] * 1024) + 2000,
        runtime=lambda wildcards: limit_minutes(wildcards) + 15,
    params:
        settings=cell_settings,
    shell:
        job(
            "run {params.settings:q} {output:q} {input.stream:q} {input.optima:q} {input.earlier:q} 2> {log:q}"
        )


rule experiment_rows:
    input:
        lambda wildcards: PLAN.files(wildcards.name),
    output:
        f"{RESULTS}/experiments/{{name}}.csv",
    log:
        f"{LOGS}/collect/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: collect_settings(wildcards.name),
    shell:
        job("collect {params.settings:q} {output:q} 2> {log:q}")


use rule experiment_rows as all_rows with:
    input:
        PLAN.files(),
    output:
        f"{RESULTS}/runs.csv",
    log:
        f"{LOGS}/collect.log",
    params:
        settings=lambda wildcards: collect_settings(None),


for experiment in PLAN.experiments:

    rule:
        name:
            experiment
        input:
            f"{RESULTS}/experiments/{experiment}.csv",
            PLAN.files(experiment),
