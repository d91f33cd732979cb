"""The dose-response curve, its confidence band and the MED, without the candidate models.

The band inverts a test. It is the envelope of all the curves in a dense family of smooth, steep and
threshold shapes whose GLS criterion is within the F quantile of the best. Where the arms follow
none of those shapes, it also holds the pointwise band of the straight lines that join them.

The estimated curve is the mean of the family's fit and of those lines. The MED and its confidence
limits are the doses at which the curve and the edges of the band reach Δ.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, expit

from mcpmod.arrays import Floats
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Effect, Ratio
from mcpmod.trials.inference.arm_estimates import ArmEstimates

_POINTS = 12  # of the grid, from one dose to the next
_HILLS = 2.0 ** np.arange(-1, 5)
_ED50S_PER_DECADE = 16
_RATES = np.geomspace(0.5, 16, 11)  # of exponential curves, over the dose range
_BETA_POWERS = np.geomspace(0.05, 4, 14)
_POOR_FIT = 2.0  # the excess of the GLS criterion that AIC charges for a parameter
_DOWNTURN_LEVEL = 0.02  # of the test that the arms are monotone


class DoseResponse(NamedTuple):
    """The effect over the control: the log of a ratio, and positive in the tested direction."""

    ratio: Ratio
    doses: Floats  # a fine grid
    effect: Floats
    lower: Floats
    upper: Floats
    delta: float
    monotone: bool  # if not, the curve may fall again after a peak

    def reaches_delta(self, curve: Floats) -> float:
        """The lowest dose at which a curve on the grid does; inf if none within the dose range."""
        reached = np.flatnonzero(curve >= self.delta)
        if len(reached) == 0:
            return np.inf
        step = slice(reached[0] - 1, reached[0] + 1)
        if curve[reached[0]] == np.inf:
            return float(self.doses[step][0])
        return float(np.interp(self.delta, curve[step], self.doses[step]))


def dose_response(procedure: Procedure, estimates: ArmEstimates, delta: Effect) -> DoseResponse:
    """A Weibull hazard ratio is estimated as such, so that Δ carries no error of σ."""
    doses, sign = procedure.doses, procedure.sign
    arms, sigma = len(doses), float(np.exp(estimates.estimate[-1]))
    ratio = delta.ratio(estimates.fit.family)
    on_hazard = ratio == "hazard_ratio"
    unit = sigma if on_hazard else 1.0

    gradient = np.eye(len(estimates.estimate))[1:arms] * sign / unit
    gradient[:, 0] = -sign / unit
    effects = gradient @ estimates.estimate
    gradient[:, -1] = -effects if on_hazard else 0.0
    cov = gradient @ estimates.cov @ gradient.T

    means, weights = np.append(0.0, effects), 1 / np.diag(estimates.cov)[:arms]

    def criterion(fitted: Floats) -> float:
        residual = effects - (fitted[1:] - fitted[0])
        return float(residual @ np.linalg.solve(cov, residual))

    fitted = isotonic(means, weights)
    candidates_rise = bool((np.diff(procedure.effects) >= 0).all())
    monotone = candidates_rise and criterion(fitted) < chdtri(arms - 1, _DOWNTURN_LEVEL)
    if not monotone:
        fitted = unimodal(means, weights)

    grid, curves = _family(doses, monotone)
    smooth, lower, upper, best = _invert_test(curves, effects, cov, estimates.quantile**2)
    joining = np.array([np.interp(grid, doses, arm) for arm in np.eye(arms)[1:]])
    lines = (fitted[1:] - fitted[0]) @ joining
    if best > criterion(fitted) + _POOR_FIT:
        margin = estimates.quantile * np.sqrt(np.sum(cov @ joining * joining, axis=0))
        lower, upper = np.minimum(lower, lines - margin), np.maximum(upper, lines + margin)
    effect = (smooth + lines) / 2
    lower, upper = np.minimum(lower, effect), np.maximum(upper, effect)
    upper[grid > _before_one_sided_arms(estimates, sign, doses)] = np.inf
    level = delta.in_family(estimates.fit.family, sigma, sign) / unit
    return DoseResponse(ratio, grid, effect, lower, upper, level, monotone)


def isotonic(values: Floats, weights: Floats) -> Floats:
    """The weighted least squares fit that never falls: maxᵢ≤ⱼ minₖ≥ⱼ mean(values[i..k])."""
    fitted = np.full(len(values), -np.inf)
    for i in range(len(values)):
        means = np.cumsum(values[i:] * weights[i:]) / np.cumsum(weights[i:])
        fitted[i:] = np.maximum(fitted[i:], np.minimum.accumulate(means[::-1])[::-1])
    return fitted


def unimodal(values: Floats, weights: Floats) -> Floats:
    """The weighted least squares fit that rises, and may then fall."""
    fits = [
        np.append(
            isotonic(values[:peak], weights[:peak]), -isotonic(-values[peak:], weights[peak:])
        )
        for peak in range(1, len(values) + 1)
    ]
    return min(fits, key=lambda fitted: weights @ (values - fitted) ** 2)


@lru_cache(maxsize=8)
def _family(doses: tuple[float, ...], monotone: bool) -> tuple[Floats, Floats]:
    """The grid, on which every `_POINTS`-th dose is one of the trial's, and the curves there."""
    steps = len(doses) - 1
    grid = np.interp(np.arange(steps * _POINTS + 1) / _POINTS, range(len(doses)), doses)
    x = (grid[1:] - doses[0]) / (doses[-1] - doses[0])
    first = x[_POINTS - 1] / 10
    ed50 = np.geomspace(first, 4, int(_ED50S_PER_DECADE * np.log10(4 / first)))
    sigmoids = expit(_HILLS[:, None, None] * np.log(x / ed50[:, None])).reshape(-1, len(x))
    hinges = np.maximum(x - np.append(0, x[:-1])[:, None], 0)
    families = [sigmoids, hinges, np.expm1(_RATES[:, None] * x)]
    if not monotone:  # the beta model
        a, b = (power.reshape(-1, 1) for power in np.meshgrid(_BETA_POWERS, _BETA_POWERS))
        families.append(x**a * (1.2 - x) ** b)
    curves = np.pad(np.vstack(families), ((0, 0), (1, 0)))
    return grid, curves / curves.max(axis=1, keepdims=True)


def _invert_test(
    curves: Floats, effects: Floats, cov: Floats, quantile: float
) -> tuple[Floats, Floats, Floats, float]:
    """The fits' likelihood-weighted mean, the envelope of those not rejected, and the lowest Q.

    At the height h, a shape has the criterion Q + (h − ĥ)²·information, with Q that of its fit.
    """
    at_doses, precision = curves[:, _POINTS::_POINTS], np.linalg.inv(cov)
    information = np.sum(at_doses @ precision * at_doses, axis=1)
    height = at_doses @ precision @ effects / information
    criterion = effects @ precision @ effects - information * height**2
    excess = criterion - criterion.min()
    weights = np.exp(-excess / 2)
    kept = excess < quantile
    margin = np.sqrt((quantile - excess[kept]) / information[kept])
    lowest = ((height[kept] - margin)[:, None] * curves[kept]).min(axis=0)
    highest = ((height[kept] + margin)[:, None] * curves[kept]).max(axis=0)
    return (weights * height) @ curves / weights.sum(), lowest, highest, float(criterion.min())


def _before_one_sided_arms(estimates: ArmEstimates, sign: float, doses: tuple[float, ...]) -> float:
    """The dose before the first arm whose effect could be any larger; inf if there is none."""
    larger, smaller = estimates.open_above, estimates.open_below
    if sign < 0:
        larger, smaller = smaller, larger
    if smaller[0]:  # a control that is one-sided leaves every effect open
        return doses[0]
    open_arms = np.flatnonzero(larger[1:])
    return doses[open_arms[0]] if len(open_arms) else np.inf
