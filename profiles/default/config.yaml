# Snakemake reads this by itself.
keep-going: true        # one failed run does not stop the others
rerun-incomplete: true  # the same command resumes after Ctrl-C or kill -9
nolock: true            # the workflow takes its own lock, which a kill -9 releases
rerun-triggers: [mtime] # the fewest that Snakemake allows; CAP's store decides what is out of date, by content
scheduler: greedy       # the default solves an integer program before every job
