"""For the report: how the validation of `mcpmod analyze` meets its targets."""

from typing import Any

import numpy as np
import pandas as pd
from validation_targets import TITLES, against_targets, short_run_warning

from mcpmod.workflow.report.results import matching, rule_title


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
    for measure, title in TITLES.items():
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
