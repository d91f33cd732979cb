"""What the Snakemake rules call: the plan of a run, its record, and the warm workers."""
