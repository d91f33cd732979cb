"""One job per cell, or per chunk of a large cell.

A cell's path is a digest of the simulating code and one of its settings. So a change to either
asks for a new file, any other change asks for none, and no run overwrites another's cells. The
rule has no input files, so that a cell that exists is never out of date.
"""


rule simulate:
    """Generate and analyse the replicates of one cell, and store their tally."""
    input:
        before_scheduling,
    output:
        "results/cells/{code}/{chunk}.npz",
    log:
        "logs/simulate/{code}/{chunk}.log",
    message:
        "Simulating {params.label}"
    params:
        label=cell_label,
    group:
        lambda wildcards: BATCHES.group(wildcards.chunk)
    resources:
        mem_mb=1000,  # of a batch: the worker, and the Snakemakes that run it
        runtime=lambda wildcards: BATCHES.runtime(wildcards.chunk),
    run:
        run_in_worker(steps.simulate, log[0], PLAN.job(wildcards.chunk), wildcards.code, output[0])
