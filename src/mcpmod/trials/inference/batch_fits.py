"""Maximum likelihood fits of many trials at once, for any family and any kind of censoring."""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.methods.survival.families import Family
from mcpmod.methods.survival.newton import Derivatives, maximise
from mcpmod.trials.inference.likelihood import likelihood_terms


def fit_together(
    family: Family, x: Floats, lower: Floats, upper: Floats, ridge: Floats
) -> tuple[Floats, Floats]:
    """β and σ, by way of (γ, α) = (β/σ, 1/σ). σ is NaN unless it is well determined."""
    p, exact = len(ridge), np.sum(lower == upper, axis=1)

    def evaluate(rows: Ints, theta: Floats) -> Derivatives:
        gamma, alpha, matrix = theta[:, :p], theta[:, p], x[rows]
        eta, shape = np.matvec(matrix, gamma), theta[:, p:]
        terms = likelihood_terms(family, shape * lower[rows] - eta, shape * upper[rows] - eta)
        # `terms.a` is for a factor on αy − η. That on α alone also moves η by as much.
        of_alpha = (terms.a - eta * terms.eta).sum(axis=1) / alpha
        cross = terms.eta_a - eta * terms.eta_eta
        information = np.empty((len(rows), p + 1, p + 1))
        information[:, :p, :p] = matrix.mT @ (matrix * terms.eta_eta[..., None]) + np.diag(ridge)
        information[:, :p, p] = information[:, p, :p] = np.vecmat(cross, matrix) / shape
        information[:, p, p] = (terms.a_a - eta * (terms.eta_a + cross)).sum(axis=1) / alpha**2
        value = terms.value.sum(axis=1) + exact[rows] * np.log(alpha) - gamma**2 @ ridge / 2
        score = np.column_stack([np.vecmat(terms.eta, matrix) - ridge * gamma, of_alpha])
        return Derivatives(value, score, information)

    typical = np.where(np.isfinite(upper), upper, lower)
    deviation = typical.std(axis=1)
    start = np.zeros((len(x), p + 1))
    start[:, p] = 1 / np.maximum(deviation, 1e-3)
    start[:, 0] = start[:, p] * typical.mean(axis=1)
    theta, information, converged = maximise(evaluate, start, deviation > 1e-3)
    determined = np.linalg.slogdet(information[:, :p, :p]).logabsdet < (
        np.linalg.slogdet(information).logabsdet + 2 * np.log(theta[:, p])
    )  # the variance of log α is under 1
    sigma = np.where(converged & determined, 1 / theta[:, p], np.nan)
    return theta[:, :p] * sigma[:, None], sigma
