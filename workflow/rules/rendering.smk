# From rows to the tables, the figures and the report. Each has a provenance file, which its manifest compares.


rule table:
    input:
        rows=lambda wildcards: rows_of(PLAN, f"table-{wildcards.name}"),
        manifest=lambda wildcards: INPUTS.rendering_manifest(f"table-{wildcards.name}"),
    output:
        report(f"{RESULTS}/tables/{{name}}.csv", category="Tables"),
        multiext(f"{RESULTS}/tables/{{name}}", ".md", ".tex"),
        provenance=PLAN.provenance("table-{name}"),
    log:
        f"{LOGS}/table/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule figure:
    input:
        rows=lambda wildcards: rows_of(PLAN, f"figure-{wildcards.name}"),
        manifest=lambda wildcards: INPUTS.rendering_manifest(f"figure-{wildcards.name}"),
    output:
        f"{FIGURES}/{{name}}.pdf",
        report(f"{FIGURES}/{{name}}.png", category="Figures"),
        provenance=PLAN.provenance("figure-{name}"),
    log:
        f"{LOGS}/figure/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule report:
    input:
        rows=f"{RESULTS}/runs.csv",
        manifest=lambda wildcards: INPUTS.rendering_manifest("report"),
    output:
        report(f"{RESULTS}/report.html", category="Report"),
        f"{RESULTS}/claims.csv",
        provenance=PLAN.provenance("report"),
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


for target in sorted(set(rendering_targets(PLAN)) - {"report"}):

    rule:
        name:
            target
        input:
            rendered_files(PLAN, target),
