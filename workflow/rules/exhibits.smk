"""Figures and tables, and a target for each by its name."""


rule figure:
    localrule: True
    input:
        data=lambda wildcards: exhibit_data(figures, wildcards),
        provenance=provenance_file,
        code=sources("report/figures/*.py", "style.py", "report/results.py", "report/catalogue.py"),
    output:
        pdf="{root}figures/{name}.pdf",
        png=report("{root}figures/{name}.png", "../report/exhibit.rst", "Figures", labels={"name": "{name}"}),
    log:
        "{root}logs/figures/{name}.log",
    message:
        "Drawing {output.pdf}"
    params:
        caption=lambda wildcards: exhibit(figures, wildcards).full_caption,
    run:
        run_step("figure", log[0], wildcards.name, [input.provenance, *input.data], list(output))


rule table:
    localrule: True
    input:
        data=lambda wildcards: exhibit_data(tables, wildcards),
        provenance=provenance_file,
        code=sources("report/table*.py", "report/results.py", "report/catalogue.py"),
    output:
        csv=report("{root}results/tables/{name}.csv", "../report/exhibit.rst", "Tables", labels={"name": "{name}"}),
        tex="{root}results/tables/{name}.tex",
    log:
        "{root}logs/tables/{name}.log",
    message:
        "Writing {output.csv}"
    params:
        caption=lambda wildcards: exhibit(tables, wildcards).full_caption,
    run:
        run_step("table", log[0], wildcards.name, [input.provenance, *input.data], *output)


for target, files in PLAN.targets().items():

    rule:
        name:
            target
        localrule: True
        input:
            files,
