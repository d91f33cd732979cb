"""Maximum likelihood for any family, with exact, right-censored and interval-censored times.

A subject's log time lies in (lower, upper]. Equal bounds are an exact time, an upper bound of inf
is right censoring, and a lower one of −inf is an event before the first inspection. With
z = αy − xᵀγ at each bound, a subject adds log f(z) + log α if the time is exact, and otherwise
log(S(z_lower) − S(z_upper)). Both are concave in (γ, α) = (β/σ, 1/σ).
"""

from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.survival.families import Family
from mcpmod.strategies import Failure

_HIGHEST = 300.0  # of z, so that the square of its exponential is finite
_SHARPEST = 1e4  # α times the standard deviation of the log times, past which σ counts as zero


class Terms(NamedTuple):
    """By subject: the log-likelihood without log α, its score, and its observed information.

    The parameters are η = xᵀγ, and a factor a that multiplies both residuals and stands at 1.
    """

    value: Floats
    eta: Floats
    a: Floats
    eta_eta: Floats
    eta_a: Floats
    a_a: Floats


class LikelihoodFit(NamedTuple):
    """The maximum, or after a `failure` the point at which the search gave up."""

    coef: Floats
    sigma: float
    failure: Failure


def likelihood_terms(family: Family, z_lower: Floats, z_upper: Floats) -> Terms:
    """The terms at the standardised residuals of both bounds."""
    exact = z_lower == z_upper
    between = np.isfinite(z_upper) & ~exact
    count = exact.astype(float)
    if not between.any():  # the usual case, which needs a third of the work
        z = np.minimum(z_lower, _HIGHEST)
        value, slope, curvature = np.where(exact, family.log_density(z), family.log_survival(z))
        bend = z * curvature
        return Terms(value, -slope, z * slope + count, -curvature, bend, count - z * bend)
    started = np.isfinite(z_lower)
    low = np.where(started, np.minimum(z_lower, _HIGHEST), 0.0)
    high = np.where(between, np.minimum(z_upper, _HIGHEST), 0.0)
    at_low = np.where(exact, family.log_density(low), family.log_survival(low))
    value, slope_l, curvature_l = np.where(started, at_low, 0.0)
    value_u, slope_u, curvature_u = family.log_survival(high)
    gap = np.where(between, np.maximum(value - value_u, 1e-100), np.inf)
    inside = -np.expm1(-gap)  # P(event by the upper bound | none by the lower)
    odds = np.exp(-gap) / inside
    bend = odds * (1 + odds)
    # The derivatives in z_lower (l) and z_upper (u).
    d_l, d_u = slope_l * (1 + odds), -slope_u * odds
    d_ll = curvature_l * (1 + odds) - slope_l * slope_l * bend
    d_lu = slope_l * slope_u * bend
    d_uu = -curvature_u * odds - slope_u * slope_u * bend
    return Terms(
        value=value + np.log(inside),
        eta=-(d_l + d_u),
        a=low * d_l + high * d_u + count,
        eta_eta=-(d_ll + 2 * d_lu + d_uu),
        eta_a=low * (d_ll + d_lu) + high * (d_lu + d_uu),
        a_a=count - (low * low * d_ll + 2 * low * high * d_lu + high * high * d_uu),
    )


def information(x: Any, terms: Terms) -> Floats:
    """The observed information of (γ, a). `x` may be a sparse array."""
    p = x.shape[1]
    matrix = np.empty((p + 1, p + 1))
    gram = x.T @ (x * terms.eta_eta[:, None])
    matrix[:p, :p] = gram if isinstance(gram, np.ndarray) else gram.toarray()
    matrix[:p, p] = matrix[p, :p] = x.T @ terms.eta_a
    matrix[p, p] = terms.a_a.sum()
    return matrix


def maximise_likelihood(
    family: Family,
    x: Floats,
    lower: Floats,
    upper: Floats,
    sigma: float | None,
    ridge: Floats | None = None,
) -> LikelihoodFit:
    """Maximise by Newton's method with step halving. σ is estimated if it is None.

    The columns of `x` must span a constant. `ridge` subtracts Σ ridge·γ²/2 from the likelihood.
    """
    x, p, exact = _sparse_if_faster(x), x.shape[1], np.sum(lower == upper)
    ridge = np.zeros(p) if ridge is None else ridge
    penalised = ridge.any()
    free = p if sigma else p + 1

    def evaluate(coef: Floats, alpha: float) -> tuple[float, Terms]:
        mean = x @ coef
        terms = likelihood_terms(family, alpha * (lower - mean), alpha * (upper - mean))
        penalty = ridge @ (alpha * coef) ** 2 / 2
        return terms.value.sum() + exact * np.log(alpha) - penalty, terms

    typical = np.where(np.isfinite(upper), upper, lower)
    coef = np.linalg.solve(x.T @ x + np.diag(ridge), x.T @ typical).astype(float)
    residual = typical - x @ coef
    sd = max(typical.std(), 1e-3)
    alpha = 1 / (sigma or max(residual.std(), residual.max() / 4, sd / 10))
    value, terms = evaluate(coef, alpha)
    for _ in range(200):
        # A step (g, s) leads to γ = (1 + s)·αβ + g and α(1 + s), so it is linear in (γ, α).
        gamma = alpha * coef
        score, curvature = np.append(x.T @ terms.eta, terms.a.sum()), information(x, terms)
        if penalised:
            pull = np.column_stack([np.eye(p), gamma]) * np.sqrt(ridge)[:, None]
            score -= pull.T @ pull[:, p]
            curvature += pull.T @ pull
        step = np.zeros(p + 1)
        step[:free] = np.linalg.solve(curvature[:free, :free] + 1e-14 * np.eye(free), score[:free])
        if step @ score < 1e-12:
            failure = _failure_at_end(step, x)
            return LikelihoodFit(coef + step[:p] / alpha, 1 / (alpha * (1 + step[p])), failure)
        step /= max(1.0, -2 * step[p])  # α stays positive
        for _halving in range(50):
            new_alpha = alpha * (1 + step[p])
            new_coef = coef + step[:p] / new_alpha
            new_value, terms = evaluate(new_coef, new_alpha)
            if new_value >= value - 1e-12 * abs(value):
                break
            step /= 2
        coef, alpha, value = new_coef, new_alpha, new_value
        if not sigma and not 1 / _SHARPEST < alpha * sd < _SHARPEST:
            return LikelihoodFit(coef, 1 / alpha, Failure.NO_SIGMA)
    return LikelihoodFit(coef, 1 / alpha, Failure.NO_CONVERGENCE)


def _sparse_if_faster(x: Floats) -> Any:
    """With many blocks, a model matrix is nearly all zeros."""
    if x.size < 500_000 or np.count_nonzero(x) > x.size / 20:
        return x
    from scipy.sparse import csr_array

    return csr_array(x)


def _failure_at_end(step: Floats, x: Floats) -> Failure:
    """Without a finite maximum, the likelihood levels off while the steps stay long."""
    if abs(step[-1]) > 1e-4:
        return Failure.NO_SIGMA
    if np.abs(x @ step[:-1]).max() > 0.01:
        return Failure.NO_FINITE_ESTIMATE
    return Failure.NONE
