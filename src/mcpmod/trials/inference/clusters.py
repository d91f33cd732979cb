"""What clusters add to the uncertainty of a fit that takes the subjects as independent.

If the hazards of clusters vary with the variance τ, the summed score of a cluster with the
information w has the variance w + τw². One τ is estimated from all arms, like the mean square
between clusters in an analysis of variance, because the few clusters of one arm say little alone.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.inference.likelihood import Terms

_MOST_LEVERAGE = 0.5  # keeps a cluster that is nearly alone in its arm from ruling the estimate


class ClusterEffects(NamedTuple):
    """None of them narrows an interval."""

    design_effect: float  # by which the variance of a typical arm's mean is multiplied
    score_cov: Floats  # what is added to the covariance of the score of β/σ
    for_sigma: float  # by which the variance of log σ̂ is multiplied
    df: float


def spare_clusters(x: Floats, cluster: Ints) -> int:
    """The clusters, less the coefficients that only differences between clusters can estimate."""
    _, number, counts = np.unique(cluster, return_inverse=True, return_counts=True)
    means = _sums(x, number) / counts[:, None]
    within = np.linalg.matrix_rank(x - means[number], tol=1e-8)
    return int(len(counts) - (x.shape[1] - within))


def cluster_effects(
    x: Floats, arm: Ints, cluster: Ints, terms: Terms, slope: Floats
) -> ClusterEffects:
    """From each subject's terms at the fit, and the `slope` of β/σ on log σ."""
    number = np.unique(cluster, return_inverse=True)[1]
    df = max(spare_clusters(x, number), 1)
    # A cluster's information rises with its score, so that of its arm's subjects is taken.
    usual = (np.bincount(arm, terms.eta_eta) / np.maximum(np.bincount(arm), 1))[arm]
    weight = np.bincount(number, usual)
    # The fit draws an arm's mean towards each cluster, and most towards a long-lived one. As in a
    # jackknife over clusters, each squared score is scaled up by its leverage in its arm.
    leverage = np.bincount(number, terms.eta_eta / np.bincount(arm, terms.eta_eta)[arm])
    squares = (
        np.bincount(number, terms.eta) ** 2 / weight / (1 - np.minimum(leverage, _MOST_LEVERAGE))
    )
    design_effect = max(float(squares.sum()) / df, 1.0)
    tau = (design_effect - 1) / weight.mean()
    loadings = _sums(x * usual[:, None], number)
    moved = x @ slope
    score = np.bincount(number, terms.a - moved * terms.eta)
    ratio = np.sum((score - score.mean()) ** 2) / np.sum(terms.a_a - moved * terms.eta_a)
    for_sigma = max(float(ratio) * len(score) / df, 1.0)
    # Small clusters, and those with few events, say less about τ (Satterthwaite's approximation).
    variances = 1 + tau * weight
    effective_df = max(df * variances.mean() ** 2 / np.mean(variances**2), 1.0)
    return ClusterEffects(
        design_effect, tau * loadings.T @ loadings, for_sigma, float(effective_df)
    )


def _sums(x: Floats, number: Ints) -> Floats:
    sums = np.zeros((number.max() + 1, x.shape[1]))
    np.add.at(sums, number, x)
    return sums
