# snakemake --profile profiles/slurm
# Each rule states its own memory and run time. Add your site's account and partition under
# default-resources, as slurm_account and slurm_partition.
executor: slurm
jobs: 50
latency-wait: 60
