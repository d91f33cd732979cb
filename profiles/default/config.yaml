# Snakemake applies this profile by itself.

# Jobs hand their work to a pool of warm processes (mcpmod.pipeline.workers). Without this
# setting each job would first start a Snakemake of its own, which takes longer than most jobs.
force-use-threads: true
# Every job takes one core, so there is nothing for the default solver to optimise.
scheduler: greedy
scheduler-subsample: 32
# Finish an interrupted run without further flags.
rerun-incomplete: true
