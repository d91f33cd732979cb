"""Wald statistics, for one fit or for a batch."""

import numpy as np

from mcpmod.arrays import Floats


def wald_statistic(departure: Floats, cov: Floats) -> Floats:
    """dᵀV⁻¹d for departures (..., q) and covariances (..., q, q): equations (6) and (14) to (17).

    It is the sum of each squared departure over its variance, both given the earlier ones.
    Eliminating one coefficient at a time from all the matrices is faster than a solver.
    """
    d, v = np.moveaxis(departure, -1, 0).copy(), np.moveaxis(cov, (-2, -1), (0, 1)).copy()
    statistic = np.zeros(d.shape[1:])
    for k in range(len(d)):
        statistic += d[k] ** 2 / v[k, k]
        for later in range(k + 1, len(d)):
            slope = v[k, later] / v[k, k]  # of its regression on the k-th
            d[later] -= slope * d[k]
            v[later, later:] -= slope * v[k, later:]
    return statistic
