"""Reproduces Diniz, Gallardo and Magalhães (2023). docs/reproduce.md lists the targets."""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/setup.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/documents.smk"
include: "workflow/rules/crosscheck.smk"
include: "workflow/rules/published.smk"


rule all:
    """Every table, figure and document of the paper and its supplement."""
    default_target: MAIN
    localrule: True
    input:
        PLAN.default_files(),


rule everything:
    """All that is published: the default run, the crosscheck, validation and robustness."""
    localrule: True
    input:
        PLAN.default_files(),
        "results/crosscheck.csv",
        [TARGETS[name].files for name in PLAN.tables_on_request],


# A target for each study, and for each figure and table of the paper: `snakemake figure2`.
for name, target in TARGETS.items():

    rule:
        name:
            name
        localrule: True
        input:
            lambda _, name=name, files=target.files: files_of_target(name, files),

    if MAIN:
        engine.describe(workflow, name, target.description)


if MAIN:  # a workflow that imports ours keeps its report and its handlers
    JOBS = []

    report: "workflow/report/workflow.rst"

    onstart:
        JOBS.extend(engine.pending_jobs(workflow))
        hooks.start(JOBS, PLAN, workflow.cores, log)

    onsuccess:
        hooks.finish(JOBS)
