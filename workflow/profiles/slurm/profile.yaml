# snakemake --profile workflow/profiles/slurm
# Threads, memory and run time come from femhf's estimate of each run, and grow on a retry.
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true
rerun-incomplete: true
scheduler: greedy
# Uncomment to choose an account and a partition.
# default-resources:
#   slurm_account: my-project
#   slurm_partition: standard
