"""Table S1: distances between the empirical and the estimated covariance matrices."""

import numpy as np

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.tables import PrintedTable, flatten, pivot, significant, with_labels


def build(results: Results) -> PrintedTable:
    """d₁, d₂ and d₃ for both estimators and both orders."""
    titles = {"MLE": "MLE, K⁻¹", "MLE2": "MLE, Cov₂", "BCE": "BCE, K⁻¹", "BCE2": "BCE, Cov₂"}
    keys, influence = (
        ["sigma_method", "sigma", "p", "censoring", "n"],
        ["largest_error_share", "largest_covariance_share"],
    )
    rows = results.rows("regression", strategy=list(titles), measure=["d1", "d2", "d3", *influence])
    is_influence = rows.measure.isin(influence)
    largest = (
        rows.estimate.where(is_influence)
        .groupby([rows[key] for key in [*keys, "strategy"]])
        .transform("max")
    )
    limit = 0.05 + 10 / results.replicates(None)
    shown = rows.assign(
        text=rows.estimate.map(lambda value: significant(value, 2))
        + np.where(largest > limit, "†", ""),
        title=rows.strategy.map(titles),
        distance=rows.measure.map({"d1": "d₁", "d2": "d₂", "d3": "d₃"}),
    )[~is_influence]
    note = f"The threshold for a dagger is {limit:.0%}; the CSV file gives the contributions."
    cells = with_labels(pivot(shown, keys, ["title", "distance"], "text"))
    return PrintedTable(
        flatten(pivot(rows, keys, ["strategy", "measure"], "estimate")), cells, 1, note
    )


if __name__ == "__main__":
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    table = build(results)
    table.save(snakemake.output, snakemake.params.caption, results.warning(None))
