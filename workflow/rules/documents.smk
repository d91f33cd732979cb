"""The audit of the paper's claims, the two PDFs and the notebook."""

REPORT_CODE = sources("report/**/*.py", "report/**/*.yaml", "report/**/*.csv")


rule claims:
    localrule: True
    input:
        data=whole_tables,
        provenance=provenance_file,
        code=REPORT_CODE,
    output:
        report("{root}results/claims.csv", "../report/claims.rst", "Audit"),
    log:
        "{root}logs/claims.log",
    run:
        run_step("claims", log[0], [input.provenance, *input.data], output[0])


rule manuscript:
    localrule: True
    input:
        data=whole_tables,
        provenance=provenance_file,
        # These are outside the default run, so a document cites the published ones.
        cited=[file for name, file in tables_in(PUBLISHED).items() if name in ON_REQUEST],
        claims="{root}results/claims.csv",
        figures=lambda wildcards: [
            f"{wildcards.root}figures/{name}.pdf"
            for name, figure in figures(provenance(wildcards)).items()
            if figure.document == wildcards.document
        ],
        text=sorted(HOME.glob("manuscript/*.typ")) + [HOME / "manuscript/references.bib"],
        code=REPORT_CODE,
    output:
        report("{root}manuscript/{document,report|supplement}.pdf", "../report/document.rst", "Documents"),
    log:
        "{root}logs/{document}.log",
    message:
        "Typesetting {output}"
    run:
        data = [input.provenance, *input.data, *input.cited]
        files = [*input.text, *input.figures]
        run_step("manuscript", log[0], data, input.claims, files, output[0], alone=True)


rule notebook:
    localrule: True
    input:
        notebook=HOME / "workflow/notebooks/one_trial.ipynb",
        data=["results/mcpmod.csv", RECORD],
    output:
        report("results/one_trial.ipynb", "../report/notebook.rst", "Documents"),
    log:
        "logs/notebook.log",
    run:
        run_step("notebook", log[0], input.notebook, output[0])
