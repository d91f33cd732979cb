"""Reproduces Diniz, Gallardo and Magalhães (2023). README.md lists the targets."""

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/documents.smk"
include: "workflow/rules/published.smk"


rule all:
    default_target: True
    localrule: True
    input:
        PLAN.tables,
        "results/provenance.json",
        products(PLAN.provenance),
        ["results/one_trial.ipynb"] if PLAN.config.studies else [],
