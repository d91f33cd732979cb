"""From cells to the tidy tables, and the record of how they were made."""


rule summarise:
    localrule: True
    input:
        lambda wildcards: PLAN.cell_files(wildcards.part),
    output:
        "results/parts/{part}.csv",
    log:
        "logs/summarise/{part}.log",
    message:
        "Summarising {output}"
    params:
        rows=lambda wildcards: PLAN.part_digest(wildcards.part),
    run:
        run_step("summarise", log[0], PLAN.parts[wildcards.part], PLAN.layout(wildcards.part), output[0])


rule tidy_table:
    localrule: True
    input:
        lambda wildcards: PLAN.part_files([{"table": wildcards.table}]),
    output:
        report("results/{table,mcpmod|regression}.csv", "../report/tidy.rst", "Data"),
    log:
        "logs/{table}.log",
    params:
        order=lambda wildcards: PLAN.part_files([{"table": wildcards.table}]),
    run:
        run_step("concatenate", log[0], list(input), output[0])


rule study_table:
    localrule: True
    input:
        lambda wildcards: PLAN.part_files([{"study": wildcards.study}]),
    output:
        "results/studies/{study}.csv",
    log:
        "logs/studies/{study}.log",
    params:
        order=lambda wildcards: PLAN.part_files([{"study": wildcards.study}]),
    run:
        run_step("concatenate", log[0], list(input), output[0])


rule provenance:
    localrule: True
    output:
        report("results/provenance.json", "../report/provenance.rst", "Data"),
    log:
        "logs/provenance.log",
    params:
        text=PLAN.provenance_text,
    run:
        run_step("write", log[0], params.text, output[0])
