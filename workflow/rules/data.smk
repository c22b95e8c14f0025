# Raw files to streams.


rule download:
    output:
        f"{RESULTS}/streams/{{dataset}}/downloaded",
    log:
        f"{LOGS}/download/{{dataset}}.log",
    localrule: True  # compute nodes often have no network
    conda:
        ENVIRONMENT
    params:
        settings=dataset_settings,
    shell:
        # Standard error stays on the terminal, for the progress bar.
        job("download {params.settings:q} {output:q} > {log:q}")


rule stream:
    input:
        raw_inputs,
    output:
        figures=f"{RESULTS}/streams/{{dataset}}/full.json",
        stream=f"{RESULTS}/streams/{{dataset}}/full.stream",
    log:
        f"{LOGS}/stream/{{dataset}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=6000,
        runtime=30,
    params:
        settings=dataset_settings,
    shell:
        job("stream {params.settings:q} {output.figures:q} 2> {log:q}")


rule derived_stream:
    input:
        rules.stream.output.stream,
    output:
        figures=f"{RESULTS}/streams/{{dataset}}/{{shape}}.json",
        stream=f"{RESULTS}/streams/{{dataset}}/{{shape}}.stream",
    log:
        f"{LOGS}/stream/{{dataset}}-{{shape}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=6000,
        runtime=15,
    params:
        settings=variant_settings,
    shell:
        job("stream {params.settings:q} {output.figures:q} {input:q} 2> {log:q}")
