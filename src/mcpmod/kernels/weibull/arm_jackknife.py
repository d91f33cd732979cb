"""The jackknife of σ with one mean per arm, in time linear in n.

Write α = α̂·(1 + c), and r = α̂·(y − mⱼ) for a subject's residual. Arm j enters the profile score
only through Sⱼ(c) = Σ weight·exp(c·r), where the weights are exp(α̂y) scaled to sum to 1:
its mean residual is Sⱼ′/Sⱼ. Both Sⱼ and that ratio are expanded once as power series in c. To leave
a subject out is then to take one term from one Sⱼ, and no other subject is visited.
Cauchy's estimate gives a radius within which the series is good to about 10⁻¹⁰. A fit that leaves
it is made from the data.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcpmod.arrays import Ints
from mcpmod.kernels.jit import formula, kernel
from mcpmod.kernels.lanes import LaneArray, Lanes, Mask, any_lane, broadcast, lane_array, where
from mcpmod.kernels.weibull.arm_sigma import (
    Arms,
    arms_space,
    measure_from_largest,
    solve_shape,
)
from mcpmod.kernels.weibull.weights import jackknife_estimate

# The terms of a series, and the proportion of the radius in `_expand` within which those left out
# sum to 6e-11/radius at most. Among many subjects, leaving out one changes α less.
_SMALL_TRIAL, _LARGE_TRIAL = (16, 1 / 6), (10, 1 / 18)
_MANY_SUBJECTS = 100
_LAST_STEP = 5e-6  # convergence is quadratic, so this step leaves a smaller error than the series
_ABSENT = -1e30  # a log time that has no weight


class Series(NamedTuple):
    """The expansion of a trial about α̂, and scratch space."""

    residual: LaneArray  # (n,)
    weight: LaneArray  # (n,)
    sums: LaneArray  # (arms, terms): the coefficients of Sⱼ
    means: LaneArray  # (arms, terms − 1): those of Sⱼ′/Sⱼ
    others: LaneArray  # (terms − 1,): those of Σ dₖ·Sₖ′/Sₖ over all arms but one, less Σ δ·r
    change: LaneArray  # (n,): c without each subject
    refit: LaneArray  # (n,): 1 until c is known
    removed: LaneArray  # (n,): the subject's term of Sⱼ(c)
    step: LaneArray  # (n,)
    pending: NDArray[np.uint64]  # (n,): the subjects that some lane is still searching for
    rest: Arms  # the trial without one subject
    reach: float


def series_space(starts: Ints) -> Series:
    """Space for trials with these arms."""
    n, arms = starts[-1], len(starts) - 1
    terms, reach = _SMALL_TRIAL if n < _MANY_SUBJECTS else _LARGE_TRIAL
    return Series(
        residual=lane_array(n),
        weight=lane_array(n),
        sums=lane_array(arms, terms),
        means=lane_array(arms, terms - 1),
        others=lane_array(terms - 1),
        change=lane_array(n),
        refit=lane_array(n),
        removed=lane_array(n),
        step=lane_array(n),
        pending=np.empty(n, dtype=np.uint64),
        rest=arms_space(starts),
        reach=reach,
    )


@kernel
def jackknife_shape(trial: Arms, alpha: Lanes, series: Series) -> Lanes:
    """1/σ_J; NaN if σ_J is not positive or a refit has no σ. `trial.tilt` must stand at α̂.

    The reciprocal of `paper.jackknife_sigma`.
    """
    radius = broadcast(1.0)
    for j in range(len(trial.deaths)):
        arm_radius = _expand(trial, j, alpha, series)
        radius = where(trial.deaths[j] > 0.0, min(radius, arm_radius), radius)
    events = residual_sum = broadcast(0.0)
    for i in range(len(trial.event)):
        events += trial.event[i]
        residual_sum += trial.event[i] * series.residual[i]
    for j in range(len(trial.deaths)):
        _leave_out_by_series(trial, j, events, residual_sum, series.reach * radius, series)
    _leave_out_by_refitting(trial, alpha, series)
    summed = broadcast(0.0)  # Σ(σ̂₍₋ᵢ₎/σ̂ − 1)
    for i in range(len(trial.event)):
        summed -= series.change[i] / (1.0 + series.change[i])
    sigma = jackknife_estimate(len(trial.event), 1.0, summed)
    return where(sigma > 0.0, alpha / sigma, np.nan)


@formula
def _expand(trial: Arms, j: int, alpha: Lanes, series: Series) -> Lanes:
    """Fill arm j's residuals, weights and series. Returns a radius within which |Sⱼ − 1| ≤ ¾.

    For complex |c| ≤ 1, |Sⱼ(c) − 1| ≤ |c|²·Σ weight·(exp|r| − 1 − |r|). Where that is at most ¾,
    |log Sⱼ| ≤ log 4, and Cauchy's estimate bounds the coefficients of both series.
    """
    sums, means, terms = series.sums[j], series.means[j], series.sums.shape[1]
    exposure = first = broadcast(0.0)
    for i in range(trial.starts[j], trial.starts[j + 1]):
        exposure += trial.tilt[i]
        first += trial.tilt[i] * trial.gap[i]
    scale = 1.0 / exposure
    mean = first * scale
    at_mean = scale * np.exp(alpha * mean)  # weight = at_mean·exp(r)
    inverse = 1.0 / at_mean
    for power in range(terms):
        sums[power] = 0.0
    bound = broadcast(0.0)
    for i in range(trial.starts[j], trial.starts[j + 1]):
        weight = trial.tilt[i] * scale
        residual = alpha * (trial.gap[i] - mean)
        series.weight[i], series.residual[i] = weight, residual
        bound += max(at_mean, weight * weight * inverse) - weight * (1.0 + abs(residual))
        square, term = residual * residual, weight
        for power in range(2, terms, 2):
            term *= square
            sums[power] += term
            sums[power + 1] += term * residual
    sums[0] = 1.0  # and sums[1] = 0, as the residuals are centred
    factorial = 1.0
    for power in range(2, terms):
        factorial *= power
        sums[power] *= 1.0 / factorial
    for power in range(terms - 1):  # match the coefficients of S·mean = S′
        value = (power + 1) * sums[power + 1]
        for lower in range(power - 1):
            value -= means[lower] * sums[power - lower]
        means[power] = value
    return np.sqrt(0.75 / max(bound, 0.75))


@formula
def _leave_out_by_series(
    trial: Arms, j: int, events: Lanes, residual_sum: Lanes, reach: Lanes, series: Series
) -> None:
    """Solve the profile score for c without each subject of arm j, or mark it for a refit."""
    for power in range(len(series.others)):
        value = broadcast(0.0)
        for arm in range(len(trial.deaths)):
            if arm != j:
                value += trial.deaths[arm] * series.means[arm, power]
        series.others[power] = value
    series.others[0] -= residual_sum
    for i in range(trial.starts[j], trial.starts[j + 1]):
        series.change[i] = _first_guess(trial, j, i, events, series)
        series.refit[i] = 1.0
    for _ in range(6):
        # Three short loops keep the processor busier than one long one.
        count = 0
        for i in range(trial.starts[j], trial.starts[j + 1]):
            series.pending[count] = i
            if any_lane(_is_searching(series, i, reach)):
                count += 1
        if count == 0:
            break
        for i in series.pending[:count]:
            series.removed[i] = series.weight[i] * np.exp(series.change[i] * series.residual[i])
        for i in series.pending[:count]:
            series.step[i] = _newton_step(trial, j, i, events, series)
        for i in series.pending[:count]:
            searching = _is_searching(series, i, reach)
            series.change[i] += where(searching, series.step[i], 0.0)
            series.refit[i] -= where(searching & (abs(series.step[i]) < _LAST_STEP), 1.0, 0.0)


@formula
def _is_searching(series: Series, i: int, reach: Lanes) -> Mask:
    """Whether the series can take c further. With a weight near 1, the rest of Sⱼ has no digits."""
    return (series.refit[i] > 0.0) & (abs(series.change[i]) < reach) & (series.weight[i] < 0.99)


@formula
def _first_guess(trial: Arms, j: int, i: int, events: Lanes, series: Series) -> Lanes:
    """Halley's step from c = 0, where the series need no summing."""
    event, weight, residual = trial.event[i], series.weight[i], series.residual[i]
    deaths, left = trial.deaths[j] - event, events - event
    scale = 1.0 / (1.0 - weight)
    first = -weight * residual * scale  # the moments of the arm's other residuals
    second = (2.0 * series.sums[j, 2] - weight * residual * residual) * scale
    third = (6.0 * series.sums[j, 3] - weight * residual * residual * residual) * scale
    score = left - series.others[0] - event * residual - deaths * first
    slope = left + series.others[1] + deaths * (second - first * first)
    skew = third - first * (3.0 * second - 2.0 * first * first)
    bend = series.others[2] + 0.5 * deaths * skew - left
    return score * slope / (slope * slope + bend * score)


@formula
def _newton_step(trial: Arms, j: int, i: int, events: Lanes, series: Series) -> Lanes:
    """Newton's step on the score without subject i, in the form D − δ − (1 + c)·mean(c)."""
    event, residual, removed = trial.event[i], series.residual[i], series.removed[i]
    change, deaths = series.change[i], trial.deaths[j] - event
    value, slope, curvature = _horner(series.sums[j], change)
    scale = 1.0 / (value - removed)
    mean, variance, _curvature = _horner(series.others, change)
    first = (slope - removed * residual) * scale
    second = (curvature - removed * residual * residual) * scale
    mean += deaths * first + event * residual
    variance += deaths * (second - first * first)
    ratio = 1.0 + change
    return (events - event - ratio * mean) / (mean + ratio * variance)


@formula
def _horner(coefficients: LaneArray, at: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """A power series and its first two derivatives."""
    terms = len(coefficients)
    value = coefficients[terms - 1]
    slope = half_curvature = broadcast(0.0)
    for done in range(1, terms):
        half_curvature = half_curvature * at + slope
        slope = slope * at + value
        value = value * at + coefficients[terms - 1 - done]
    return value, slope, 2.0 * half_curvature


@formula
def _leave_out_by_refitting(trial: Arms, alpha: Lanes, series: Series) -> None:
    """Make the marked fits from the data. In each round, every lane takes one of its own."""
    rest, n = series.rest, len(trial.event)
    for _ in range(n):
        subject, change = broadcast(-1.0), broadcast(0.0)
        for i in range(n):
            subject = where(series.refit[i] > 0.0, i, subject)
            change = where(series.refit[i] > 0.0, series.change[i], change)
        wanted = (subject >= 0.0) & (alpha > 0.0)
        if not any_lane(wanted):
            break
        for i in range(n):
            rest.gap[i] = where(subject == i, _ABSENT, trial.gap[i])
            rest.event[i] = where(subject == i, 0.0, trial.event[i])
        measure_from_largest(rest)
        guess = where(abs(change) < 1.0, alpha * (1.0 + change), alpha)
        change = solve_shape(rest, guess, wanted) / alpha - 1.0
        for i in range(n):
            series.change[i] = where(subject == i, change, series.change[i])
            series.refit[i] = where(subject == i, 0.0, series.refit[i])
