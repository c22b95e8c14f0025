# The verdicts and the report, from runs.csv.


rule report:
    input:
        runs=f"{RESULTS}/runs.csv",
        tickets=tickets_of(None),
        published=str(PROJECT / "config" / "published.yaml"),
    output:
        report=f"{RESULTS}/report.html",
        claims=f"{RESULTS}/claims.csv",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("report {output.report:q} {input.runs:q} 2> {log:q}")
