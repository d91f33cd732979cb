"""Every strategy for batches of trials with one mean per arm, where each correction is a scalar."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.compiled import dot, dot3, entry, fill, formula, kernel, total, vector_exp
from mcpmod.weibull.arm_sigma import estimate_shapes
from mcpmod.weibull.limits import Limits
from mcpmod.weibull.strategies import (
    COX_SNELL,
    FIRTH,
    OBSERVED,
    SECOND_ORDER,
    SIGMA_JACKKNIFE,
    SIGMA_KNOWN,
    Cause,
    Sigma,
    sigma_rule,
    strategy_table,
)
from mcpmod.weibull.weights import (
    bias_weight,
    chance_of_fewer,
    combine_deltas,
    delta1_weight,
    delta2_weight,
    hybrid_weights,
    limit_weights,
)


class ArmFits(NamedTuple):
    """Estimates of log λ by arm.

    The precision, the inverse of the covariance, can say that an arm has no weight: MLE gives an
    arm without events an infinite mean and a zero row. Where a strategy fails, all of it is zero.
    """

    mean: Floats  # (trials, strategies, arms)
    precision: Floats  # (trials, strategies, arms, arms)
    cause: Ints  # (trials, strategies): a `Cause`
    sigma: Floats  # (trials, strategies): the σ in the covariance
    events: Floats  # (trials, arms)


class _Follow(NamedTuple):
    """How one arm was followed up."""

    log_time: Floats
    mass: Floats
    random: bool
    limit_first: float
    event_share: float


class _Work(NamedTuple):
    """Scratch space. By arm: the MLE, log Σ exp(αy) at the working α, and Σ z·exp(z)."""

    mle: Floats
    log_exposure: Floats
    cross: Floats
    subjects: Floats  # (2, n)


def fit_arms(
    log_time: Floats,
    event: Flags,
    sizes: Ints,
    limits: Limits,
    strategies: Sequence[str],
    sigma: Sigma,
) -> ArmFits:
    """Fit each row of (trials, subjects), whose columns are sorted by arm."""
    (trials, n), arms = log_time.shape, len(sizes)
    starts = np.concatenate([[0], np.cumsum(sizes)])
    seen = event.astype(float)
    method, known = sigma_rule(sigma)
    if method == SIGMA_KNOWN:
        mle_shape = shape = np.full(trials, known)
    else:
        mle_shape, shape = estimate_shapes(log_time, seen, starts, method == SIGMA_JACKKNIFE)
    size = trials, len(strategies)
    fits = ArmFits(
        mean=np.full((*size, arms), np.nan),
        precision=np.zeros((*size, arms, arms)),
        cause=np.empty(size, dtype=np.int64),
        sigma=np.empty(size),
        events=np.empty((trials, arms)),
    )
    work = _Work(np.empty(arms), np.empty(arms), np.empty(arms), np.empty((2, n)))
    table, joint = strategy_table(strategies), method != SIGMA_KNOWN
    _fit_arms(log_time, seen, starts, limits, table, mle_shape, shape, joint, work, fits)
    return fits


@entry
def _fit_arms(
    log_time: Floats,
    event: Floats,
    starts: Ints,
    limits: Limits,
    strategies: Ints,
    mle_shape: Floats,
    shape: Floats,
    joint: bool,
    work: _Work,
    fits: ArmFits,
) -> None:
    for trial in range(len(log_time)):
        deaths, alpha = fits.events[trial], shape[trial]
        curvature = _summarise(
            log_time[trial], event[trial], starts, mle_shape[trial], alpha, deaths, work
        )
        limit_first = 1.0
        if limits.stop_after > 0:
            limit_first = _chance_limit_first(limits, trial, starts, alpha, work)
        for s in range(len(strategies)):
            mean, precision = fits.mean[trial, s], fits.precision[trial, s]
            observed = strategies[s, 1] == OBSERVED
            fits.sigma[trial, s] = 1.0 / (mle_shape[trial] if observed else alpha)
            if not mle_shape[trial] > 0.0:
                cause = Cause.NO_SIGMA.value
            elif observed:
                coupling = 1.0 / curvature if joint else 0.0
                cause = _observed(deaths, mle_shape[trial], coupling, work, mean, precision)
            elif not alpha > 0.0:
                cause = Cause.JACKKNIFE.value
            else:
                cause = _corrected(
                    strategies[s],
                    alpha,
                    deaths,
                    starts,
                    limits,
                    trial,
                    limit_first,
                    work,
                    mean,
                    precision,
                )
            fits.cause[trial, s] = cause
            if cause != Cause.NONE.value:
                for j in range(len(mean)):
                    mean[j] = np.nan
                    fill(precision[j], 0.0)


@kernel
def _summarise(
    y: Floats,
    event: Floats,
    starts: Ints,
    mle_shape: float,
    shape: float,
    deaths: Floats,
    work: _Work,
) -> float:
    """Reduce a trial to a few numbers per arm. Returns the observed information of log σ."""
    curvature = 0.0
    for j in range(len(deaths)):
        arm_y = y[starts[j] : starts[j + 1]]
        gap, tilt = work.subjects[0][: len(arm_y)], work.subjects[1][: len(arm_y)]
        deaths[j] = total(event[starts[j] : starts[j + 1]])
        largest = -np.inf
        for i in range(len(arm_y)):
            largest = max(largest, arm_y[i])
        for i in range(len(arm_y)):
            tilt[i] = vector_exp(shape * (arm_y[i] - largest))
        work.log_exposure[j] = shape * largest + math.log(total(tilt))
        for i in range(len(arm_y)):
            gap[i] = mle_shape * (arm_y[i] - largest)
            tilt[i] = vector_exp(gap[i])
        work.mle[j], work.cross[j] = np.inf, 0.0
        if deaths[j] > 0.0:
            exposure = total(tilt)
            offset = math.log(exposure / deaths[j])  # the standardised residual z is gap − offset
            first, second = dot(tilt, gap) / exposure, dot3(tilt, gap, gap) / exposure
            work.mle[j] = largest + offset / mle_shape
            work.cross[j] = deaths[j] * (first - offset)
            curvature += deaths[j] * (1.0 + second - offset * (2.0 * first - offset))
    return curvature


@kernel
def _chance_limit_first(
    limits: Limits, trial: int, starts: Ints, alpha: float, work: _Work
) -> float:
    """The chance, at the MLE, that a common time limit comes before the last event needed."""
    limit = limits.log_time[min(trial, len(limits.log_time) - 1), 0]
    if limit == np.inf:
        return 0.0
    for j in range(len(work.mle)):
        chance = limit_weights(alpha * (limit - work.mle[j]))[0]
        fill(work.subjects[0][starts[j] : starts[j + 1]], chance)
    return chance_of_fewer(work.subjects[0], limits.stop_after, work.subjects[1])


@formula
def _observed(
    deaths: Floats, alpha: float, coupling: float, work: _Work, mean: Floats, precision: Floats
) -> int:
    """The MLE, with the observed information that is left for the means once σ is estimated."""
    with_events = 0
    for j in range(len(deaths)):
        mean[j] = work.mle[j]
        if deaths[j] > 0.0:
            with_events += 1
        for other in range(len(deaths)):
            own = deaths[j] if other == j else 0.0
            precision[j, other] = alpha**2 * (own - coupling * work.cross[j] * work.cross[other])
    return Cause.NONE.value if with_events > 1 else Cause.NO_FINITE_ESTIMATE.value


@formula
def _corrected(
    strategy: Ints,
    alpha: float,
    deaths: Floats,
    starts: Ints,
    limits: Limits,
    trial: int,
    limit_first: float,
    work: _Work,
    mean: Floats,
    precision: Floats,
) -> int:
    """Any strategy that rests on the expected information, arm by arm."""
    log_time = limits.log_time[min(trial, len(limits.log_time) - 1)]
    mass = limits.mass[min(trial, len(limits.mass) - 1)]
    event_share = limits.stop_after / starts[len(deaths)]
    cause = Cause.NONE.value
    for j in range(len(deaths)):
        first, last, n = limits.spans[j, 0], limits.spans[j, 1], starts[j + 1] - starts[j]
        follow = _Follow(
            log_time[first:last], mass[first:last], limits.random, limit_first, event_share
        )
        eta = alpha * work.mle[j]
        if strategy[0] == FIRTH:
            eta = _firth_root(follow, alpha, deaths[j], work.log_exposure[j])
        elif strategy[0] == COX_SNELL:
            w, _, w1, _ = _mean_weights(follow, alpha, eta)
            eta += 0.5 * bias_weight(w, w1) / (n * w * w)  # less the bias, equation (11)
        if not math.isfinite(eta):
            return Cause.NO_CONVERGENCE.value if deaths[j] > 0.0 else Cause.NO_FINITE_ESTIMATE.value
        variance = _variance(_mean_weights(follow, alpha, eta), n, strategy)
        if not 0.0 < variance < np.inf:
            cause = Cause.COVARIANCE.value
        mean[j], precision[j, j] = eta / alpha, alpha * alpha / variance
    return cause


@kernel
def _mean_weights(follow: _Follow, alpha: float, eta: float) -> tuple[float, float, float, float]:
    """The means of w, w², w1 and w2 over an arm's subjects."""
    w = w_squared = w1 = w2 = 0.0
    for m in range(len(follow.mass)):
        mass = follow.mass[m]
        if mass > 0.0:
            weights = limit_weights(alpha * follow.log_time[m] - eta)
            own, own1, own2 = hybrid_weights(weights, follow.limit_first, follow.event_share)
            w += mass * own
            w_squared += mass * own * own
            w1 += mass * own1
            w2 += mass * own2
    return w, w * w if follow.random else w_squared, w1, w2


@formula
def _variance(weights: tuple[float, float, float, float], n: int, strategy: Ints) -> float:
    """K⁻¹, equation (5), or Cov₂, equation (13), of one arm's η. Z is 1/(nw) within an arm."""
    w, w_squared, w1, w2 = weights
    first_order = 1.0 / (n * w)
    if strategy[1] != SECOND_ORDER:
        return first_order
    delta1 = delta1_weight(w, w_squared, w1, w2, strategy[2]) / w
    delta2 = delta2_weight(w, w1, w, w1) / (w * w)
    delta3 = w1 * bias_weight(w, w1) / (w * w)
    return first_order + first_order**2 * combine_deltas(delta1, delta2, delta3, strategy[3])


@kernel
def _firth_root(follow: _Follow, alpha: float, deaths: float, log_exposure: float) -> float:
    """Firth's η, the root of equation (12), or NaN.

    In x = Σ exp(αy − η) the equation is x − d + ρ/2 = 0, where ρ = (w + 2·w1)/w lies in [−1, 1].
    So the root is within ½ of d. With d = 0 it exists only if ρ turns negative, as it does under
    a time limit; halving x until the sign changes finds out.
    """
    low, high = max(deaths - 0.5, 0.0) * (1.0 - 1e-9), (deaths + 0.5) * (1.0 + 1e-9)
    x = max(deaths, 0.25)
    for _ in range(80):
        w, _w_squared, w1, w2 = _mean_weights(follow, alpha, log_exposure - math.log(x))
        ratio = bias_weight(w, w1) / w
        score = x - deaths + 0.5 * ratio
        step = score / (1.0 - 0.5 * (bias_weight(w1, w2) - ratio * w1) / (w * x))
        if abs(step) < 1e-7 * x:
            return log_exposure - math.log(x - step)
        low, high = (low, x) if score > 0.0 else (x, high)
        x = x - step if low < x - step < high else 0.5 * (low + high)
    return np.nan
