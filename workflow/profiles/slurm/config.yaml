# snakemake --profile workflow/profiles/slurm
# docs/cluster.md says what to adapt.
executor: slurm
jobs: 50 # Slurm jobs at a time
cores: 1 # of each Slurm job, which runs a batch of cells one after another
local-cores: 2 # for the local rules: every rule but `simulate`
latency-wait: 30
retries: 2 # a batch that is killed is submitted again

# set-resources:
#   simulate:
#     mem_mb: 4000 # of a batch; the rule asks for 1000
# default-resources:
#   slurm_partition: short
#   slurm_account: my_account
