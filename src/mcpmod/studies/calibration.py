"""Calibrated tests: critical values from the histogram of a statistic under the null hypothesis."""

import math

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.studies.estimates import MonteCarloEstimate, rate
from mcpmod.studies.tally import BIN_EDGES


def calibrate(
    histogram: Ints, null_histogram: Ints, alpha: float
) -> tuple[MonteCarloEstimate, MonteCarloEstimate]:
    """The critical value of `null_histogram`, and the proportion of `histogram` above it.

    The error of the critical value is that of a quantile. It is carried into the proportion by
    moving the level two binomial standard errors either way (Woodruff's method).
    """
    n, n_null = int(histogram.sum()), int(null_histogram.sum())
    if n_null == 0:
        return rate(0, 0), rate(0, 0)
    levels = alpha + np.array([0, -2, 2]) * math.sqrt(alpha * (1 - alpha) / n_null)
    # The k-th largest null statistic has tail probability k/(n + 1), and rank n − k + ½.
    ranks = np.clip(n_null - levels * (n_null + 1) + 0.5, 0.5, n_null - 0.5)
    values = np.interp(ranks, np.cumsum(np.append(0, null_histogram)), BIN_EDGES)
    critical, stricter, looser = values
    above, fewer, more = n - np.interp(values, BIN_EDGES, np.cumsum(np.append(0, histogram)))
    rejection = rate(above, n)
    # Each pair lies four standard errors apart.
    mcse = math.hypot(rejection.mcse, (more - fewer) / (4 * max(n, 1)))
    critical_value = MonteCarloEstimate(critical, (stricter - looser) / 4, n_null)
    return critical_value, rejection._replace(mcse=mcse)
