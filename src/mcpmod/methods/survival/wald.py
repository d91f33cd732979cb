"""Wald statistics, for one fit or for a batch."""

import numpy as np

from mcpmod.arrays import Floats


def wald_statistic(departure: Floats, cov: Floats) -> Floats:
    """dᵀV⁻¹d over any leading axes: equations (6) and (14) to (17), which differ only in V.

    It eliminates one coefficient at a time from all the matrices, which is faster than a solver.
    """
    d, v = np.moveaxis(departure, -1, 0).copy(), np.moveaxis(cov, (-2, -1), (0, 1)).copy()
    statistic = np.zeros(d.shape[1:])
    for k in range(len(d)):
        statistic += d[k] ** 2 / v[k, k]
        for later in range(k + 1, len(d)):
            slope = v[k, later] / v[k, k]
            d[later] -= slope * d[k]
            v[later, later:] -= slope * v[k, later:]
    return statistic
