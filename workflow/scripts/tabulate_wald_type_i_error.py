"""Table S2: the type I error rate of the Wald tests in the regression study."""

from typing import Any

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.tables import PrintedTable, rate_table


def build(results: Results) -> PrintedTable:
    """Type I error, with the methods for σ side by side."""
    keys, across = ["sigma", "p", "censoring", "n", "q"], ["sigma_method", "strategy"]
    return rate_table(
        results.rows("regression", measure="size"), keys, across, lambda method: f"σ: {method}"
    )


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    table = build(results)
    table.save(snakemake.output, snakemake.params.caption, results.warning(None))
