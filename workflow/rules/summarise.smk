"""From cells to the tidy tables, and the record of how they were made."""


rule provenance:
    """The record of the settings, the code and the versions of this run."""
    localrule: True
    priority: 1
    output:
        report(update(RECORD), "../report/provenance.rst", "Data"),
    log:
        "logs/provenance.log",
    params:
        text=current_record,
    run:
        if folder := write_record(output[0], params.text):
            hooks.say(f"The settings or the code have changed. Earlier results are now in {folder}")


rule summarise:
    """From the tallies of some cells to one part of a tidy table."""
    localrule: True
    input:
        cells=lambda wildcards: PLAN.cell_files(wildcards.part),
        provenance=RECORD,
    output:
        "results/parts/{part}.csv",
    log:
        "logs/summarise/{part}.log",
    message:
        "Summarising {output}"
    run:
        summarise_part(wildcards.part, input.cells, output[0], log[0])


rule tidy_table:
    """A whole tidy table from its parts."""
    localrule: True
    input:
        parts=lambda wildcards: PLAN.part_files(table=wildcards.table),
        provenance=RECORD,
    output:
        report("results/{table}.csv", "../report/tidy.rst", "Data"),
    log:
        "logs/{table}.log",
    wildcard_constraints:
        table="|".join(PLAN.tables + PLAN.tables_on_request),
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/join_parts.py"


rule regression_table:
    """The rows of one of the user's regression studies."""
    localrule: True
    input:
        parts=regression_parts,
        provenance=RECORD,
    output:
        report("results/regressions/{study}.csv", "../report/tidy.rst", "Data"),
    log:
        "logs/regressions/{study}.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/join_parts.py"


rule study_table:
    """The rows of one study."""
    localrule: True
    input:
        parts=lambda wildcards: PLAN.part_files(table="mcpmod", study=wildcards.study),
        provenance=RECORD,
        code=code_behind("join_study.py"),
    output:
        "results/studies/{study}.csv",
    log:
        "logs/studies/{study}.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/join_study.py"
