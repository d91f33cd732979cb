"""One strategy's estimates and intervals, in the units that people read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.procedure.conclusion import Inference
from mcpmod.procedure.intervals import ConfidenceLimits, arm_intervals, ratio_intervals
from mcpmod.survival.families import LOG_MEDIAN
from mcpmod.trial.covariates import Term


def estimate_table(doses: Floats, found: Inference) -> pd.DataFrame:
    """Each arm's estimate, and its ratios to the control."""
    sigma, kept = found.fit.sigma, np.isfinite(found.mean)
    mean, se = np.where(kept, found.mean, np.nan), np.full(len(doses), np.nan)
    se[kept] = np.sqrt(np.diag(found.uncertainty.fit_cov)[: kept.sum()])
    effect, intervals = mean - mean[0], arm_intervals(found.uncertainty)
    columns = {
        "log_scale": mean,
        "se": se,
        **_with_limits("median", mean + sigma * LOG_MEDIAN, intervals.median),
        **_with_limits("time_ratio", effect, intervals.time_ratio),
        **_with_limits("hazard_ratio", -effect / sigma, intervals.hazard_ratio),
    }
    return pd.DataFrame(columns, pd.Index(doses, name="dose"))


def covariate_table(terms: Sequence[Term], found: Inference) -> pd.DataFrame:
    """Each term's effect per unit. A level without events is bounded from one side."""
    arms, scale = len(found.mean), np.array([term.scale for term in terms])
    contrasts = np.eye(len(found.uncertainty.estimate))[arms:-1] / scale[:, None]
    coef = contrasts @ found.uncertainty.estimate
    time_ratio, hazard_ratio = ratio_intervals(found.uncertainty, contrasts)
    unbounded = np.array([term.without_events for term in terms], dtype=bool)
    time_ratio.upper[unbounded], hazard_ratio.lower[unbounded] = np.inf, -np.inf
    columns = {
        "covariate": [term.covariate for term in terms],
        "level": pd.Series([term.level for term in terms], dtype=object),
        "coef": coef,
        "se": np.sqrt(np.diag(found.uncertainty.cov)[arms:-1]) / scale,
        **_with_limits("time_ratio", coef, time_ratio),
        **_with_limits("hazard_ratio", -coef / found.fit.sigma, hazard_ratio),
    }
    return pd.DataFrame(columns)


def curve_table(found: Inference) -> pd.DataFrame | None:
    """The conclusion's curve with its band."""
    if found.curve is None or found.resampled is None:
        return None
    band, index = found.resampled.band, pd.Index(found.resampled.grid, name="dose")
    logs = {"median": found.curve.log_median, "lower": band.lower, "upper": band.upper}
    return pd.DataFrame({name: _exp(values) for name, values in logs.items()}, index)


def _with_limits(name: str, log_value: Floats, limits: ConfidenceLimits) -> dict[str, Floats]:
    lower, upper = _exp(limits.lower), _exp(limits.upper)
    return {name: _exp(log_value), f"{name}_lower": lower, f"{name}_upper": upper}


def _exp(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(values)
