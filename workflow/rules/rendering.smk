# From rows to the tables, the figures and the report. Each has a provenance file, which says what it was made from.


rule table:
    input:
        rows=lambda wildcards: INPUTS.of_rendering(f"table-{wildcards.name}"),
    output:
        report(f"{RESULTS}/tables/{{name}}.csv", category="Tables"),
        multiext(f"{RESULTS}/tables/{{name}}", ".md", ".tex"),
        provenance=PLAN.provenance("table-{name}"),
    log:
        f"{LOGS}/table/{{name}}.log",
    localrule: True
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule figure:
    input:
        rows=lambda wildcards: INPUTS.of_rendering(f"figure-{wildcards.name}"),
    output:
        f"{FIGURES}/{{name}}.pdf",
        report(f"{FIGURES}/{{name}}.png", category="Figures"),
        provenance=PLAN.provenance("figure-{name}"),
    log:
        f"{LOGS}/figure/{{name}}.log",
    localrule: True
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule report:
    input:
        rows=lambda wildcards: INPUTS.of_rendering("report"),
    output:
        report(f"{RESULTS}/report.html", category="Report"),
        f"{RESULTS}/claims.csv",
        provenance=PLAN.provenance("report"),
    log:
        f"{LOGS}/report.log",
    localrule: True
    shell:
        job("render {output.provenance:q} rows={input.rows:q} 2> {log:q}")


for target in sorted(set(rendering_targets(PLAN)) - {"report"}):

    rule:
        name:
            target
        input:
            rendered_files(PLAN, target),
