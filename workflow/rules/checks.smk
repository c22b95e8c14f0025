# Verification that needs a job of its own.


rule optima:
    """The exact optimum at each query, by a flow solver that shares no code with the methods."""
    input:
        INPUTS.of_optima,
    output:
        PATHS.optima(VARIANT, "{key}"),
    log:
        f"{LOGS}/optima/{VARIANT}{{key}}.log",
    priority: data_priority
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=240,
    params:
        variant=variant_path,
        slots=slots,
    shell:
        job(measuring.optima, "{output:q} variant={params.variant:q} slots={params.slots} 2> {log:q}")


rule observe:
    """Replay a run untimed, check its certificate after every update, and compare the answers."""
    input:
        INPUTS.of_observation,
    output:
        PATHS.observation(CELL, "{key}"),
    log:
        f"{LOGS}/observe/{CELL}{{key}}.log",
    priority: lambda wildcards: costs.observer_priority(PLAN, PLAN.cell_of(wildcards))
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=lambda wildcards: 5 * limit_minutes(wildcards) + 60,
    params:
        cell=cell_path,
        slots=slots,
    shell:
        job(measuring.observe, "{output:q} cell={params.cell:q} slots={params.slots} 2> {log:q}")
