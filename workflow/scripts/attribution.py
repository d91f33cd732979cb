"""The study `attribution`, by estimator of σ. Its figure and its section of the report use this."""

from typing import Any

import numpy as np
import pandas as pd

from mcpmod.workflow.report.results import Results, power_over_all_trials
from mcpmod.workflow.report.sweeps import Sweep

CELL = ["estimator", "censoring_rule", "n_per_dose", "strategy"]


def error_rates(results: Results) -> pd.DataFrame:
    """The type I error rate of each `CELL`, under the first flat scenario."""
    flat = results.scenarios("attribution", flat=True)[:1]
    return _rows(results, scenario=flat, measure="rejection")[[*CELL, "estimate", "mcse"]]


def powers(results: Results) -> pd.DataFrame:
    """The calibrated power over all trials of each `CELL`, as the mean over the curves."""
    curves = results.scenarios("attribution", flat=False)
    power = power_over_all_trials(_rows(results, scenario=curves), [*CELL, "scenario"])
    by_curve = power.assign(variance=power.mcse**2).groupby(CELL, sort=False)
    mean = by_curve[["estimate", "variance"]].mean()
    return mean.assign(mcse=np.sqrt(mean.pop("variance") / max(len(curves), 1))).reset_index()


def _rows(results: Results, **wanted: Any) -> pd.DataFrame:
    sweep = Sweep(results.provenance, "attribution")
    rows = results.rows("mcpmod", study=sweep.labels, **wanted)
    estimators = {label: sweep.setting(label, "sigma_estimator") for label in sweep.labels}
    return rows.assign(estimator=rows.study.map(estimators))
