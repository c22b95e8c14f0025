"""The workflow behind the Snakefile: timed runs, verification, tables, figures and the report."""
