# Snakemake applies this profile by itself.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec

# Progress by stage, in place of a paragraph for every job. The plugin is installed with mcpmod,
# and a checkout also runs without it.
?if find_spec("snakemake_logger_plugin_mcpmod"):
  logger: mcpmod
# Jobs hand their work to a pool of warm processes (mcpmod.workflow.workers). Without this
# setting each job would first start a Snakemake of its own, which takes longer than most jobs.
force-use-threads: true
# Every job takes one core, so there is nothing for the default solver to optimise.
scheduler: greedy
scheduler-subsample: 32
# Finish an interrupted run without further flags.
rerun-incomplete: true
