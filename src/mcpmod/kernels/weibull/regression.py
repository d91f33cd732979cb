"""Every strategy for batches of data sets with any model matrix."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.jit import dot, entry, fill, formula, kernel, vector_exp
from mcpmod.kernels.lanes import Lanes, Mask, any_lane, from_lanes, lane_array, to_lanes, where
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
    Space,
    factor_information,
    float_array,
    has_sigma,
    log_likelihood,
    maximise_at_shape,
    maximise_jointly,
    newton_space,
    remove_trend,
)
from mcpmod.kernels.weibull.linalg import combine, solve_lower
from mcpmod.kernels.weibull.refits import jackknife_shape
from mcpmod.kernels.weibull.weights import limit_weights, probability_of_fewer
from mcpmod.progress import interruptibly
from mcpmod.strategies import (
    COX_SNELL,
    FIRTH,
    OBSERVED,
    SECOND_ORDER,
    SIGMA_JACKKNIFE,
    SIGMA_KNOWN,
    Failure,
    Sigma,
    sigma_rule,
    strategy_table,
)

# From either size on, plain refits cost more than `large_jackknife_shape`.
_MANY_SUBJECTS = 200
_MANY_COLUMNS = 10
_LONG_FIT = 2_000_000  # subjects times squared columns, from which a fit may take a second
_SIGMA_GIVEN = -1  # the method once that has found σ_J


class RegressionFits(NamedTuple):
    """Estimates and covariances. After `Failure.COVARIANCE` both are kept; otherwise NaN."""

    coef: Floats  # (sets, strategies, p)
    cov: Floats  # (sets, strategies, p, p)
    failure: Ints  # (sets, strategies): a `Failure`
    sigma: Floats  # (sets,): the σ that the corrections use
    sigma_mle: Floats  # (sets,): the σ of the maximum likelihood fit


class _SigmaRule(NamedTuple):
    """How σ is found."""

    method: int
    shapes: Floats  # (sets,): 1/σ if it is known or given


class _Work(NamedTuple):
    """Scratch space."""

    trend: Floats  # (p,): the least-squares coefficients
    theta: Floats  # (p + 1,): the MLE
    trial: Floats  # (p + 1,)
    step: Floats  # (p,)
    padded: Floats  # (n,)
    starts: Floats  # (n, p + 2): of the refits


def fit_regression(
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
    """Fit one data set. The result lacks the axis of the sets.

    Many groups, such as litters, are fast if each is a column of 0 and 1. If `x` is another basis
    of such a matrix, pass that as `original`, and at least the jackknife will be.
    """
    n, p = x.shape
    rule = _sigma_rule(
        sigma, (x if original is None else original)[None], log_time[None], event[None]
    )
    rows, columns = find_groups(x)[:2] if p >= _MANY_COLUMNS else (np.arange(n), np.arange(p))
    x, headroom = x[np.ix_(rows, columns)], log_limit - log_time
    arrays = _arrange(x[None], log_time[None, rows], event[None, rows], headroom[None, rows])
    fits = _fit(float_array, arrays, rule, strategy_table(strategies, information), stop_after)
    coef, cov, *others = (array[0] for array in _without_failed(fits))
    back = np.argsort(columns)
    return RegressionFits(coef[:, back], cov[:, back][:, :, back], *others)


def fit_regressions(
    x: Floats,
    log_time: Floats,
    event: Flags,
    log_limit: Floats,
    *,
    strategies: Sequence[str],
    sigma: Sigma,
    information: str,
) -> RegressionFits:
    """Fit a batch, with a data set in each lane. `x` is (sets, n, p), and the times (sets, n)."""
    rule = _sigma_rule(sigma, x, log_time, event)
    arrays = [to_lanes(array) for array in _arrange(x, log_time, event, log_limit - log_time)]
    rule = rule._replace(shapes=to_lanes(rule.shapes))
    fits = _fit(lane_array, arrays, rule, strategy_table(strategies, information), 0)
    return _without_failed(RegressionFits._make(from_lanes(array, len(x)) for array in fits))


def _sigma_rule(sigma: Sigma, x: Floats, log_time: Floats, event: Flags) -> _SigmaRule:
    method, known = sigma_rule(sigma)
    _, n, p = x.shape
    if method == SIGMA_JACKKNIFE and (n >= _MANY_SUBJECTS or p >= _MANY_COLUMNS):
        shapes = np.array(list(map(large_jackknife_shape, x, log_time, event)))
        return _SigmaRule(_SIGMA_GIVEN, shapes)
    return _SigmaRule(method, np.full(len(x), known))


def _arrange(x: Floats, log_time: Floats, event: Flags, headroom: Floats) -> list[Floats]:
    """Copies of the data, as the kernel takes them."""
    sets, n, p = x.shape
    columns = np.empty((sets, p + 1, n))
    columns[:, :p], columns[:, p] = x.transpose(0, 2, 1), -log_time
    return [columns, event.astype(float, order="C"), np.array(headroom, order="C")]


def _fit(
    space: Space, data: list[Any], rule: _SigmaRule, strategies: Ints, stop_after: int
) -> RegressionFits:
    """Call the kernel with arrays from `space`."""
    columns, event, headroom = data
    (sets, n), p = event.shape, columns.shape[1] - 1
    size = sets, len(strategies)
    fits = RegressionFits(
        space(*size, p), space(*size, p, p), space(*size), space(sets), space(sets)
    )
    at = local_space(space, n, p, second_order=SECOND_ORDER in strategies[:, 1])
    refits = n if rule.method == SIGMA_JACKKNIFE else 0
    work = _Work(space(p), space(p + 1), space(p + 1), space(p), space(n), space(refits, p + 2))
    newton = newton_space(space, n, p)
    arguments = columns, event, headroom, stop_after, strategies, rule, newton, at, work, fits
    if n * p * p < _LONG_FIT:
        _fit_regressions(*arguments)
    else:
        interruptibly(_fit_regressions, *arguments)
    return fits


def _without_failed(fits: RegressionFits) -> RegressionFits:
    failure = fits.failure.astype(np.int64)
    failed = (failure != Failure.NONE) & (failure != Failure.COVARIANCE)
    fits.coef[failed] = fits.cov[failed] = np.nan
    return fits._replace(failure=failure)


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
        if rule.method == SIGMA_KNOWN:
            known = rule.shapes[row]
            mle_failure = maximise_at_shape(columns, event, work.theta, known, known > 0.0, newton)
        else:
            mle_failure = maximise_jointly(columns, event, work.theta, newton)
        fitted = has_sigma(mle_failure)
        alpha = where(fitted, work.theta[p], np.nan)
        fits.sigma_mle[row] = 1.0 / alpha
        if rule.method == _SIGMA_GIVEN:
            alpha = where(fitted, rule.shapes[row], np.nan)
        elif rule.method == SIGMA_JACKKNIFE:
            alpha = jackknife_shape(columns, event, work.theta, fitted, newton, work.starts)
        fits.sigma[row] = 1.0 / alpha
        limit_first = 1.0
        if stop_after > 0:
            limit_first = _probability_limit_first(columns, log_limit, alpha, stop_after, work, at)
        sample = Sample(columns, event, log_limit, alpha, limit_first, stop_after / n)
        current, located = -1, mle_failure  # the estimator at whose estimate `at` stands
        for s in range(len(strategies)):
            estimator, coef, cov = strategies[s, 0], fits.coef[row, s], fits.cov[row, s]
            if strategies[s, 1] == OBSERVED:
                free = p if rule.method == SIGMA_KNOWN else p + 1
                failure, definite = (
                    mle_failure,
                    _observed(sample, free, newton, at, work, coef, cov),
                )
            else:
                if estimator != current:
                    located = _locate(estimator, sample, mle_failure, newton, at, work)
                    current = estimator
                for a in range(p):
                    coef[a] = work.trend[a] + work.trial[a] / alpha
                failure, definite = located, covariance(at, strategies[s], alpha, cov)
            fits.failure[row, s] = _or_else(failure, ~definite, Failure.COVARIANCE.value)


@formula
def _or_else(failure: Lanes, condition: Mask, other: Lanes) -> Lanes:
    """The failure so far, or else another where the condition holds."""
    return where((failure == Failure.NONE.value) & condition, other, failure)


@formula
def _probability_limit_first(
    columns: Floats, log_limit: Floats, alpha: Lanes, stop_after: int, work: _Work, at: Local
) -> Lanes:
    """The probability, at the MLE, that the time limits come before the last event needed."""
    p = len(work.trend)
    combine(columns, work.theta[:p], at.eta)
    for i in range(len(log_limit)):
        hazard = vector_exp(alpha * (log_limit[i] - at.eta[i] / work.theta[p]))
        at.eta[i] = limit_weights(hazard)[0]
    return probability_of_fewer(at.eta, stop_after, work.padded)


@formula
def _locate(
    estimator: int,
    sample: Sample,
    mle_failure: Lanes,
    newton: Newton,
    at: Local,
    work: _Work,
) -> Lanes:
    """Put an estimator's γ into `work.trial`, move `at` there, and return a `Failure`."""
    p, n = at.whitened.shape
    gamma, failure = work.trial[:p], mle_failure
    if estimator == FIRTH:  # which alone may be finite where the MLE is not
        failure = where(has_sigma(failure), Failure.NONE.value, failure)
    failure = _or_else(failure, ~(sample.alpha > 0.0), Failure.JACKKNIFE.value)
    for a in range(p):
        gamma[a] = work.theta[a] * sample.alpha / work.theta[p]
    if estimator == COX_SNELL:
        failure = _or_else(failure, ~move_to(sample, gamma, at), Failure.NO_CONVERGENCE.value)
        subtract_bias(at, gamma)
    elif estimator == FIRTH:
        wanted = failure == Failure.NONE.value
        infinite = wanted & (mle_failure != Failure.NONE.value)
        if any_lane(infinite):
            # A fraction of an event for everybody gives a finite place to start.
            for i in range(n):
                work.padded[i] = sample.event[i] + 0.5 * p / n
            maximise_at_shape(
                sample.columns, work.padded, work.trial, sample.alpha, infinite, newton
            )
        no_root = where(infinite, mle_failure, Failure.NO_CONVERGENCE.value)
        failure = _or_else(failure, ~solve_firth(sample, gamma, wanted, at, work.step), no_root)
    return _or_else(failure, ~move_to(sample, gamma, at), Failure.NO_CONVERGENCE.value)


@kernel
def _observed(
    sample: Sample, free: int, newton: Newton, at: Local, work: _Work, coef: Floats, cov: Floats
) -> Mask:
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
        gradients[a, p] = -theta[a] / (theta[p] * theta[p])
        solve_lower(newton.information, gradients[a][:free])
        for b in range(a + 1):
            cov[a, b] = cov[b, a] = dot(gradients[a][:free], gradients[b][:free])
    return definite
