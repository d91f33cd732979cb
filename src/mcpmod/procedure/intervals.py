"""Intervals for one strategy's fit of a real trial."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mcpmod.arrays import Floats
from mcpmod.dose.candidates import SIGNS
from mcpmod.dose.contrasts import centre
from mcpmod.dose.models import fitted_curves, select
from mcpmod.procedure.procedure import Procedure

LEVEL = 0.95
_TAILS = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]


class Bootstrap(NamedTuple):
    """Percentile intervals over refits of the Mod step."""

    med_interval: tuple[float, float]  # an end is inf where too many curves never reach Δ
    without_med: float  # the share of those curves
    band: pd.DataFrame  # `lower` and `upper` of log λ, by dose


def to_median(log_scale: Floats, sigma: float) -> Floats:
    """The median survival time, from log λ."""
    return np.exp(log_scale) * np.log(2) ** sigma


def _covariance(precision: Floats) -> Floats:
    """The covariance of the arms with weight, and NaN for the others."""
    known = np.ix_(*[np.diag(precision) > 0] * 2)
    cov = np.full(precision.shape, np.nan)
    cov[known] = np.linalg.inv(precision[known])
    return cov


def estimate_table(doses: Floats, mean: Floats, precision: Floats, sigma: float) -> pd.DataFrame:
    """Each arm's estimate, and its ratios to the control. Medians and hazards take σ as known."""
    cov, z = _covariance(precision), ndtri(_TAILS[1])
    mean, se = np.where(np.isfinite(mean), mean, np.nan), np.sqrt(np.diag(cov))
    effect = mean - mean[0]
    margin = z * np.sqrt(np.maximum(np.diag(cov) + cov[0, 0] - 2 * cov[0], 0))
    columns = {"log_scale": mean, "se": se}
    with np.errstate(over="ignore"):
        for suffix, side in ("", 0), ("_lower", -1), ("_upper", 1):
            columns[f"median{suffix}"] = to_median(mean + side * z * se, sigma)
            columns[f"time_ratio{suffix}"] = np.exp(effect + side * margin)
            columns[f"hazard_ratio{suffix}"] = np.exp((side * margin - effect) / sigma)
    return pd.DataFrame(columns, pd.Index(doses, name="dose"))


def bootstrap(
    procedure: Procedure, mean: Floats, precision: Floats, draws: int, rng: np.random.Generator
) -> Bootstrap:
    """Draw the arm means from their normal law, and select among all candidates each time.

    A curve that never reaches Δ counts as an infinite dose, so no draw is dropped.
    """
    known, sign = np.diag(precision) > 0, SIGNS[procedure.direction]
    factor = np.linalg.cholesky(_covariance(precision)[np.ix_(known, known)])
    means = np.zeros((draws, len(mean)))
    means[:, known] = mean[known] + rng.standard_normal((draws, known.sum())) @ factor.T
    centred = centre(means, np.tile(precision, (draws, 1, 1)), procedure.effects, sign)
    everything = np.ones(centred.t.shape, dtype=bool)
    fits, choice = select(
        procedure.models, centred, everything, procedure.delta, procedure.selection
    )
    doses = procedure.models.doses
    grid = np.union1d(np.linspace(doses[0], doses[-1], 121), doses)
    curves = fitted_curves(procedure.candidates, centred, fits, sign * choice.weight, grid)
    low, high = np.quantile(np.nan_to_num(choice.med, nan=np.inf), _TAILS, method="inverted_cdf")
    band = pd.DataFrame(
        np.quantile(curves, _TAILS, axis=0).T, pd.Index(grid, name="dose"), ["lower", "upper"]
    )
    return Bootstrap((float(low), float(high)), float(np.isnan(choice.med).mean()), band)
