"""Every strategy for batches of data sets with any model matrix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.compiled import dot, entry, fill, formula, kernel
from mcpmod.weibull.corrections import (
    Local,
    Sample,
    covariance,
    local_space,
    move_to,
    solve_firth,
    subtract_bias,
)
from mcpmod.weibull.likelihood import (
    Newton,
    factor_information,
    jackknife_shape,
    log_likelihood,
    maximise_afresh,
    newton_space,
    remove_trend,
)
from mcpmod.weibull.linalg import combine, solve_lower
from mcpmod.weibull.strategies import (
    COX_SNELL,
    FIRTH,
    OBSERVED,
    SIGMA_JACKKNIFE,
    Cause,
    Sigma,
    sigma_rule,
    strategy_table,
)
from mcpmod.weibull.weights import chance_of_fewer, limit_weights


class RegressionFits(NamedTuple):
    """Estimates and covariances. After `Cause.COVARIANCE` both are kept; otherwise NaN."""

    coef: Floats  # (sets, strategies, p)
    cov: Floats  # (sets, strategies, p, p)
    cause: Ints  # (sets, strategies): a `Cause`
    sigma: Floats  # (sets,): the σ that the corrections use
    sigma_mle: Floats  # (sets,): the σ of the maximum likelihood fit


class _Work(NamedTuple):
    """Scratch space."""

    trend: Floats  # (p,): the least-squares coefficients
    theta: Floats  # (p + 1,): the MLE
    trial: Floats  # (p + 1,)
    step: Floats  # (p,)
    padded: Floats  # (n,)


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
) -> RegressionFits:
    """Fit each data set. `x` is (sets, n, p); the other arrays broadcast to (sets, n)."""
    sets, n, p = x.shape
    columns = np.empty((sets, p + 1, n))
    columns[:, :p], columns[:, p] = x.transpose(0, 2, 1), -log_time
    size = sets, len(strategies)
    fits = RegressionFits(
        coef=np.full((*size, p), np.nan),
        cov=np.full((*size, p, p), np.nan),
        cause=np.empty(size, dtype=np.int64),
        sigma=np.empty(sets),
        sigma_mle=np.empty(sets),
    )
    work = _Work(np.empty(p), np.empty(p + 1), np.empty(p + 1), np.empty(p), np.empty(n))
    method, known = sigma_rule(sigma)
    _fit_regressions(
        columns,
        event.astype(float),
        log_limit - log_time,
        stop_after,
        strategy_table(strategies, information),
        known,
        method == SIGMA_JACKKNIFE,
        newton_space(n, p),
        local_space(n, p),
        work,
        fits,
    )
    return fits


@entry
def _fit_regressions(
    all_columns: Floats,
    all_events: Floats,
    headroom: Floats,
    stop_after: int,
    strategies: Ints,
    known: float,
    jackknife: bool,
    newton: Newton,
    at: Local,
    work: _Work,
    fits: RegressionFits,
) -> None:
    """Overwrites its data. `headroom` is the log of each subject's limit over their time."""
    p, n = at.whitened.shape
    for row in range(len(all_columns)):
        columns, event, log_limit = all_columns[row], all_events[row], headroom[row]
        remove_trend(columns, work.trend, newton)
        for i in range(n):
            log_limit[i] -= columns[p, i]
        mle_cause = maximise_afresh(columns, event, work.theta, known, newton)
        has_sigma = mle_cause in (Cause.NONE.value, Cause.NO_FINITE_ESTIMATE.value)
        alpha = float(work.theta[p]) if has_sigma else np.nan
        fits.sigma_mle[row] = 1.0 / alpha
        if jackknife and has_sigma:
            alpha = jackknife_shape(columns, event, work.theta, newton)
        fits.sigma[row] = 1.0 / alpha
        limit_first = 1.0
        if stop_after > 0:
            limit_first = _chance_limit_first(columns, log_limit, alpha, stop_after, work, at)
        sample = Sample(columns, event, log_limit, alpha, limit_first, stop_after / n)
        current = -1  # the estimator at whose estimate `at` stands
        located = Cause.NONE.value
        for s in range(len(strategies)):
            estimator, coef, cov = strategies[s, 0], fits.coef[row, s], fits.cov[row, s]
            if mle_cause != Cause.NONE.value and not (has_sigma and estimator == FIRTH):
                cause = mle_cause
            elif strategies[s, 1] == OBSERVED:
                free = p + 1 if math.isnan(known) else p
                cause = _observed(columns, event, free, newton, work, coef, cov)
            elif not alpha > 0.0:
                cause = Cause.JACKKNIFE.value
            else:
                if estimator != current:
                    located = _locate(estimator, sample, mle_cause, newton, at, work)
                    current = estimator
                cause = located
                if cause == Cause.NONE.value:
                    for a in range(p):
                        coef[a] = work.trend[a] + work.trial[a] / alpha
                    if not covariance(at, strategies[s], alpha, cov):
                        cause = Cause.COVARIANCE.value
            fits.cause[row, s] = cause


@formula
def _chance_limit_first(
    columns: Floats, log_limit: Floats, alpha: float, stop_after: int, work: _Work, at: Local
) -> float:
    """The chance, at the MLE, that the time limits come before the last event needed."""
    p = len(work.trend)
    combine(columns, work.theta[:p], at.eta)
    for i in range(len(log_limit)):
        at.eta[i] = limit_weights(alpha * (log_limit[i] - at.eta[i] / work.theta[p]))[0]
    return chance_of_fewer(at.eta, stop_after, work.padded)


@formula
def _locate(
    estimator: int, sample: Sample, mle_cause: int, newton: Newton, at: Local, work: _Work
) -> int:
    """Put an estimator's γ into `work.trial`, move `at` there, and return a `Cause`."""
    p, n = at.whitened.shape
    gamma = work.trial[:p]
    for a in range(p):
        gamma[a] = work.theta[a] * sample.alpha / work.theta[p]
    if estimator == COX_SNELL:
        if not move_to(sample, gamma, at):
            return Cause.NO_CONVERGENCE.value
        subtract_bias(at, gamma)
    elif estimator == FIRTH:
        if mle_cause != Cause.NONE.value:
            # A fraction of an event for everybody gives a finite place to start.
            for i in range(n):
                work.padded[i] = sample.event[i] + 0.5 * p / n
            maximise_afresh(sample.columns, work.padded, work.trial, sample.alpha, newton)
        if not solve_firth(sample, gamma, at, work.step):
            return Cause.NO_CONVERGENCE.value if mle_cause == Cause.NONE.value else mle_cause
    return Cause.NONE.value if move_to(sample, gamma, at) else Cause.NO_CONVERGENCE.value


@kernel
def _observed(
    columns: Floats,
    event: Floats,
    free: int,
    newton: Newton,
    work: _Work,
    coef: Floats,
    cov: Floats,
) -> int:
    """The MLE with its block of the inverse observed information, by the chain rule for γ/α."""
    p, theta = len(coef), work.theta
    log_likelihood(columns, event, theta, newton)
    definite = factor_information(columns, event, theta, free, newton)
    for a in range(p):
        coef[a] = work.trend[a] + theta[a] / theta[p]
        _whitened_gradient(theta, a, newton.information, newton.refit, free)
        for b in range(a + 1):
            _whitened_gradient(theta, b, newton.information, newton.step, free)
            cov[a, b] = cov[b, a] = dot(newton.refit[:free], newton.step[:free])
    return Cause.NONE.value if definite else Cause.COVARIANCE.value


@formula
def _whitened_gradient(theta: Floats, a: int, factor: Floats, out: Floats, free: int) -> None:
    p = len(theta) - 1
    fill(out, 0.0)
    out[a], out[p] = 1.0 / theta[p], -theta[a] / theta[p] ** 2
    solve_lower(factor, out[:free])
