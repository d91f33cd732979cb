"""For the report: where the paper's advice to use Firth holds, and what does better."""

from typing import Any

import pandas as pd

from mcpmod.strategies import TESTS_ONLY
from mcpmod.workflow.report.results import Results, rule_title
from mcpmod.workflow.report.robustness import (
    ADVISED,
    MOST_EXCESS,
    against_advised,
    by_truth,
    fewest_replicates,
)

MOST_LOSS = 0.05  # of calibrated power, against the most powerful strategy that finds a dose


def summarise_robustness(results: Results) -> dict[str, Any]:
    """For the report: the verdict under each truth at which Firth has all that it needs."""
    truths = []
    for _, rows in by_truth(results).groupby("key", sort=False):
        rows = rows.dropna(subset=["estimate", "mcse"])
        if {"type_i_error", "power"} <= set(rows.measure[rows.strategy == ADVISED]):
            truths.append(_verdict(rows))
    return {
        "truths": truths,
        "replicates": fewest_replicates(results),
        "sizes": sorted(set(results.tables["robustness"].n_per_dose.tolist())),
        "usual_rule": rule_title(results.tables["robustness"].censoring_rule.iloc[0]),
        "most_excess": MOST_EXCESS,
        "most_loss": MOST_LOSS,
    }


def _verdict(rows: pd.DataFrame) -> dict[str, Any]:
    """A limit counts as passed only by more than two Monte Carlo standard errors."""
    errors = rows[rows.measure == "type_i_error"]
    liberal = errors.strategy[errors.estimate - 2 * errors.mcse > MOST_EXCESS * errors.alpha]
    gains = against_advised(rows).dropna(subset="estimate")
    strongest = _most_powerful(gains[~gains.strategy.isin(TESTS_ONLY)])
    assert strongest is not None
    rmse = rows[rows.measure == "med_rmse"].groupby("strategy").estimate.mean()
    med = None
    if rmse.get(ADVISED, 0) > 0:
        med = {"strategy": rmse.idxmin(), "ratio": float(rmse.min() / rmse[ADVISED])}
    return {
        "title": rows.truth.iloc[0],
        "type_i_error": _largest(errors[errors.strategy == ADVISED]),
        "liberal": ADVISED in liberal.array,
        "loses_power": strongest["estimate"] - 2 * strongest["mcse"] > MOST_LOSS,
        "strongest": strongest,
        "strongest_valid": _most_powerful(gains[~gains.strategy.isin(liberal)]),
        "med": med,
    }


def _most_powerful(gains: pd.DataFrame) -> dict[str, Any] | None:
    """On average over the sample sizes, with its largest difference from Firth."""
    if gains.empty:
        return None
    best = gains.groupby("strategy").estimate.mean().idxmax()
    return _largest(gains[gains.strategy == best])


def _largest(rows: pd.DataFrame) -> dict[str, Any]:
    row = rows.iloc[int(rows.estimate.abs().argmax())]
    return {"strategy": row.strategy, "estimate": float(row.estimate), "mcse": float(row.mcse)}
