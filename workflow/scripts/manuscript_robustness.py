"""For the report: where the paper's advice to use Firth holds, and what does better."""

import math
from typing import Any

import pandas as pd

from mcpmod.strategies import TESTS_ONLY
from mcpmod.workflow.report.results import Results, curve_title, rule_title
from mcpmod.workflow.report.robustness import (
    ADVISED,
    MOST_EXCESS,
    against_advised,
    by_truth,
    fewest_replicates,
    is_liberal,
)
from mcpmod.workflow.report.sweeps import Sweep, phrase

MOST_LOSS = 0.05  # of calibrated power, against the most powerful strategy that finds a dose
_LINEAR = "e0", "emax", "e1", "slope"  # the parameters of a curve that follow from the medians


def summarise_robustness(results: Results) -> dict[str, Any]:
    """For the report: the verdict under each truth at which Firth has all that it needs."""
    truths, rates = [], []
    for _, rows in by_truth(results).groupby("key", sort=False):
        rows = rows.dropna(subset=["estimate", "mcse"])
        if {"type_i_error", "power"} <= set(rows.measure[rows.strategy == ADVISED]):
            truths.append(_verdict(rows) | _parameters(results, rows.iloc[0]))
            rates.append(rows[rows.measure == "type_i_error"])
    if not truths:
        return {"truths": [], "held": {}}
    errors = pd.concat(rates)
    holds = ~is_liberal(errors).groupby([errors.strategy, errors.key]).any()
    studies = results.config["robustness"].values()
    return {
        "truths": truths,
        "held": holds.groupby("strategy").sum().to_dict(),
        "replicates": fewest_replicates(results),
        "sizes": sorted(set(results.tables["robustness"].n_per_dose.tolist())),
        "doses": list(dict.fromkeys(tuple(study["doses"]) for study in studies)),
        "limit": float(MOST_EXCESS * errors.alpha.max()),
        "most_loss": MOST_LOSS,
    }


def _parameters(results: Results, truth: pd.Series) -> dict[str, Any]:
    """The distribution, σ, lag, survivors, follow-up, medians and curve of a truth, in words."""
    name = truth.study.partition(" ")[0]  # without the values of a sweep
    study = results.config["robustness"][name]
    combination = Sweep(results.provenance, name, "robustness").facts[truth.study]
    given = study | combination.get("swept", {}) | study["scenarios"][truth.scenario]
    (curve,) = (c for c in combination["curves"] if c["scenario"] and c["name"] == truth.scenario)

    def by_arm(key: str, form: str) -> str:
        values = given.get(f"{key}_by_arm") or [given.get(key, 0)]
        return ", ".join(format(value, form) for value in values) if any(values) else "–"

    median = given["control_median"]
    fitted = (f"{k} = {v:.3g}" for k, v in curve["parameters"].items() if k not in _LINEAR)
    words = [
        phrase("distribution", given["distribution"]),
        by_arm("sigma", "g"),
        by_arm("lag", "g"),
        by_arm("survivors", ".0%"),
        rule_title(truth.censoring_rule),
        f"{median:g}, {median * math.exp(combination['max_effect']):.3g}",
        ", ".join(map(str, given.get("values") or [curve_title(curve["shape"]), *fitted])),
    ]
    return {"parameters": words, "unequal_sigma": "sigma_by_arm" in given}


def _verdict(rows: pd.DataFrame) -> dict[str, Any]:
    """A limit counts as passed only by more than two Monte Carlo standard errors."""
    errors = rows[rows.measure == "type_i_error"]
    liberal = errors.strategy[is_liberal(errors)]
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
        "liberal_strategies": list(liberal.unique()),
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
    estimate = round(float(row.estimate), 3)  # here, so that a tie is rounded as in the figure
    return {"strategy": row.strategy, "estimate": estimate, "mcse": float(row.mcse)}
