"""The dose-response curve, its confidence band and the MED, without the candidate models.

The band inverts a test. It is the envelope of all the curves in a dense family of smooth, steep and
threshold shapes whose GLS criterion is within the F quantile of the best. Where the arms follow
none of those shapes, it also holds the pointwise band of the straight lines that join them.

The estimated curve is the mean of the family's fit and of those lines. The MED and its confidence
limits are the doses at which the curve and the edges of the band reach Δ. Where the controls rarely
die, `rare_events` gives the band instead.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtri

from mcpmod.arrays import Floats
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Effect, Ratio
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.curve_family import POINTS, curve_family
from mcpmod.trials.inference.intervals import arm_intervals
from mcpmod.trials.inference.rare_events import MANY_EVENTS, average_curves, controls_rarely_die
from mcpmod.trials.inference.sample import TrialSample

_POOR_FIT = 2.0  # the excess of the GLS criterion that AIC charges for a parameter
_NEGLIGIBLE = 0.02  # an effect, as a proportion of Δ
_DOWNTURN_LEVEL = 0.02  # of the test that the arms are monotone
_MISFIT_LEVEL = 0.02  # of the test that some averaged curve fits them


class DoseResponse(NamedTuple):
    """The effect over the control: the log of a ratio, and positive in the tested direction."""

    ratio: Ratio
    doses: Floats  # a fine grid
    effect: Floats
    lower: Floats
    upper: Floats
    delta: float
    monotone: bool  # if not, the curve may fall again after a peak
    method: Literal["inverted", "averaged_band", "averaged"] = "inverted"  # see `rare_events`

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
    """The curve and its band, by the method that suits the trial."""
    response = _by_inversion(procedure, estimates, delta)
    if controls_rarely_die(estimates.sample, procedure.sign):
        response = _by_averaging(procedure, estimates, response)
    is_open = response.doses > _before_one_sided_arms(estimates, procedure.sign, procedure.doses)
    response = response._replace(upper=np.where(is_open, np.inf, response.upper))
    return _agreeing_with_arms(response, estimates, procedure.sign)


def matched_survival(sample: TrialSample, sign: float) -> float:
    """The control's survival probability at which a time ratio stands in for a hazard ratio.

    That is one half, unless the control's median lies far beyond all that was observed.
    """
    if controls_rarely_die(sample, sign) and sample.events[0] < MANY_EVENTS:
        return float(1 - (sample.events[0] + 0.5) / (sample.sizes[0] + 1))
    return 0.5


def delta_on_log_time(delta: Effect, estimates: ArmEstimates, sign: float) -> float:
    """The effect that defines the MED, under the family and the σ of a fit."""
    fit = estimates.fit
    return delta.in_family(fit.family, fit.sigma, sign, matched_survival(estimates.sample, sign))


def _by_inversion(procedure: Procedure, estimates: ArmEstimates, delta: Effect) -> DoseResponse:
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

    grid, curves = curve_family(doses, monotone)
    smooth, lower, upper, best = _invert_test(curves, effects, cov, estimates.quantile**2)
    joining = np.array([np.interp(grid, doses, arm) for arm in np.eye(arms)[1:]])
    lines = (fitted[1:] - fitted[0]) @ joining
    if best > criterion(fitted) + _POOR_FIT:
        margin = estimates.quantile * np.sqrt(np.sum(cov @ joining * joining, axis=0))
        lower, upper = np.minimum(lower, lines - margin), np.maximum(upper, lines + margin)
    effect = (smooth + lines) / 2
    lower, upper = np.minimum(lower, effect), np.maximum(upper, effect)
    level = delta_on_log_time(delta, estimates, sign) / unit
    # A steep sigmoid only nears zero, where a curve with a threshold would reach it.
    lower[(lower > 0) & (lower < _NEGLIGIBLE * level)] = 0.0
    return DoseResponse(ratio, grid, effect, lower, upper, level, monotone)


def _by_averaging(
    procedure: Procedure, estimates: ArmEstimates, general: DoseResponse
) -> DoseResponse:
    """The `general` result stands if none of the averaged curves fits."""
    on_hazard = general.ratio == "hazard_ratio"
    unit = 1.0 if on_hazard else estimates.fit.sigma
    averaged = average_curves(procedure.doses, estimates, general.delta / unit, on_hazard)
    if averaged.deviance > chdtri(len(procedure.doses) - 1, _MISFIT_LEVEL):
        return general
    has_many = estimates.sample.events[0] >= MANY_EVENTS
    effect = general.effect if has_many else unit * averaged.median
    return general._replace(
        effect=effect,
        lower=np.minimum(unit * averaged.lower, effect),
        upper=np.maximum(unit * averaged.upper, effect),
        method="averaged_band" if has_many else "averaged",
    )


def _agreeing_with_arms(
    response: DoseResponse, estimates: ArmEstimates, sign: float
) -> DoseResponse:
    """Narrow the band where it leaves open what the confidence interval of an arm has settled."""
    limits = getattr(arm_intervals(estimates), response.ratio)
    towards = -sign if response.ratio == "hazard_ratio" else sign
    arm_lower, arm_upper = np.sort(towards * np.array(limits), axis=0)
    delta, point = response.delta, np.arange(len(response.doses))
    effect, lower, upper = response.effect.copy(), response.lower.copy(), response.upper.copy()

    # An arm that is wholly beyond Δ puts the MED at or below its dose.
    for at_arm in np.flatnonzero(arm_lower >= delta) * POINTS:
        reached = point >= at_arm if response.monotone else point == at_arm
        for curve in effect, lower, upper:
            curve[reached] = np.maximum(curve[reached], delta)

    # One that is wholly short of Δ puts it above, if the curve rises and is short of Δ there too.
    if response.monotone:
        is_short = (arm_upper < delta) & (effect[::POINTS] < delta)
        short = point <= np.flatnonzero(is_short).max(initial=0) * POINTS
        upper[short] = np.minimum(upper[short], np.nextafter(delta, 0))
    return response._replace(effect=effect, lower=lower, upper=upper)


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


def _invert_test(
    curves: Floats, effects: Floats, cov: Floats, quantile: float
) -> tuple[Floats, Floats, Floats, float]:
    """The fits' likelihood-weighted mean, the envelope of those not rejected, and the lowest Q.

    At the height h, a shape has the criterion Q + (h − ĥ)²·information, with Q that of its fit.
    """
    at_doses, precision = curves[:, POINTS::POINTS], np.linalg.inv(cov)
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
