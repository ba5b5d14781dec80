# Needs `pip install snakemake-executor-plugin-slurm`. A failed job leaves its error in
# .snakemake/slurm_logs/.
executor: slurm
# The default, sacct, hangs in silence where Slurm has no accounting database.
slurm-status-command: squeue
jobs: 200
keep-going: true
# One cancelled or evicted job would otherwise end the campaign.
retries: 2
rerun-incomplete: true
# Seconds until a network file system shows a new file.
latency-wait: 60
default-resources:
  # Mostly for Snakemake itself, which starts each job.
  mem_mb: 1000
  # Minutes.
  runtime: 120
  # slurm_partition: short
  # slurm_account: my-account
