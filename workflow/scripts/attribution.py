"""The study `attribution`, by estimator of σ. Its figure and its section of the report use this."""

import numpy as np
import pandas as pd

from mcpmod.workflow.report.results import Results
from mcpmod.workflow.report.sweeps import Sweep

CELL = ["estimator", "censoring_rule", "n_per_dose", "strategy"]


def error_rates(results: Results) -> pd.DataFrame:
    """The type I error rate of each `CELL`, under the first flat scenario."""
    flat = results.scenarios("attribution", flat=True)[:1]
    return _rows(results, flat, "rejection")[[*CELL, "estimate", "mcse"]]


def powers(results: Results) -> pd.DataFrame:
    """The calibrated power of each `CELL`, as the mean over the curves.

    It is over all trials, so that a strategy gains nothing by failing in the hard ones.
    """
    curves, keys = results.scenarios("attribution", flat=False), [*CELL, "scenario"]
    power = _rows(results, curves, "calibrated_rejection").set_index(keys)
    analysed = _rows(results, curves, "convergence").set_index(keys).reindex(power.index)
    power = power[["estimate", "mcse"]].fillna(0)
    variance = (power.mcse * analysed.estimate) ** 2 + (power.estimate * analysed.mcse) ** 2
    by_curve = pd.DataFrame({"estimate": power.estimate * analysed.estimate, "variance": variance})
    mean = by_curve.groupby(CELL, sort=False).mean()
    return mean.assign(mcse=np.sqrt(mean.pop("variance") / max(len(curves), 1))).reset_index()


def _rows(results: Results, scenarios: list[str], measure: str) -> pd.DataFrame:
    sweep = Sweep(results.provenance, "attribution")
    rows = results.rows("mcpmod", study=sweep.labels, scenario=scenarios, measure=measure)
    estimators = {label: sweep.setting(label, "sigma_estimator") for label in sweep.labels}
    return rows.assign(estimator=rows.study.map(estimators))
