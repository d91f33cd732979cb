# snakemake --profile workflow/profiles/slurm
# docs/cluster.md says what to adapt.
executor: slurm
jobs: 50 # Slurm jobs at a time
cores: 1 # of each Slurm job, which runs its cells one after another
local-cores: 2 # for the local rules: every rule but `simulate`
latency-wait: 30

# Most cells take seconds, so they are submitted in groups.
groups:
  simulate: cells
group-components:
  cells: 10

# Of one chunk. Snakemake adds them up over a group.
set-resources:
  simulate:
    mem_mb: 800 # the job, and the Snakemake that runs it
    runtime: 10 # minutes
# default-resources:
#   slurm_partition: short
#   slurm_account: my_account
