"""Every strategy for batches of data sets with any model matrix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.jit import dot, entry, fill, formula, kernel
from mcpmod.kernels.weibull.corrections import (
    Local,
    Sample,
    covariance,
    local_space,
    move_to,
    solve_firth,
    subtract_bias,
)
from mcpmod.kernels.weibull.groups import find_groups
from mcpmod.kernels.weibull.jackknife import large_jackknife_shape
from mcpmod.kernels.weibull.likelihood import (
    Newton,
    factor_information,
    has_sigma,
    jackknife_shape,
    log_likelihood,
    maximise_afresh,
    newton_space,
    remove_trend,
)
from mcpmod.kernels.weibull.linalg import combine, solve_lower
from mcpmod.kernels.weibull.weights import limit_weights, probability_of_fewer
from mcpmod.strategies import (
    COX_SNELL,
    FIRTH,
    OBSERVED,
    SECOND_ORDER,
    SIGMA_JACKKNIFE,
    Failure,
    Sigma,
    sigma_rule,
    strategy_table,
)

# From either size on, plain refits cost more than `large_jackknife_shape`.
_MANY_SUBJECTS = 200
_MANY_COLUMNS = 10


class RegressionFits(NamedTuple):
    """Estimates and covariances. After `Failure.COVARIANCE` both are kept; otherwise NaN."""

    coef: Floats  # (sets, strategies, p)
    cov: Floats  # (sets, strategies, p, p)
    failure: Ints  # (sets, strategies): a `Failure`
    sigma: Floats  # (sets,): the σ that the corrections use
    sigma_mle: Floats  # (sets,): the σ of the maximum likelihood fit


class _SigmaRule(NamedTuple):
    """How σ is found."""

    known: float  # 1/σ, or NaN if it is to be estimated
    jackknife: bool
    shapes: Floats  # (sets,): 1/σ_J if it has been found already, or else empty


class _Work(NamedTuple):
    """Scratch space."""

    trend: Floats  # (p,): the least-squares coefficients
    theta: Floats  # (p + 1,): the MLE
    trial: Floats  # (p + 1,)
    step: Floats  # (p,)
    padded: Floats  # (n,)
    starts: Floats  # (n, p + 1): of the refits


def fit_regressions(
    x: Floats,
    log_time: Floats,
    event: Flags,
    log_limit: Floats,
    *,
    strategies: Sequence[str],
    sigma: Sigma,
    information: str,
    stop_after: int = 0,
    original: Floats | None = None,
) -> RegressionFits:
    """Fit each data set. `x` is (sets, n, p); the other arrays broadcast to (sets, n).

    Many groups, such as litters, are fast if each is a column of 0 and 1. If `x` is another basis
    of such a matrix, pass that as `original`, and at least the jackknife will be.
    """
    sets, n, p = x.shape
    log_time = np.broadcast_to(log_time, (sets, n))
    event = np.broadcast_to(event, (sets, n))
    method, known = sigma_rule(sigma)
    jackknife, shapes = method == SIGMA_JACKKNIFE, np.empty(0)
    if jackknife and (n >= _MANY_SUBJECTS or p >= _MANY_COLUMNS):
        matrices = x if original is None else original
        shapes = np.array(list(map(large_jackknife_shape, matrices, log_time, event)))
    columns = np.empty((sets, p + 1, n))
    columns[:, :p], columns[:, p] = x.transpose(0, 2, 1), -log_time
    seen, headroom = event.astype(float, order="C"), np.ascontiguousarray(log_limit - log_time)
    orders = [find_groups(matrix) for matrix in x] if p >= _MANY_COLUMNS else []
    for row, order in enumerate(orders):
        columns[row] = columns[row][np.ix_([*order.columns, p], order.rows)]
        seen[row], headroom[row] = seen[row, order.rows], headroom[row, order.rows]

    size, table = (sets, len(strategies)), strategy_table(strategies, information)
    fits = RegressionFits(
        coef=np.full((*size, p), np.nan),
        cov=np.full((*size, p, p), np.nan),
        failure=np.empty(size, dtype=np.int64),
        sigma=np.empty(sets),
        sigma_mle=np.empty(sets),
    )
    at = local_space(n, p, second_order=SECOND_ORDER in table[:, 1])
    work = _Work(*(np.empty(shape) for shape in (p, p + 1, p + 1, p, n, (n, p + 1))))
    rule = _SigmaRule(known, jackknife, shapes)
    _fit_regressions(
        columns, seen, headroom, stop_after, table, rule, newton_space(n, p), at, work, fits
    )

    for row, order in enumerate(orders):
        back = np.argsort(order.columns)
        fits.coef[row] = fits.coef[row][:, back]
        fits.cov[row] = fits.cov[row][:, back][:, :, back]
    return fits


@entry
def _fit_regressions(
    all_columns: Floats,
    all_events: Floats,
    headroom: Floats,
    stop_after: int,
    strategies: Ints,
    rule: _SigmaRule,
    newton: Newton,
    at: Local,
    work: _Work,
    fits: RegressionFits,
) -> None:
    """Overwrites its data. `headroom` is the log of each subject's limit over their time.

    Equals `paper.fit_strategy`.
    """
    p, n = at.whitened.shape
    for row in range(len(all_columns)):
        columns, event, log_limit = all_columns[row], all_events[row], headroom[row]
        remove_trend(columns, work.trend, newton)
        for i in range(n):
            log_limit[i] -= columns[p, i]
        mle_failure = maximise_afresh(columns, event, work.theta, rule.known, newton)
        alpha = float(work.theta[p]) if has_sigma(mle_failure) else np.nan
        fits.sigma_mle[row] = 1.0 / alpha
        if rule.jackknife and has_sigma(mle_failure):
            if len(rule.shapes) > 0:
                alpha = rule.shapes[row]
            else:
                alpha = jackknife_shape(columns, event, work.theta, newton, work.starts)
        fits.sigma[row] = 1.0 / alpha
        limit_first = 1.0
        if stop_after > 0:
            limit_first = _probability_limit_first(columns, log_limit, alpha, stop_after, work, at)
        sample = Sample(columns, event, log_limit, alpha, limit_first, stop_after / n)
        current = -1  # the estimator at whose estimate `at` stands
        located = Failure.NONE.value
        for s in range(len(strategies)):
            estimator, coef, cov = strategies[s, 0], fits.coef[row, s], fits.cov[row, s]
            if mle_failure != Failure.NONE.value and not (
                has_sigma(mle_failure) and estimator == FIRTH
            ):
                failure = mle_failure
            elif strategies[s, 1] == OBSERVED:
                free = p + 1 if math.isnan(rule.known) else p
                failure = _observed(sample, free, newton, at, work, coef, cov)
            elif not alpha > 0.0:
                failure = Failure.JACKKNIFE.value
            else:
                if estimator != current:
                    located = _locate(estimator, sample, mle_failure, newton, at, work)
                    current = estimator
                failure = located
                if failure == Failure.NONE.value:
                    for a in range(p):
                        coef[a] = work.trend[a] + work.trial[a] / alpha
                    if not covariance(at, strategies[s], alpha, cov):
                        failure = Failure.COVARIANCE.value
            fits.failure[row, s] = failure


@formula
def _probability_limit_first(
    columns: Floats, log_limit: Floats, alpha: float, stop_after: int, work: _Work, at: Local
) -> float:
    """The probability, at the MLE, that the time limits come before the last event needed."""
    p = len(work.trend)
    combine(columns, work.theta[:p], at.eta)
    for i in range(len(log_limit)):
        at.eta[i] = limit_weights(alpha * (log_limit[i] - at.eta[i] / work.theta[p]))[0]
    return probability_of_fewer(at.eta, stop_after, work.padded)


@formula
def _locate(
    estimator: int, sample: Sample, mle_failure: int, newton: Newton, at: Local, work: _Work
) -> int:
    """Put an estimator's γ into `work.trial`, move `at` there, and return a `Failure`."""
    p, n = at.whitened.shape
    gamma = work.trial[:p]
    for a in range(p):
        gamma[a] = work.theta[a] * sample.alpha / work.theta[p]
    if estimator == COX_SNELL:
        if not move_to(sample, gamma, at):
            return Failure.NO_CONVERGENCE.value
        subtract_bias(at, gamma)
    elif estimator == FIRTH:
        if mle_failure != Failure.NONE.value:
            # A fraction of an event for everybody gives a finite place to start.
            for i in range(n):
                work.padded[i] = sample.event[i] + 0.5 * p / n
            maximise_afresh(sample.columns, work.padded, work.trial, sample.alpha, newton)
        if not solve_firth(sample, gamma, at, work.step):
            return (
                Failure.NO_CONVERGENCE.value if mle_failure == Failure.NONE.value else mle_failure
            )
    return Failure.NONE.value if move_to(sample, gamma, at) else Failure.NO_CONVERGENCE.value


@kernel
def _observed(
    sample: Sample, free: int, newton: Newton, at: Local, work: _Work, coef: Floats, cov: Floats
) -> int:
    """The MLE with its block of the inverse observed information, by the chain rule for γ/α.

    Equals `paper.observed_covariance`.
    """
    p, theta, gradients = len(coef), work.theta, at.reduced
    log_likelihood(sample.columns, sample.event, theta, newton)
    definite = factor_information(sample.columns, sample.event, theta, free, newton)
    for a in range(p):
        coef[a] = work.trend[a] + theta[a] / theta[p]
        fill(gradients[a], 0.0)
        gradients[a, a] = 1.0 / theta[p]
        gradients[a, p] = -theta[a] / theta[p] ** 2
        solve_lower(newton.information, gradients[a][:free])
        for b in range(a + 1):
            cov[a, b] = cov[b, a] = dot(gradients[a][:free], gradients[b][:free])
    return Failure.NONE.value if definite else Failure.COVARIANCE.value
