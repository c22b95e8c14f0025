# From records to tables of runs, with a row for each.


rule experiment_rows:
    input:
        lambda wildcards: INPUTS.of_rows(wildcards.name),
    output:
        PATHS.rows("{name}"),
    log:
        f"{LOGS}/collect/{{name}}.log",
    localrule: True
    shell:
        job(reporting.collect, "{output:q} experiment={wildcards.name} 2> {log:q}")


rule all_rows:
    input:
        lambda wildcards: INPUTS.of_rows(None),
    output:
        report(PATHS.rows(None), category="Runs"),
    log:
        f"{LOGS}/collect.log",
    localrule: True
    shell:
        job(reporting.collect, "{output:q} 2> {log:q}")


for experiment in PLAN.experiments:

    rule:
        name:
            experiment
        input:
            PATHS.rows(experiment),
