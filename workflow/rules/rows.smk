# From records to tables of runs, with a row for each.


rule experiment_rows:
    input:
        results=lambda wildcards: INPUTS.results(wildcards.name),
        manifest=lambda wildcards: INPUTS.rows_manifest(wildcards.name),
    output:
        f"{RESULTS}/experiments/{{name}}.csv",
    log:
        f"{LOGS}/collect/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("collect {output:q} experiment={wildcards.name} 2> {log:q}")


rule all_rows:
    input:
        results=lambda wildcards: INPUTS.results(None),
        manifest=lambda wildcards: INPUTS.rows_manifest(None),
    output:
        report(f"{RESULTS}/runs.csv", category="Runs"),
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
