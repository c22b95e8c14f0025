# Each figure, from its experiment's rows of runs.csv.


rule figure:
    input:
        figure_rows,
    output:
        pdf=f"{FIGURES}/{{name}}.pdf",
        png=f"{FIGURES}/{{name}}.png",
    log:
        f"{LOGS}/figure/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("figure {output.pdf:q} {input:q} 2> {log:q}")


for figure in OUR_FIGURES:

    rule:
        name:
            f"figure-{figure}"
        input:
            multiext(f"{FIGURES}/{figure}", *FIGURE_SUFFIXES),
            [] if figure == "certificate" else tickets_of(MEASURED_FIGURES.get(figure)),
