# From raw files to streams of updates.


rule download:
    """Fetch a dataset into datasets/raw, and list the files that came, with their checksums."""
    output:
        PATHS.download("{dataset}"),
    log:
        f"{LOGS}/download/{{dataset}}.log",
    priority: data_priority
    localrule: True  # compute nodes often have no network
    shell:
        # Standard error stays on the terminal, for the progress bar.
        job(measuring.download, "{output:q} > {log:q}")


checkpoint stream:
    """Build a stream. This is a checkpoint because the stream's content is part of every key below."""
    input:
        INPUTS.of_stream,
    output:
        stream=PATHS.stream(VARIANT),
        statistics=PATHS.statistics(VARIANT),
    log:
        f"{LOGS}/stream/{VARIANT}.log",
    priority: data_priority
    threads: untimed_threads
    resources:
        mem_mb=6000,
        runtime=30,
    params:
        variant=variant_path,
        slots=slots,
    shell:
        job(
            measuring.stream,
            "{output.statistics:q} variant={params.variant:q} slots={params.slots} 2> {log:q}",
        )
