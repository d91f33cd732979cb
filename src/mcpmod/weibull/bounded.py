"""The likelihood of times that are known only to lie between two bounds.

A subject's log time lies in (lower, upper]. Equal bounds are an exact time, an upper bound of inf
is right censoring, and a lower one of −inf is a death before the first inspection. With
z = αy − xᵀγ at each bound and a = exp(z_lower), b = exp(z_upper), a subject adds z − a + log α if
the time is exact, and otherwise log(e⁻ᵃ − e⁻ᵇ). Both are concave in (γ, α) = (β/σ, 1/σ).
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.weibull.strategies import Cause

_HIGHEST = 300.0  # of z, so that the square of its exponential is finite
_SHARPEST = 1e4  # α times the spread of the log times, past which σ counts as zero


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


class BoundedFit(NamedTuple):
    """The maximum, or with a `cause` the point at which the search gave up."""

    coef: Floats
    sigma: float
    cause: Cause


def terms(z_lower: Floats, z_upper: Floats) -> Terms:
    """The terms at the standardised residuals of both bounds."""
    exact = z_lower == z_upper
    between = np.isfinite(z_upper) & ~exact
    started = np.isfinite(z_lower)
    low = np.where(started, np.minimum(z_lower, _HIGHEST), 0.0)
    high = np.where(between, np.minimum(z_upper, _HIGHEST), 0.0)
    a, b = np.where(started, np.exp(low), 0.0), np.exp(high)
    gap = np.where(between, np.maximum(b - a, 1e-100), np.inf)
    inside = -np.expm1(-gap)  # the chance of dying by the upper bound, if alive at the lower
    odds = np.exp(-gap) / inside
    count = exact.astype(float)
    # The derivatives in z_lower (l) and z_upper (u).
    d_l, d_u = -a * (1 + odds), b * odds
    bend = odds * (1 + odds)
    d_ll, d_lu, d_uu = d_l - a * a * bend, a * b * bend, d_u - b * b * bend
    d_l = d_l + count
    return Terms(
        value=count * low - a + np.log(inside),
        eta=-(d_l + d_u),
        a=low * d_l + high * d_u + count,
        eta_eta=-(d_ll + 2 * d_lu + d_uu),
        eta_a=low * (d_ll + d_lu) + high * (d_lu + d_uu),
        a_a=count - (low * low * d_ll + 2 * low * high * d_lu + high * high * d_uu),
    )


def information(x: Floats, own: Terms) -> Floats:
    """The observed information of (γ, a)."""
    p = x.shape[1]
    matrix = np.empty((p + 1, p + 1))
    matrix[:p, :p] = x.T @ (x * own.eta_eta[:, None])
    matrix[:p, p] = matrix[p, :p] = x.T @ own.eta_a
    matrix[p, p] = own.a_a.sum()
    return matrix


def fit_bounded(
    x: Floats, lower: Floats, upper: Floats, sigma: float | None, ridge: Floats | None = None
) -> BoundedFit:
    """Maximise by Newton's method with step halving. σ is estimated if it is None.

    The columns of `x` must span a constant. `ridge` subtracts Σ ridge·γ²/2 from the likelihood.
    """
    p, exact = x.shape[1], np.sum(lower == upper)
    ridge = np.zeros(p) if ridge is None else ridge
    free = p if sigma else p + 1

    def evaluate(coef: Floats, alpha: float) -> tuple[float, Terms]:
        mean = x @ coef
        own = terms(alpha * (lower - mean), alpha * (upper - mean))
        penalty = ridge @ (alpha * coef) ** 2 / 2
        return own.value.sum() + exact * np.log(alpha) - penalty, own

    typical = np.where(np.isfinite(upper), upper, lower)
    coef = np.linalg.solve(x.T @ x + np.diag(ridge), x.T @ typical).astype(float)
    residual = typical - x @ coef
    spread = max(typical.std(), 1e-3)
    alpha = 1 / (sigma or max(residual.std(), residual.max() / 4, spread / 10))
    value, own = evaluate(coef, alpha)
    for _ in range(200):
        # A step (g, s) leads to γ = (1 + s)·αβ + g and α(1 + s), so it is linear in (γ, α).
        gamma = alpha * coef
        pull = np.column_stack([np.eye(p), gamma]) * np.sqrt(ridge)[:, None]
        score = np.append(x.T @ own.eta, own.a.sum()) - pull.T @ pull[:, p]
        curvature = information(x, own) + pull.T @ pull
        step = np.zeros(p + 1)
        step[:free] = np.linalg.solve(curvature[:free, :free] + 1e-14 * np.eye(free), score[:free])
        if step @ score < 1e-12:
            cause = _cause_at_end(step, x)
            return BoundedFit(coef + step[:p] / alpha, 1 / (alpha * (1 + step[p])), cause)
        step /= max(1.0, -2 * step[p])  # α stays positive
        for _halving in range(50):
            new_alpha = alpha * (1 + step[p])
            new_coef = coef + step[:p] / new_alpha
            new_value, own = evaluate(new_coef, new_alpha)
            if new_value >= value - 1e-12 * abs(value):
                break
            step /= 2
        coef, alpha, value = new_coef, new_alpha, new_value
        if not sigma and not 1 / _SHARPEST < alpha * spread < _SHARPEST:
            return BoundedFit(coef, 1 / alpha, Cause.NO_SIGMA)
    return BoundedFit(coef, 1 / alpha, Cause.NO_CONVERGENCE)


def _cause_at_end(step: Floats, x: Floats) -> Cause:
    """Without a finite maximum, the likelihood levels off while the steps stay long."""
    if abs(step[-1]) > 1e-4:
        return Cause.NO_SIGMA
    if np.abs(x @ step[:-1]).max() > 0.01:
        return Cause.NO_FINITE_ESTIMATE
    return Cause.NONE
