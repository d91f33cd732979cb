"""The audit of the paper's claims, the two PDFs and the notebook."""


rule claims:
    """The audit: each claim of the paper, judged against the tidy tables."""
    localrule: True
    input:
        data=whole_tables,
        provenance=provenance_file,
        code=code_behind("audit_claims.py"),
    output:
        report("{root}results/claims.csv", "../report/claims.rst", "Audit"),
    log:
        "{root}logs/claims.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/audit_claims.py"


rule typeset:
    """The report or the supplement."""
    localrule: True
    input:
        data=whole_tables,
        provenance=provenance_file,
        cited=cited_tables,
        cited_figures=cited_figures,
        claims="{root}results/claims.csv",
        figures=document_figures,
        tables=document_tables,
        text=sorted(HOME.glob("manuscript/*.typ")) + [HOME / "manuscript/references.bib"],
        code=code_behind("typeset.py"),
    output:
        report("{root}manuscript/{document,report|supplement}.pdf", "../report/document.rst", "Documents"),
    log:
        "{root}logs/{document}.log",
    message:
        "Typesetting {output}"
    params:
        tables=lambda wildcards: shown_in(catalogue.tables, wildcards),
        cites_this_run=cites_this_run,
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/typeset.py"


rule notebook:
    """One simulated trial, step by step, in a Jupyter notebook."""
    localrule: True
    input:
        notebook=HOME / "workflow/notebooks/one_trial.ipynb",
        data=["results/mcpmod.csv", RECORD],
        code=files_behind(HOME / "workflow/notebooks/one_trial.ipynb"),
    output:
        notebook="results/one_trial.ipynb",
        html=report("results/one_trial.html", "../report/notebook.rst", "Documents"),
    log:
        "logs/notebook.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/run_notebook.py"
