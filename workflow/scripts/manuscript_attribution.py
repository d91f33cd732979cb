"""For the report: what each ingredient of the corrected tests buys."""

from typing import Any

import pandas as pd
from attribution import error_rates, powers

from mcpmod.workflow.report.catalogue import has_attribution
from mcpmod.workflow.report.results import Results, rule_title
from mcpmod.workflow.report.robustness import MOST_EXCESS

CORRECTIONS = ["Firth", "BCE", "MLE2", "BCE2"]
# The tests that a real trial can use, as (estimator of σ, strategy), from the simplest.
BY_SIMPLICITY = [
    ("mle", "MLE"),
    ("jackknife", "MLE1"),
    *((estimator, strategy) for estimator in ("mle", "jackknife") for strategy in CORRECTIONS),
]
COLUMNS = [
    ("mle", "MLE"),
    *((estimator, name) for estimator in ("mle", "jackknife") for name in ["MLE1", *CORRECTIONS]),
]
SETTING = ["censoring_rule", "n_per_dose"]


def summarise_attribution(results: Results) -> dict[str, Any] | None:
    """The table and the numbers of the section; None if the run lacks one of the tests."""
    if not has_attribution(results.provenance):
        return None
    rates = error_rates(results)
    if not set(COLUMNS) <= set(zip(rates.estimator, rates.strategy, strict=True)):
        return None
    alpha = results.config["studies"]["attribution"]["alpha"]
    limits = MOST_EXCESS * alpha, alpha
    rows = []
    for rule, of_rule in rates.groupby("censoring_rule", sort=False):
        for n, cell in of_rule.groupby("n_per_dose"):
            cell = cell.set_index(["estimator", "strategy"])
            shown = ["–" if pd.isna(rate) else f"{rate:.3f}" for rate in cell.estimate[COLUMNS]]
            simplest = [_simplest_test(cell, limit) for limit in limits]
            rows.append([rule_title(str(rule)), str(n), *shown, *simplest])
    return {
        "sizes": sorted(set(rates.n_per_dose.tolist())),
        "curves": results.scenarios("attribution", flat=False),
        "replicates": results.replicates("attribution"),
        "error": float(rates.mcse.fillna(0).max()),
        "corrections": CORRECTIONS,
        "groups": [("", 2), ("Maximum likelihood σ", 6), ("Jackknife σ", 5), ("Simplest test", 2)],
        "headings": ["Censoring", "n", *(s for _, s in COLUMNS), *(f"≤ {x:g}" for x in limits)],
        "rows": rows,
        "power": _changes_in_power(powers(results)),
    }


def _simplest_test(cell: pd.DataFrame, limit: float) -> str:
    for estimator, strategy in BY_SIMPLICITY:
        if cell.estimate[estimator, strategy] <= limit:
            return f"{strategy} + J" if estimator == "jackknife" else strategy
    return "none"


def _changes_in_power(rows: pd.DataFrame) -> dict[str, Any] | None:
    """The range of what each ingredient adds to the calibrated power, all else being equal."""
    if rows.empty:
        return None
    power = rows.pivot(index=SETTING, columns=["estimator", "strategy"], values="estimate")
    jackknife = power["jackknife"]
    changes = {
        "jackknife": (jackknife - power["mle"]).drop(columns="MLE"),
        "second_order": jackknife[["MLE2", "BCE2"]] - jackknife[["MLE1", "BCE"]].to_numpy(),
        "firth": jackknife[["Firth"]] - jackknife[["MLE1"]].to_numpy(),
    }
    ranges = {}
    for ingredient, change in changes.items():
        rule, n = change.max(axis=1).index[change.max(axis=1).argmax()]
        ranges[ingredient] = {
            "low": float(change.min().min()),
            "high": float(change.max().max()),
            "where": f"{n} subjects per dose ({rule_title(rule)})",
        }
    return ranges
