"""The targets for the answers of `mcpmod analyze`, and how validation.csv meets them."""

from typing import Any

import numpy as np
import pandas as pd

from mcpmod.report.results import matching, rule_title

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


def coverage_target(interval: str, n_per_dose: int) -> float:
    """The minimum coverage that a 95% confidence interval should have."""
    if interval == "med":
        return 0.90
    return 0.92 if n_per_dose < 10 else 0.935


def against_targets(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a target. One is `missed` by more than two standard errors, or not."""
    measures = ["size", *(f"coverage_{interval}" for interval in INTERVALS)]
    rows = table[table.measure.isin(measures)].dropna(subset="estimate")
    is_error_rate = rows.measure == "size"
    intervals = rows.measure.str.removeprefix("coverage_")
    minimum = list(map(coverage_target, intervals, rows.n_per_dose))
    low = np.where(is_error_rate, ERROR_RATE_TARGET[0], minimum)
    high = np.where(is_error_rate, ERROR_RATE_TARGET[1], 1.0)
    error = 2 * rows.mcse.fillna(0)
    too_high = rows.estimate > high + error
    return rows.assign(low=low, too_high=too_high, missed=too_high | (rows.estimate < low - error))


def summarise_validation(table: pd.DataFrame) -> dict[str, Any]:
    """For the report: each measure's range, and the studies in which it misses its target."""
    judged = against_targets(table)
    titles = {"size": "Type I error rate"}
    titles |= {f"coverage_{name}": f"Coverage: {title}" for name, title in INTERVALS.items()}
    measures = {}
    for measure, title in titles.items():
        rows = judged[judged.measure == measure]
        if rows.empty:
            continue
        targets = " or ".join(f"{target:g}" for target in sorted(rows.low.unique()))
        measures[measure] = {
            "title": title,
            "target": f"{targets} to {ERROR_RATE_TARGET[1]}" if measure == "size" else targets,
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
