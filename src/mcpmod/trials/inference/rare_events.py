"""The dose-response curve of a harmful dose, where the controls rarely die.

The normal approximation is poor for an arm with one or two events. Toxicity also tends to add to
the control's hazard, which no curve of the general family does. So each arm keeps its Poisson-like
likelihood here, and curves are averaged with their posterior probabilities, as in benchmark dose
analysis. The band holds the central 95% of them at each dose. The validation studies
`rare_deaths...` measure its coverage.

A curve is a shape together with an MED. For each MED, three kinds of shape are equally probable:

- a smooth hazard that is added to the control's, from a power of the dose to a logistic tolerance;
- an added hazard that rises in a straight line from a threshold;
- a shape of the general family, which multiplies the control's hazard.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, xlogy

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.inference.arm_estimates import TAIL, ArmEstimates
from mcpmod.trials.inference.curve_family import POINTS, curve_family
from mcpmod.trials.inference.sample import TrialSample

_RARELY = 0.25  # the largest proportion of the controls with an event
_MOST_EVENTS = 30  # in the control; with more, the data are sharper than the shapes are dense
MANY_EVENTS = 10  # in the control, from which the general estimate is kept

_POWERS = np.geomspace(0.5, 8, 9)  # of the dose
_BENDS = 8  # doses at which an added hazard may level off
_JEFFREYS = 0.5  # the events that the prior adds to the control
# No shape is exactly right. An arm's log hazard ratio may miss it by this proportion, as a
# standard deviation, so that the many deaths at high doses do not dictate the curve at low ones.
_MISFIT = 0.04
# The most that a shape can rise from the MED to the highest dose, as a ratio.
_MOST_ADDED, _MOST_MULTIPLIED = 1e9, 30
_DRAWS = 1000  # curves that stand for the posterior distribution
_GOLDEN = (5**0.5 - 1) / 2


class AveragedCurve(NamedTuple):
    """Effects on the grid of `curve_family`, as multiples of σ."""

    median: Floats
    lower: Floats
    upper: Floats
    deviance: float  # of the curve that fits best


class _Prior(NamedTuple):
    """The curves, in the order of their MEDs."""

    shapes: Floats  # (shapes, grid)
    shape: Ints  # by curve: its row of `shapes`
    at_med: Floats  # the value of that shape at the curve's MED
    adds: Flags
    log_probability: Floats


def controls_rarely_die(sample: TrialSample, sign: float) -> bool:
    """Whether harm is tested, against a control that nearly all survive."""
    return bool(sign < 0 and sample.events[0] <= min(_RARELY * sample.sizes[0], _MOST_EVENTS))


def average_curves(
    doses: tuple[float, ...], estimates: ArmEstimates, delta: float, on_hazard: bool
) -> AveragedCurve:
    """`delta` is a multiple of σ. It is a log hazard ratio if `on_hazard`, or else on log time."""
    prior = _prior(doses)

    def effects(curves: Ints | slice, step: int) -> Floats:
        relative = prior.shapes[:, ::step][prior.shape[curves]] / prior.at_med[curves, None]
        added = np.log1p(np.expm1(min(delta, 30)) * relative)
        return np.where(prior.adds[curves, None], added, delta * relative)

    deviance = _deviances(estimates, effects(slice(None), POINTS), on_hazard)
    # Few degrees of freedom widen the band as they do the other intervals.
    tempered = deviance * (ndtri(1 - TAIL) / estimates.quantile) ** 2
    log_posterior = prior.log_probability - tempered / 2
    cumulative = np.cumsum(np.exp(log_posterior - log_posterior.max()))
    drawn = np.searchsorted(cumulative, (np.arange(_DRAWS) + 0.5) / _DRAWS * cumulative[-1])
    median, lower, upper = np.quantile(effects(drawn, 1), [0.5, TAIL, 1 - TAIL], axis=0)
    return AveragedCurve(median, lower, upper, float(deviance.min()))


def _deviances(estimates: ArmEstimates, effects: Floats, on_hazard: bool) -> Floats:
    """Of rows of effects by arm, with the control's hazard and σ profiled out."""
    observed, expected = estimates.as_counts()
    arms, sigma = len(observed), estimates.fit.sigma
    estimated = (estimates.estimate[0] - estimates.estimate[:arms]) / sigma
    # How the estimated effects move if log σ moves by its standard error.
    error = np.sqrt(estimates.cov[-1, -1])
    drift = -estimates.cov[:arms, -1] / (error or 1.0) / sigma - estimated * error * on_hazard

    weight = 1 / (estimates.design_effect + observed * (_MISFIT * np.maximum(estimated, 0)) ** 2)
    observed, expected = observed * weight, expected * weight
    observed[0] += _JEFFREYS
    total = observed.sum()

    # Given their total, the events are multinomial, which removes the control's hazard.
    log_odds = effects + (np.log(expected) - estimated)
    log_odds -= log_odds.max(axis=1, keepdims=True)
    odds = np.exp(log_odds)
    sums = odds.sum(axis=1)
    saturated = xlogy(observed, observed / total).sum()
    deviance = 2 * (saturated - log_odds @ observed + total * np.log(sums))

    # One of Newton's steps in log σ gains score²/information.
    mean_drift = odds @ drift / sums
    score = observed @ drift - total * mean_drift
    information = 1 + total * (odds @ drift**2 / sums - mean_drift**2)
    return deviance - score**2 / information


@lru_cache(maxsize=4)
def _prior(doses: tuple[float, ...]) -> _Prior:
    """Each cell of the grid is as likely to hold the MED, and so are `POINTS` cells beyond it."""
    grid, general = curve_family(doses, True)
    x = (grid - grid[0]) / (grid[-1] - grid[0])
    bends = np.geomspace(x[POINTS], 4, _BENDS)[:, None]
    smooth = np.log1p((x / bends) ** _POWERS[:, None, None]).reshape(-1, len(x))
    thresholds = np.maximum(x - x[:-1, None], 0)
    kinds = smooth, thresholds, general[::2]
    shapes, kind = np.vstack(kinds), np.repeat(range(3), [len(each) for each in kinds])

    # Multiples of the golden ratio spread the shapes' MEDs evenly within each cell.
    place = (np.arange(1, len(shapes) + 1) * _GOLDEN % 1)[:, None]
    within = shapes[:, :-1] + place * np.diff(shapes)
    beyond = shapes[:, -1:] / (1 - (np.arange(POINTS) + place) / POINTS)
    at_med = np.hstack([within, beyond]).T
    adds = kind < 2
    cell, shape = np.nonzero(shapes[:, -1] < at_med * np.where(adds, _MOST_ADDED, _MOST_MULTIPLIED))

    group = 3 * cell + kind[shape]
    probability = 1 / np.bincount(group)[group]
    # Below the lowest active dose, the MED is uniform in √dose, as it may be very much lower.
    probability /= np.sqrt(np.minimum((cell + 0.5) / POINTS, 1))
    return _Prior(shapes, shape, at_med[cell, shape], adds[shape], np.log(probability))
