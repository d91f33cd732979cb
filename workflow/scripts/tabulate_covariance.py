"""Table S1: distances between the empirical and the estimated covariance matrices."""

from typing import Any

import numpy as np

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.tables import PrintedTable, flatten, pivot, significant, with_labels

TITLES = {"MLE": "MLE, K⁻¹", "MLE2": "MLE, Cov₂", "BCE": "BCE, K⁻¹", "BCE2": "BCE, Cov₂"}
DISTANCES = {"d1": "d₁", "d2": "d₂", "d3": "d₃"}
INFLUENCE = ["largest_error_share", "largest_covariance_share"]  # of a single replicate
KEYS = ["sigma_method", "sigma", "p", "censoring", "n"]


def build(results: Results) -> PrintedTable:
    """d₁, d₂ and d₃ for both estimators and both orders."""
    rows = results.rows("regression", strategy=list(TITLES), measure=[*DISTANCES, *INFLUENCE])
    is_influence = rows.measure.isin(INFLUENCE)
    cell_and_strategy = [rows[key] for key in [*KEYS, "strategy"]]
    influence = rows.estimate.where(is_influence).groupby(cell_and_strategy).transform("max")
    limit = 0.05 + 10 / results.replicates(None)  # in a short run, every replicate counts for more
    numbers = rows.estimate.map(lambda value: significant(value, 2))
    shown = rows.assign(
        text=numbers + np.where(influence > limit, "†", ""),
        title=rows.strategy.map(TITLES),
        distance=rows.measure.map(DISTANCES),
    )
    cells = with_labels(pivot(shown[~is_influence], KEYS, ["title", "distance"], "text"))
    data = flatten(pivot(rows, KEYS, ["strategy", "measure"], "estimate"))
    note = f"The threshold for a dagger is {limit:.0%}; the CSV file gives the contributions."
    return PrintedTable(data, cells, left=1, note=note)


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, regression=snakemake.input.regression)
    table = build(results)
    table.save(snakemake.output, snakemake.params.caption, results.warning(None))
