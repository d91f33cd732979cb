"""Estimates and confidence limits, in the units that people read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Term
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.dose_response import DoseResponse
from mcpmod.trials.inference.intervals import (
    Bootstrap,
    ConfidenceLimits,
    arm_intervals,
    ratio_intervals,
)

_RATIO_COLUMNS = [
    name + end for name in ("time_ratio", "hazard_ratio") for end in ("", "_lower", "_upper")
]
ESTIMATE_COLUMNS = ["log_scale", "se", "median", "median_lower", "median_upper", *_RATIO_COLUMNS]
COVARIATE_COLUMNS = ["covariate", "level", "coef", "se", *_RATIO_COLUMNS]


def estimate_table(doses: Floats, fitted: ArmEstimates) -> pd.DataFrame:
    """Each arm's estimate, and its ratios to the control."""
    sigma, kept = fitted.fit.sigma, np.isfinite(fitted.mean)
    mean, se = np.where(kept, fitted.mean, np.nan), np.full(len(doses), np.nan)
    se[kept] = np.sqrt(np.diag(fitted.fit_cov)[: kept.sum()])
    effect, intervals = mean - mean[0], arm_intervals(fitted)
    columns = {
        "log_scale": mean,
        "se": se,
        **_with_limits("median", mean + sigma * fitted.fit.family.median, intervals.median),
        **_with_limits("time_ratio", effect, intervals.time_ratio),
        **_with_limits("hazard_ratio", -effect / sigma, intervals.hazard_ratio),
    }
    return _if_proportional(pd.DataFrame(columns, pd.Index(doses, name="dose")), fitted)


def covariate_table(
    terms: Sequence[Term], fitted: ArmEstimates, *, per_step: bool = False
) -> pd.DataFrame:
    """Each term's effect per unit, or per `Term.step`. A level without events has one limit."""
    arms = len(fitted.mean)
    scale = np.array([term.scale / (term.step if per_step else 1) for term in terms])
    contrasts = np.eye(len(fitted.estimate))[arms:-1] / scale[:, None]
    coef = contrasts @ fitted.estimate
    time_ratio, hazard_ratio = ratio_intervals(fitted, contrasts)
    one_sided = np.array([term.without_events for term in terms], dtype=bool)
    time_ratio.upper[one_sided], hazard_ratio.lower[one_sided] = np.inf, -np.inf
    columns = {
        "covariate": [term.covariate for term in terms],
        "level": pd.Series([term.level for term in terms], dtype=object),
        "coef": coef,
        "se": np.sqrt(np.diag(fitted.cov)[arms:-1]) / scale,
        **_with_limits("time_ratio", coef, time_ratio),
        **_with_limits("hazard_ratio", -coef / fitted.fit.sigma, hazard_ratio),
    }
    return _if_proportional(pd.DataFrame(columns), fitted)


def candidate_curve_table(log_median: Floats, resampled: Bootstrap) -> pd.DataFrame:
    """The median on a strategy's selected candidate, with its bootstrap band."""
    logs = {"median": log_median, "lower": resampled.band.lower, "upper": resampled.band.upper}
    index = pd.Index(resampled.grid, name="dose")
    return pd.DataFrame({name: _exp(values) for name, values in logs.items()}, index)


def response_table(response: DoseResponse, sign: float) -> pd.DataFrame:
    """The ratio to the control, with its confidence band."""
    towards = -sign if response.ratio == "hazard_ratio" else sign
    lower, upper = np.sort([towards * response.lower, towards * response.upper], axis=0)
    logs = {response.ratio: towards * response.effect, "lower": lower, "upper": upper}
    index = pd.Index(response.doses, name="dose")
    return pd.DataFrame({name: _exp(values) for name, values in logs.items()}, index)


def _with_limits(name: str, log_value: Floats, limits: ConfidenceLimits) -> dict[str, Floats]:
    lower, upper = _exp(limits.lower), _exp(limits.upper)
    return {name: _exp(log_value), f"{name}_lower": lower, f"{name}_upper": upper}


def _exp(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(values)


def _if_proportional(table: pd.DataFrame, fitted: ArmEstimates) -> pd.DataFrame:
    """Only the Weibull model has hazard ratios."""
    if fitted.fit.family is WEIBULL:
        return table
    return table.assign(hazard_ratio=np.nan, hazard_ratio_lower=np.nan, hazard_ratio_upper=np.nan)
