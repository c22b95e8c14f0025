# Verification that needs a job of its own. Each timed job also recounts its answers once it has ended.


rule optima:
    input:
        f"{RESULTS}/streams/{{variant}}.stream",
    output:
        f"{RESULTS}/optima/{{variant}}.json",
    log:
        f"{LOGS}/optima/{{variant}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=6000,
        runtime=240,
    shell:
        job("optima null {output:q} {input:q} 2> {log:q}")


rule observe:
    input:
        stream=lambda wildcards: PLAN.stream(cell_of(wildcards).variant),
        records=lambda wildcards: [PLAN.record(cell_of(wildcards), number) for number in PLAN.repetitions],
    output:
        f"{RESULTS}/observations/{{cell}}.json",
    log:
        f"{LOGS}/observe/{{cell}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=6000,
        runtime=lambda wildcards: 5 * limit_minutes(wildcards) + 60,
    params:
        settings=cell_settings,
    shell:
        job("observe {params.settings:q} {output:q} {input:q} 2> {log:q}")
