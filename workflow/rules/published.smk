"""The targets that use results/published/. No rule has it as an output, so it is never rebuilt."""


rule redraw:
    """Every figure, table and PDF from the published tables, under redraw/."""
    localrule: True
    input:
        lambda _: files_of_target("redraw", redrawn_files()),


rule verify:
    """Compare a fresh run with the published tables."""
    localrule: True
    input:
        provenance=RECORD,
        tables=made_tables,
        published=[PUBLISHED_RECORD, *tables_in(PUBLISHED).values()],
    log:
        "logs/verify.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/verify.py"


rule publish:
    """For maintainers: replace the published tables by those of this run."""
    localrule: True
    input:
        provenance=RECORD,
        tables=made_tables,
        claims="results/claims.csv",
    log:
        "logs/publish.log",
    conda:
        "../envs/scripts.yaml"
    script:
        "../scripts/publish.py"
