"""The targets for the answers of `mcpmod analyze`, and how validation.csv meets them."""

from typing import Any

import numpy as np
import pandas as pd

from mcpmod.workflow.report.results import matching, rule_title

_ENOUGH = 1000  # replicates, at which the standard error of a type I error rate is 0.007

ERROR_RATE_TARGET = 0.035, 0.06
INTERVALS = {
    "time_ratio": "Time ratio",
    "hazard_ratio": "Hazard ratio",
    "median": "Median",
    "control_median": "Control median",
    "band": "Curve",
    "med": "MED",
}
_TITLES = {
    "size": "Type I error rate",
    "familywise_error": "Familywise error rate",
    "power_gain": "Power less the Weibull test's",
    **{f"coverage_{name}": f"Coverage: {title}" for name, title in INTERVALS.items()},
}
_CELL = ["study", "scenario", "censoring_rule", "n_per_dose"]


def coverage_target(interval: str, n_per_dose: int, weibull: bool = True) -> float:
    """The minimum coverage that a 95% confidence interval should have."""
    if interval == "med" or not weibull:
        return 0.90
    return 0.92 if n_per_dose < 10 else 0.935


def _target(measure: str, n_per_dose: int, weibull: bool) -> tuple[float, float]:
    if measure == "size":
        return ERROR_RATE_TARGET
    if measure == "familywise_error":
        return -np.inf, ERROR_RATE_TARGET[1]
    if measure == "power_gain":
        return -0.015, np.inf
    return coverage_target(measure.removeprefix("coverage_"), n_per_dose, weibull), np.inf


def against_targets(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a target. One is `missed` by more than two standard errors, or not."""
    # The table has the coverage of a median only for cells whose times are Weibull.
    cells = [table[column] for column in _CELL if column in table]
    weibull = (table.measure == "coverage_median").groupby(cells, dropna=False).transform("any")
    rows = table.assign(weibull=weibull)[table.measure.isin(_TITLES)].dropna(subset="estimate")
    targets = list(map(_target, rows.measure, rows.n_per_dose, rows.weibull))
    low, high = np.reshape(targets, (-1, 2)).T
    error = 2 * rows.mcse.fillna(0)
    too_high, too_low = rows.estimate > high + error, rows.estimate < low - error
    return rows.assign(low=low, high=high, too_high=too_high, missed=too_high | too_low)


def _in_words(rows: pd.DataFrame) -> str:
    """The target of one measure."""
    lowest, highest = sorted(rows.low.unique()), rows.high.max()
    if lowest[0] == -np.inf:
        return f"≤ {highest:g}"
    if highest < np.inf:
        return f"{lowest[0]:g} to {highest:g}"
    return "≥ " + ", ".join(f"{low:g}".replace("-", "−") for low in lowest)


def summarise_validation(table: pd.DataFrame) -> dict[str, Any]:
    """For the report: each measure's range, and the studies in which it misses its target."""
    judged, measures = against_targets(table), {}
    for measure, title in _TITLES.items():
        rows = judged[judged.measure == measure]
        if rows.empty:
            continue
        measures[measure] = {
            "title": title,
            "target": _in_words(rows),
            "cells": len(rows),
            "low": float(rows.estimate.min()),
            "high": float(rows.estimate.max()),
            "missed": int(rows.missed.sum()),
            "too_high": int(rows.too_high.sum()),
            "missed_in": list(rows.study[rows.missed].unique()),
        }
    return {
        "studies": list(table.study.unique()),
        "measures": measures,
        "power": _power(table),
        "warning": short_run_warning(table),
    }


def _power(table: pd.DataFrame) -> dict[str, Any] | None:
    """The one cell of the study `power`, in words and figures."""
    rows = matching(table, study="power", measure="power").dropna(subset="estimate")
    if len(rows) != 1:
        return None
    (row,) = rows.itertuples()
    cell = f"{row.scenario} curve, {row.n_per_dose} subjects per dose"
    cell += f", {rule_title(row.censoring_rule)}"
    return {"cell": cell, "estimate": float(row.estimate)}


def short_run_warning(table: pd.DataFrame) -> str:
    """What a reader must be told if the validation ran at few replicates."""
    most = int(table.n_used.max())
    return f"Quick run with only {most:,} replicates per cell" if most < _ENOUGH else ""
