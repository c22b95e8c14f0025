# Raw files to streams.


rule download:
    input:
        awaited,
    output:
        touch(f"{TICKETS}/{{task,download/.+}}"),
    log:
        f"{LOGS}/{{session}}/{{task}}.log",
    priority: urgency
    localrule: True  # compute nodes often have no network
    conda:
        ENVIRONMENT
    shell:
        # Standard error stays on the terminal, for the progress bar.
        job("task {wildcards.task:q} > {log:q}")


rule stream:
    input:
        awaited,
    output:
        touch(f"{TICKETS}/{{task,stream/.+}}"),
    log:
        f"{LOGS}/{{session}}/{{task}}.log",
    priority: urgency
    conda:
        ENVIRONMENT
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=30,
    shell:
        job("task {wildcards.task:q} 2> {log:q}")
