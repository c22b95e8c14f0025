# Verification that needs a job of its own. Each timed job also recounts its answers once it has ended.


rule optima:
    input:
        awaited,
    output:
        touch(f"{TICKETS}/{{task,optima/.+}}"),
    log:
        f"{LOGS}/{{session}}/{{task}}.log",
    priority: urgency
    conda:
        ENVIRONMENT
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=240,
    shell:
        job("task {wildcards.task:q} 2> {log:q}")


rule observe:
    input:
        awaited,
    output:
        touch(f"{TICKETS}/{{task,observe/.+}}"),
    log:
        f"{LOGS}/{{session}}/{{task}}.log",
    priority: urgency
    conda:
        ENVIRONMENT
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=lambda wildcards: 5 * limit_minutes(wildcards) + 60,
    shell:
        job("task {wildcards.task:q} 2> {log:q}")
