"""From cells to the tidy tables, and the record of how they were made."""


rule summarise:
    localrule: True
    input:
        lambda wildcards: PLAN.cell_files(wildcards.part),
        STAMP,
    output:
        "results/parts/{part}.csv",
    log:
        "logs/summarise/{part}.log",
    message:
        "Summarising {output}"
    run:
        part = wildcards.part
        run_step("summarise", log[0], PLAN.parts[part], PLAN.layouts[part], output[0])


rule tidy_table:
    localrule: True
    input:
        lambda wildcards: PLAN.part_files([{"table": wildcards.table}]),
    output:
        report("results/{table,mcpmod|regression}.csv", "../report/tidy.rst", "Data"),
    log:
        "logs/{table}.log",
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
    run:
        run_step("concatenate", log[0], list(input), output[0])


rule provenance:
    localrule: True
    input:
        STAMP,
    output:
        report("results/provenance.json", "../report/provenance.rst", "Data"),
    log:
        "logs/provenance.log",
    run:
        run_step("write", log[0], PLAN.provenance_text, output[0])
