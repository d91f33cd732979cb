"""From a rule to the quantities that it bounds. The head of claims.yaml describes the rules."""

from collections.abc import Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.workflow.report.results import VALUES, Results

Rule = Mapping[str, Any]

_FEWEST = 30  # replicates behind an estimate, for its normal approximation
_SHOWN = {"n_per_dose": "n", "sigma": "σ", "psi": "ψ"}
_NOT_A_CELL = [*VALUES, "strategy", "versus", "experiment"]


def compare(rule: Rule, results: Results, study: str = "paper") -> pd.DataFrame | None:
    """The quantities of a rule, as `quantities` gives them; None if the run lacks some cells."""
    table = rule.get("table", "mcpmod")
    source = f"{table}_audit" if "experiment" in rule else table
    if source not in results.tables:
        return None
    wanted = selection(rule)
    if table == "mcpmod":
        wanted["study"] = rule.get("study", study)
    else:
        wanted.setdefault("sigma_method", results.config["regression"]["sigma_methods"][0])
    # An audit table has the paired differences, and the levels of each experiment.
    audited = pd.DataFrame({"versus": []})
    if f"{table}_audit" in results.tables:
        experiment = rule.get("experiment", "all_trials")
        audited = results.rows(f"{table}_audit", experiment=experiment, **wanted)
    is_level = audited.versus.isna()
    levels = audited[is_level] if "experiment" in rule else results.rows(table, **wanted)
    lacks_cells = any(levels[key].nunique() < np.size(values) for key, values in wanted.items())
    if lacks_cells:
        return None
    if rule.get("valid_tests"):
        levels = _valid_tests(levels, results, wanted["study"])
    found = quantities(rule, levels, audited[~is_level])
    return None if found.empty else found


def selection(rule: Rule) -> dict[str, Any]:
    """The values that a rule wants in each column."""
    strategies = {name for pair in _pairs(rule) for name in pair}
    return {**rule["where"], "strategy": sorted(strategies) or rule["strategies"]}


def quantities(rule: Rule, levels: pd.DataFrame, paired: pd.DataFrame) -> pd.DataFrame:
    """One row per comparison, with its labels, its `value`, and `cell`, which names it.

    `se` is its standard error, and `se_apart` the same if the strategies shared no trials.
    The two are the same where `paired` has no row for a difference.
    """
    keys = [column for column in levels if column not in _NOT_A_CELL]
    se = levels.mcse.where(levels.mcse != 0, 1 / levels.n_used)  # a rate of 0 is not exactly known
    se = se.where(levels.n_used >= _FEWEST)
    # `slope` is the derivative of the value in the estimate, for the delta method.
    rows = levels.assign(value=levels.estimate, slope=1.0, se=se, se_apart=se)
    if "distance_from" in rule:
        gap = rows.estimate - rule["distance_from"]
        rows = rows.assign(value=gap.abs(), slope=np.copysign(1.0, gap))
    if pairs := _pairs(rule):
        rows = _differences(rule, _side_by_side(rows, keys, pairs, paired))
    rows = rows[[*keys, "strategy", "value", "se", "se_apart"]].reset_index(drop=True)
    return rows.assign(cell=_names(rows, [*keys, "strategy"]))


def _valid_tests(levels: pd.DataFrame, results: Results, study: str) -> pd.DataFrame:
    """The rows of the tests whose estimated type I error rate is at most the nominal level.

    A short run may not show on which side a rate lies, even to within 10% of the level. Such a
    test stays, but without a standard error, so that it can neither refute a rule nor confirm it.
    """
    alpha = results.config["studies"][study]["alpha"]
    rates = results.rows("mcpmod", study=study, scenario="constant", measure="rejection")
    noise = 3 * np.sqrt(alpha * (1 - alpha) / rates.n_used.clip(lower=1))
    decided = (rates.estimate - alpha).abs() + alpha / 10 >= noise
    tests = rates[["censoring_rule", "n_per_dose", "strategy"]].assign(decided=decided)
    rows = levels.merge(tests[(rates.estimate <= alpha) | ~decided])
    return rows.assign(mcse=rows.mcse.where(rows.decided)).drop(columns="decided")


def _pairs(rule: Rule) -> list[tuple[str, str]]:
    """The strategies whose differences a rule bounds, as (first, second); none for levels."""
    if "order" in rule:
        tiers = [np.atleast_1d(tier).tolist() for tier in rule["order"]]
        return [pair for first, second in pairwise(tiers) for pair in product(first, second)]
    pairs = product(rule["strategies"], rule.get("minus", []))
    if rule["strategies"] == rule.get("minus"):
        return [(first, second) for first, second in pairs if first < second]
    return [(first, second) for first, second in pairs if first != second]


def _side_by_side(
    rows: pd.DataFrame, keys: list[str], pairs: list[tuple[str, str]], paired: pd.DataFrame
) -> pd.DataFrame:
    """Both strategies of each pair in one row, with the error of their difference if known."""
    first = rows[[*keys, "strategy", "value", "slope", "se", "n_used"]]
    both = pd.DataFrame(pairs, columns=["strategy", "versus"]).merge(first)
    other = first.rename(columns={"strategy": "versus"})
    both = both.merge(other, on=[*keys, "versus"], suffixes=("", "_other"))
    if paired.empty:
        return both.assign(se_paired=np.nan)
    errors = paired[[*keys, "strategy", "versus"]].assign(se_paired=paired.mcse)
    turned = errors.rename(columns={"strategy": "versus", "versus": "strategy"})
    return both.merge(pd.concat([errors, turned]), how="left")


def _differences(rule: Rule, both: pd.DataFrame) -> pd.DataFrame:
    """The difference that the rule asks for, with its error by the delta method."""
    # From Var(a − b) = Var(a) + Var(b) − 2·Cov(a, b), where the paired error is known.
    covariance = ((both.se**2 + both.se_other**2 - both.se_paired**2) / 2).fillna(0)
    value = both.value - both.value_other
    slope, slope_other = both.slope, -both.slope_other
    if rule.get("relative"):
        value = value / both.value_other
        slope = slope / both.value_other
        slope_other = slope_other * both.value / both.value_other**2
    apart = (slope * both.se) ** 2 + (slope_other * both.se_other) ** 2
    variance = apart + 2 * slope * slope_other * covariance
    floor = 1 / np.maximum(both.n_used, 1) ** 2  # two strategies that never disagreed still might
    return both.assign(
        value=value.abs() if rule.get("absolute") else value,
        se=np.sqrt(np.maximum(variance, floor)),
        se_apart=np.sqrt(apart),
        strategy=both.strategy + " − " + both.versus,
    )


def _names(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    """Each row's labels in words, as far as they differ between the rows."""
    varying = [key for key in keys if key != "censoring_rule" and rows[key].nunique() > 1]
    if not varying:
        return [""] * len(rows)
    records = rows[varying].to_dict("records")
    return [", ".join(_name(key, record[key]) for key in varying) for record in records]


def _name(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if key == "censoring":
        return f"{value * 100:g}% censored"
    return f"{_SHOWN.get(key, key)} = {value:g}"
