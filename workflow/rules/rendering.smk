# From rows to the tables, the figures and the report. Each has a provenance file, which says what it was made from.

TABLE_CSV, *TABLE_TEXTS = PATHS.rendered("table-{name}")
FIGURE_PDF, FIGURE_PNG = PATHS.rendered("figure-{name}")


rule table:
    input:
        rows=lambda wildcards: INPUTS.of_rendering(f"table-{wildcards.name}"),
    output:
        report(TABLE_CSV, category="Tables"),
        TABLE_TEXTS,
        provenance=PATHS.provenance("table-{name}"),
    log:
        f"{LOGS}/table/{{name}}.log",
    localrule: True
    shell:
        job(reporting.render, "{output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule figure:
    input:
        rows=lambda wildcards: INPUTS.of_rendering(f"figure-{wildcards.name}"),
    output:
        FIGURE_PDF,
        report(FIGURE_PNG, category="Figures"),
        provenance=PATHS.provenance("figure-{name}"),
    log:
        f"{LOGS}/figure/{{name}}.log",
    localrule: True
    shell:
        job(reporting.render, "{output.provenance:q} rows={input.rows:q} 2> {log:q}")


rule report:
    input:
        rows=lambda wildcards: INPUTS.of_rendering("report"),
    output:
        report(PATHS.report, category="Report"),
        PATHS.claims,
        provenance=PATHS.provenance("report"),
    log:
        f"{LOGS}/report.log",
    localrule: True
    shell:
        job(reporting.render, "{output.provenance:q} rows={input.rows:q} 2> {log:q}")


for target in sorted(set(rendering_targets(PLAN)) - {"report"}):

    rule:
        name:
            target
        input:
            PATHS.rendered(target),
