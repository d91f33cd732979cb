"""σ when each arm has its own mean: by maximum likelihood, and by a jackknife linear in n.

Given α = 1/σ the means have a closed form. That leaves the profile score
D/α + Σ yᵢ − Σ dⱼ·mⱼ(α), with the first sum over the D events, dⱼ the events in arm j, and mⱼ
the mean of that arm's log times under the weights exp(αy). An arm without events drops out.
Subjects are sorted by arm; arm j holds those from starts[j] to starts[j + 1].
"""

import math
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.compiled import dot, dot3, entry, fill, formula, kernel, total, vector_exp
from mcpmod.weibull.weights import jackknife_estimate

_TERMS = 14  # of the power series; where it is used, the next term is below 1/14! = 1e-11
_LAST_STEP = 1e-7  # convergence is quadratic, so this step leaves an error near 1e-14


class _Work(NamedTuple):
    """Scratch space, with one element per subject unless stated."""

    arm: Floats  # each subject's arm
    residual: Floats  # α̂·(y − mⱼ)
    share: Floats  # each subject's share of the arm's Σ exp(α̂y)
    series: Floats  # (arms, _TERMS): Σ share·residualᵐ/m!
    deaths: Floats  # (arms,)
    change: Floats  # α̂₍₋ᵢ₎/α̂ − 1
    step: Floats
    subjects: Floats  # (4, n)
    starts: Ints  # of the arms once a subject is left out


def estimate_shapes(
    log_time: Floats, event: Floats, starts: Ints, jackknife: bool
) -> tuple[Floats, Floats]:
    """1/σ̂ and 1/σ_J for each row; NaN where there is none. Without `jackknife`, 1/σ̂ twice."""
    (trials, n), arms = log_time.shape, len(starts) - 1
    work = _Work(
        arm=np.repeat(np.arange(arms, dtype=float), np.diff(starts)),
        residual=np.empty(n),
        share=np.empty(n),
        series=np.empty((arms, _TERMS)),
        deaths=np.empty(arms),
        change=np.empty(n),
        step=np.empty(n),
        subjects=np.empty((4, n)),
        starts=starts.copy(),
    )
    mle, corrected = np.empty((2, trials))
    _estimate_shapes(log_time, event, starts, jackknife, work, mle, corrected)
    return mle, corrected


@entry
def _estimate_shapes(
    log_time: Floats,
    event: Floats,
    starts: Ints,
    jackknife: bool,
    work: _Work,
    mle: Floats,
    corrected: Floats,
) -> None:
    for trial in range(len(log_time)):
        y, seen = log_time[trial], event[trial]
        alpha = _solve(y, seen, starts, work.deaths, work.residual, work.share)
        mle[trial] = corrected[trial] = alpha
        if jackknife and alpha > 0.0:
            reach = _expand(alpha, starts, work)
            _solve_by_series(seen, work)
            sigma = jackknife_estimate(
                len(y), 1.0, _summed_change(y, seen, starts, alpha, reach, work)
            )
            corrected[trial] = alpha / sigma if sigma > 0.0 else np.nan


@formula
def _next_root(at: float, events: float, mean: float, variance: float) -> float:
    """The positive root of events/α = mean + variance·(α − at)."""
    intercept = mean - variance * at
    return 2.0 * events / (intercept + math.sqrt(intercept * intercept + 4.0 * variance * events))


@kernel
def _solve(
    y: Floats, event: Floats, starts: Ints, deaths: Floats, gap: Floats, tilt: Floats
) -> float:
    """The root of the profile score, or NaN. Leaves each y − (its arm's largest y) in `gap`."""
    for j in range(len(deaths)):
        arm_y, arm_gap = y[starts[j] : starts[j + 1]], gap[starts[j] : starts[j + 1]]
        largest = -np.inf
        for i in range(len(arm_y)):
            largest = max(largest, arm_y[i])
        for i in range(len(arm_y)):
            arm_gap[i] = arm_y[i] - largest
        deaths[j] = total(event[starts[j] : starts[j + 1]])
    events, shortfall = total(deaths), -dot(event, gap)
    if not shortfall > 1e-13:
        return np.nan
    low, high = events / shortfall, np.inf
    alpha = 1.7 * low
    for _ in range(200):
        for i in range(len(y)):
            tilt[i] = vector_exp(alpha * gap[i])
        mean, variance = shortfall, 0.0
        for j in range(len(deaths)):
            if deaths[j] > 0.0:
                weight, arm_gap = tilt[starts[j] : starts[j + 1]], gap[starts[j] : starts[j + 1]]
                scale = 1.0 / total(weight)
                first = dot(weight, arm_gap) * scale
                mean += deaths[j] * first
                variance += deaths[j] * (dot3(weight, arm_gap, arm_gap) * scale - first * first)
        proposal = _next_root(alpha, events, mean, variance)
        if abs(proposal - alpha) < _LAST_STEP * alpha:
            return proposal
        low, high = (alpha, high) if proposal > alpha else (low, alpha)
        alpha = proposal if low < proposal < high else min(0.5 * (low + high), 4.0 * low)
    return np.nan


@kernel
def _expand(alpha: float, starts: Ints, work: _Work) -> float:
    """Expand each arm's Σ exp(αy) about α̂. Returns how far α/α̂ − 1 may go from zero."""
    for i in range(len(work.share)):
        work.residual[i] *= alpha
        work.share[i] = vector_exp(work.residual[i])
    largest = 0.0
    for j in range(len(work.deaths)):
        share = work.share[starts[j] : starts[j + 1]]
        residual = work.residual[starts[j] : starts[j + 1]]
        scale = 1.0 / total(share)
        centre = dot(share, residual) * scale
        for i in range(len(share)):
            share[i] *= scale
            residual[i] -= centre
            largest = max(largest, abs(residual[i]))
    term = work.subjects[0]
    for i in range(len(term)):
        term[i] = work.share[i]
    for power in range(_TERMS):
        for j in range(len(work.deaths)):
            work.series[j, power] = total(term[starts[j] : starts[j + 1]])
        scale = 1.0 / (power + 1)
        for i in range(len(term)):
            term[i] *= work.residual[i] * scale
    return 1.0 / largest


@formula
def _arm_sums(series: Floats, change: float) -> tuple[float, float, float]:
    """The power series and its first two derivatives, by Horner's rule."""
    value, slope, half_curvature = 0.0, 0.0, 0.0
    for power in range(_TERMS):
        half_curvature = half_curvature * change + slope
        slope = slope * change + value
        value = value * change + series[_TERMS - 1 - power]
    return value, slope, 2.0 * half_curvature


@kernel
def _solve_by_series(event: Floats, work: _Work) -> None:
    """Iterate all the leave-one-out fits side by side, which is what lets them use SIMD."""
    own, mean, variance = work.subjects[0], work.subjects[1], work.subjects[2]
    residual, change, step = work.residual, work.change, work.step
    events, residual_sum = total(work.deaths), dot(event, residual)
    fill(change, 0.0)
    for _ in range(5):
        for i in range(len(own)):
            own[i] = work.share[i] * vector_exp(change[i] * residual[i])
            mean[i] = event[i] * residual[i] - residual_sum
            variance[i] = 0.0
        for j in range(len(work.deaths)):
            if work.deaths[j] > 0.0:
                _add_arm(float(j), work.deaths[j], work.series[j], event, work)
        for i in range(len(own)):
            step[i] = _next_root(1.0 + change[i], events - event[i], mean[i], variance[i])
            step[i] -= 1.0 + change[i]
            change[i] += step[i]
        if dot(step, step) < _LAST_STEP**2:
            break


@formula
def _add_arm(arm: float, deaths: float, series: Floats, event: Floats, work: _Work) -> None:
    """Add one arm's terms to every leave-one-out score, less the subject who is left out."""
    own, mean, variance = work.subjects[0], work.subjects[1], work.subjects[2]
    for i in range(len(own)):
        member = 1.0 if work.arm[i] == arm else 0.0
        removed, residual = member * own[i], work.residual[i]
        value, slope, curvature = _arm_sums(series, work.change[i])
        scale = 1.0 / (value - removed)
        first = (slope - removed * residual) * scale
        second = (curvature - removed * residual * residual) * scale
        remaining = deaths - member * event[i]
        mean[i] += remaining * first
        variance[i] += remaining * (second - first * first)


@kernel
def _summed_change(
    y: Floats, event: Floats, starts: Ints, alpha: float, reach: float, work: _Work
) -> float:
    """Σ(σ̂₍₋ᵢ₎/σ̂ − 1). Fits for which the series cannot be trusted are made from the data."""
    n, result = len(y), 0.0
    other_y, other_event = work.subjects[0][: n - 1], work.subjects[1][: n - 1]
    for i in range(n):
        change = work.change[i]
        if not (abs(change) < reach and abs(work.step[i]) < _LAST_STEP and work.share[i] < 0.99):
            for other in range(n - 1):
                source = other if other < i else other + 1
                other_y[other] = y[source]
                other_event[other] = event[source]
            for j in range(len(starts)):
                work.starts[j] = starts[j] - 1 if starts[j] > i else starts[j]
            gap, tilt = work.subjects[2], work.subjects[3]
            change = _solve(other_y, other_event, work.starts, work.deaths, gap, tilt) / alpha - 1.0
        result -= change / (1.0 + change)
    return result
