"""What the Snakemake rules call, and what the terminal shows of a workflow."""
