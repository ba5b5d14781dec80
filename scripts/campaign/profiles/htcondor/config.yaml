# Needs `pip install snakemake-executor-plugin-htcondor`, and a file system that the submit
# machine and the workers share. A failed job leaves its error in .snakemake/htcondor/RULE/*.err.
executor: htcondor
jobs: 200
keep-going: true
# One cancelled or evicted job would otherwise end the campaign.
retries: 2
rerun-incomplete: true
# Seconds until a network file system shows a new file.
latency-wait: 60
default-resources:
  # The quotes inside make these texts, not expressions.
  request_memory: "'1GB'"
  request_disk: "'1GB'"
  # The jobs find snakemake and beweight on the submitter's PATH.
  getenv: true
  # A job fails on a node that does not see the files.
  requirements: "'TARGET.FileSystemDomain == MY.FileSystemDomain'"
