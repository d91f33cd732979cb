"""Table S3: the power of the Wald tests in the regression study."""

from typing import Any

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.tables import PrintedTable, rate_table


def build(results: Results) -> PrintedTable:
    """Power over ψ."""
    rows = results.rows("regression", measure="power")
    rows = rows.assign(effect="psi", at=rows.psi.map("{:g}".format))
    keys = ["sigma_method", "sigma", "p", "censoring", "n", "q", "strategy"]
    return rate_table(rows, keys, ["effect", "at"], lambda _: "ψ")


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    table = build(results)
    table.save(snakemake.output, snakemake.params.caption, results.warning(None))
