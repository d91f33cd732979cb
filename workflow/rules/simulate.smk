"""One job per cell, or per chunk of a large cell.

A cell's path is a digest of the simulating code and one of its settings. So a change to either
asks for a new file, any other change asks for none, and no run overwrites another's cells.
"""


rule compile:
    """Compile a group of kernels once, before the jobs that use it start side by side."""
    localrule: True
    priority: 2
    output:
        touch("results/cells/{code}/.compiled-{kernels}"),
    log:
        "logs/compile/{code}-{kernels}.log",
    message:
        "Compiling the {wildcards.kernels} kernels"
    run:
        run_step("compile_kernels", log[0], wildcards.kernels)


rule simulate:
    input:
        lambda wildcards: [ancient(path) for path in PLAN.jobs[wildcards.key].compiled],
    output:
        "results/cells/{code}/{key}.npz",
    log:
        "logs/simulate/{code}/{key}.log",
    message:
        "Simulating {output}"
    run:
        job = PLAN.jobs[wildcards.key]
        logger.info(f"Cell: {job.label}")  # as a param, a renamed scenario would be simulated again
        run_step("simulate", log[0], job.chunk, output[0])


onstart:
    # Snakemake 9.27 re-arms a one-second timer for every job that it has ever started, as long as
    # it limits the rate of submissions. With 900 jobs that comes to cost half a core.
    if not workflow.non_local_exec:
        workflow.scheduler.job_rate_limiter = None
