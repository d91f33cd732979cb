"""The 95% confidence intervals of one fit: for medians, ratios and the selected curve."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.methods.dose.mod_step import fitted_curves, select
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.trials.inference.arm_estimates import TAIL, ArmEstimates

_TAILS = [TAIL, 1 - TAIL]


class ConfidenceLimits(NamedTuple):
    """Confidence limits on the log scale. The missing limit of a one-sided interval is infinite."""

    lower: Floats
    upper: Floats


class ArmIntervals(NamedTuple):
    """By arm. The ratios are to the control."""

    median: ConfidenceLimits
    time_ratio: ConfidenceLimits
    hazard_ratio: ConfidenceLimits


class Bootstrap(NamedTuple):
    """Percentile intervals over refits of the Mod step. They hold only if a candidate is right."""

    med_interval: tuple[float, float]  # an end is inf where too many curves never reach Δ
    grid: Floats  # the doses of the band
    band: ConfidenceLimits  # of the median time


def delta_method(fitted: ArmEstimates, value: Floats, gradient: Floats) -> ConfidenceLimits:
    """Limits for functions of the parameters, given their gradients as rows."""
    variance = np.einsum("ij,jk,ik->i", gradient, fitted.cov, gradient)
    margin = fitted.quantile * np.sqrt(np.maximum(variance, 0))
    on_arms = gradient[:, : len(fitted.open_above)]

    def unbounded(rises_with: Flags, falls_with: Flags) -> Flags:
        return ((on_arms > 0) @ rises_with) | ((on_arms < 0) @ falls_with)

    lower = np.where(unbounded(fitted.open_below, fitted.open_above), -np.inf, value - margin)
    upper = np.where(unbounded(fitted.open_above, fitted.open_below), np.inf, value + margin)
    return ConfidenceLimits(lower, upper)


def ratio_intervals(
    fitted: ArmEstimates, contrasts: Floats
) -> tuple[ConfidenceLimits, ConfidenceLimits]:
    """For the log time ratios d = contrasts·parameters, and the log hazard ratios −d/σ."""
    effect, sigma = contrasts @ fitted.estimate, math.exp(fitted.estimate[-1])
    gradient = -contrasts / sigma
    gradient[:, -1] = effect / sigma
    time, hazard = (
        delta_method(fitted, effect, contrasts),
        delta_method(fitted, -effect / sigma, gradient),
    )
    # With very few events the linear approximation can pass what any d and σ within their
    # limits would give, and even change sign. It is cut back to that.
    margin = min(fitted.quantile * math.sqrt(fitted.cov[-1, -1]), 30)
    sigmas = sigma * np.exp([[-margin], [margin]])
    lower = np.maximum(hazard.lower, (-time.upper / sigmas).min(axis=0))
    upper = np.minimum(hazard.upper, (-time.lower / sigmas).max(axis=0))
    return time, ConfidenceLimits(lower, upper)


def arm_intervals(fitted: ArmEstimates) -> ArmIntervals:
    """The log median is μ plus σ times the median of Z. The hazard ratio is the Weibull's."""
    arms = np.eye(len(fitted.estimate))[: len(fitted.open_above)]
    shift = math.exp(fitted.estimate[-1]) * fitted.fit.family.median
    gradient = arms.copy()
    gradient[:, -1] = shift
    median = delta_method(fitted, arms @ fitted.estimate + shift, gradient)
    median = median._replace(lower=np.maximum(median.lower, fitted.median_floor))
    return ArmIntervals(median, *ratio_intervals(fitted, arms - arms[0]))


def bootstrap(
    procedure: Procedure,
    fitted: ArmEstimates,
    delta_at: Callable[[Floats], Floats | float],
    grid: Floats,
    draws: int,
    rng: np.random.Generator,
) -> Bootstrap:
    """Draw the arm means and σ jointly, and select among all candidates each time.

    `delta_at` gives Δ on log time for each σ. A curve that never reaches it counts as an infinite
    dose, so no draw is dropped.
    """
    _, precision = fitted.with_one_sided_arms()
    values, sign = fitted.draw(draws, rng), procedure.sign
    means = np.ascontiguousarray(values[:, : len(precision)])
    sigma = np.exp(np.clip(values[:, -1], -30, 30))
    contrasts = contrast_statistics(
        means, np.tile(precision, (draws, 1, 1)), procedure.effects, sign
    )
    everything = np.ones(contrasts.t.shape, dtype=bool)
    delta = delta_at(sigma)
    fits, choice = select(procedure.models, contrasts, everything, delta, procedure.selection)
    curves = fitted_curves(procedure.candidates, contrasts, fits, sign * choice.weight, grid)
    band = ConfidenceLimits(*np.quantile(curves + sigma[:, None] * LOG_MEDIAN, _TAILS, axis=0))
    doses = np.where(np.isnan(choice.med), np.inf, choice.med)
    low, high = np.quantile(doses, _TAILS, method="inverted_cdf")
    return Bootstrap((float(low), float(high)), grid, band)
