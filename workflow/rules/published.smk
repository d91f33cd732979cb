"""The targets that use results/published/. No rule has it as an output, so it is never rebuilt."""


rule redraw:
    """Every figure, table and PDF from the published tables, under redraw/."""
    localrule: True
    input:
        lambda _: products(read_provenance(*published("provenance.json")), "redraw/"),


rule verify:
    """Compare a fresh run with the published tables."""
    localrule: True
    input:
        fresh=["results/provenance.json", *PLAN.tables],
        published=published("provenance.json", "mcpmod.csv", "regression.csv"),
    log:
        "logs/verify.log",
    run:
        print(run_step("verify", log[0], list(input.fresh), list(input.published)))


rule publish:
    """For maintainers: replace the published tables by those of this run."""
    localrule: True
    input:
        PLAN.tables,
        "results/provenance.json",
        "results/claims.csv",
    log:
        "logs/publish.log",
    run:
        run_step("publish", log[0], list(input), PUBLISHED)
