# The verdicts and the report, from runs.csv.


rule report:
    input:
        f"{RESULTS}/runs.csv",
    output:
        report=f"{RESULTS}/report.html",
        claims=f"{RESULTS}/claims.csv",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("report null {output.report:q} {input:q} 2> {log:q}")
