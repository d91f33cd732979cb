"""Reproduces Diniz, Gallardo and Magalhães (2023). docs/reproduce.md lists the targets."""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/documents.smk"
include: "workflow/rules/published.smk"


rule all:
    default_target: MAIN
    localrule: True
    input:
        table_files(PLAN.tables),
        RECORD,
        products(PLAN.provenance, PLAN.tables),
        ["results/one_trial.ipynb"] if PLAN.config.studies else [],


if MAIN:  # a workflow that imports ours keeps its own

    report: "workflow/report/workflow.rst"

    onstart:
        hooks.start(workflow, PLAN, log)

    onsuccess:
        hooks.finish(workflow)
