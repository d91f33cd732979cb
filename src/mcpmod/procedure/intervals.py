"""The 95% intervals of one fit: for medians and ratios, the curve and the MED."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.dose.candidates import SIGNS
from mcpmod.dose.contrasts import centre
from mcpmod.dose.models import fitted_curves, select
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.uncertainty import TAIL, Uncertainty

LOG_MEDIAN = math.log(math.log(2))  # of a standard exponential time
_TAILS = [TAIL, 1 - TAIL]


class Limits95(NamedTuple):
    """Lower and upper limits on the log scale. An end that the data do not bound is infinite."""

    lower: Floats
    upper: Floats


class ArmIntervals(NamedTuple):
    """By arm. The ratios are to the control."""

    median: Limits95
    time_ratio: Limits95
    hazard_ratio: Limits95


class Bootstrap(NamedTuple):
    """Percentile intervals over refits of the Mod step."""

    med_interval: tuple[float, float]  # an end is inf where too many curves never reach Δ
    without_med: float  # the share of those curves
    grid: Floats  # the doses of the band
    band: Limits95  # of the median time


def delta_method(law: Uncertainty, value: Floats, gradient: Floats) -> Limits95:
    """Limits for functions of the parameters, given their gradients as rows."""
    variance = np.einsum("ij,jk,ik->i", gradient, law.cov, gradient)
    margin = law.quantile * np.sqrt(np.maximum(variance, 0))
    on_arms = gradient[:, : len(law.open_above)]

    def unbounded(rises_with: Flags, falls_with: Flags) -> Flags:
        return ((on_arms > 0) @ rises_with) | ((on_arms < 0) @ falls_with)

    lower = np.where(unbounded(law.open_below, law.open_above), -np.inf, value - margin)
    upper = np.where(unbounded(law.open_above, law.open_below), np.inf, value + margin)
    return Limits95(lower, upper)


def ratio_intervals(law: Uncertainty, contrasts: Floats) -> tuple[Limits95, Limits95]:
    """For the log time ratios d = contrasts·parameters, and the log hazard ratios −d/σ."""
    effect, sigma = contrasts @ law.centre, math.exp(law.centre[-1])
    gradient = -contrasts / sigma
    gradient[:, -1] = effect / sigma
    time, hazard = (
        delta_method(law, effect, contrasts),
        delta_method(law, -effect / sigma, gradient),
    )
    # With very few events the linear approximation can pass what any d and σ within their own
    # limits would give, and even change sign. It is cut back to that.
    reach = min(law.quantile * math.sqrt(law.cov[-1, -1]), 30)
    sigmas = sigma * np.exp([[-reach], [reach]])
    lower = np.maximum(hazard.lower, (-time.upper / sigmas).min(axis=0))
    upper = np.minimum(hazard.upper, (-time.lower / sigmas).max(axis=0))
    return time, Limits95(lower, upper)


def arm_intervals(law: Uncertainty) -> ArmIntervals:
    """The log median is μ + σ·log log 2."""
    arms = np.eye(len(law.centre))[: len(law.open_above)]
    shift = math.exp(law.centre[-1]) * LOG_MEDIAN
    gradient = arms.copy()
    gradient[:, -1] = shift
    median = delta_method(law, arms @ law.centre + shift, gradient)
    median = median._replace(lower=np.maximum(median.lower, law.least_median))
    return ArmIntervals(median, *ratio_intervals(law, arms - arms[0]))


def bootstrap(
    procedure: Procedure,
    law: Uncertainty,
    precision: Floats,
    delta_at: Callable[[Floats], Floats | float],
    grid: Floats,
    draws: int,
    rng: np.random.Generator,
) -> Bootstrap:
    """Draw the arm means and σ from their joint law, and select among all candidates each time.

    `delta_at` gives Δ on log time for each σ. A curve that never reaches it counts as an infinite
    dose, so no draw is dropped.
    """
    values, sign = law.draw(draws, rng), SIGNS[procedure.direction]
    means = np.ascontiguousarray(values[:, : len(precision)])
    sigma = np.exp(np.clip(values[:, -1], -30, 30))
    centred = centre(means, np.tile(precision, (draws, 1, 1)), procedure.effects, sign)
    everything = np.ones(centred.t.shape, dtype=bool)
    delta = delta_at(sigma)
    fits, choice = select(procedure.models, centred, everything, delta, procedure.selection)
    curves = fitted_curves(procedure.candidates, centred, fits, sign * choice.weight, grid)
    band = Limits95(*np.quantile(curves + sigma[:, None] * LOG_MEDIAN, _TAILS, axis=0))
    doses = np.where(np.isnan(choice.med), np.inf, choice.med)
    low, high = np.quantile(doses, _TAILS, method="inverted_cdf")
    return Bootstrap((float(low), float(high)), float(np.isnan(choice.med).mean()), grid, band)
