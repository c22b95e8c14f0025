# From records to tables of runs, with a row for each.


rule experiment_rows:
    input:
        lambda wildcards: INPUTS.of_rows(wildcards.name),
    output:
        f"{RESULTS}/experiments/{{name}}.csv",
    log:
        f"{LOGS}/collect/{{name}}.log",
    localrule: True
    shell:
        job("collect {output:q} experiment={wildcards.name} 2> {log:q}")


rule all_rows:
    input:
        lambda wildcards: INPUTS.of_rows(None),
    output:
        report(f"{RESULTS}/runs.csv", category="Runs"),
    log:
        f"{LOGS}/collect.log",
    localrule: True
    shell:
        job("collect {output:q} 2> {log:q}")


for experiment in PLAN.experiments:

    rule:
        name:
            experiment
        input:
            PLAN.rows(experiment),
