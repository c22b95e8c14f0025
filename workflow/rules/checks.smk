# Verification that needs a job of its own.


rule optima:
    """The exact optimum at each query, by a flow solver that shares no code with the methods."""
    input:
        stream=source(OPTIMA, INPUTS.stream),
    output:
        OPTIMA,
    log:
        f"{LOGS}/optima/{VARIANT}{{key}}.log",
    priority: dataset_priority
    conda:
        ENVIRONMENT
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=240,
    shell:
        job("optima {output:q} stream={input.stream:q} 2> {log:q}")


rule observe:
    """Replay a run untimed, check its certificate after every update, and compare the answers."""
    input:
        stream=source(OBSERVATION, INPUTS.stream),
        timed=source(OBSERVATION, INPUTS.observed_run),
    output:
        OBSERVATION,
    log:
        f"{LOGS}/observe/{CELL}{{key}}.log",
    priority: lambda wildcards: run_priority(wildcards, 1.1)
    conda:
        ENVIRONMENT
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=lambda wildcards: 5 * limit_minutes(wildcards) + 60,
    params:
        cell=cell_path,
    shell:
        job("observe {output:q} cell={params.cell:q} stream={input.stream:q} run={input.timed:q} 2> {log:q}")
