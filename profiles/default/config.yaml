# Snakemake reads this by itself.
keep-going: true        # one failed run does not stop the others
rerun-incomplete: true  # the same command resumes after Ctrl-C or kill -9
nolock: true            # the workflow takes its own lock, which a kill -9 releases
rerun-triggers: [mtime] # only for tables and figures; CAP itself judges results, by their content
scheduler: greedy       # the default solves an integer program before every job
