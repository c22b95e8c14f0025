# Each table, from its experiment's rows of runs.csv.


rule table:
    input:
        experiment_rows,
    output:
        csv=f"{RESULTS}/tables/{{name}}.csv",
        markdown=f"{RESULTS}/tables/{{name}}.md",
        latex=f"{RESULTS}/tables/{{name}}.tex",
    log:
        f"{LOGS}/table/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        job("table {output.csv:q} {input:q} 2> {log:q}")


for table in OUR_TABLES:

    rule:
        name:
            f"table-{table}"
        input:
            multiext(f"{RESULTS}/tables/{table}", *TABLE_SUFFIXES),
            tickets_of(table),
