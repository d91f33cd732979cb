"""The end of follow-up in the paper's simulations: a quantile of the sample's pooled times."""

import math

import numpy as np

from mcpmod.arrays import Floats


def pooled_limit(log_time: Floats, censored: float) -> Floats:
    """For each row of log times, the log of the time that the proportion `censored` outlives.

    As R's `quantile` does by default, it interpolates linearly in time between two subjects.
    """
    if censored == 0:
        return np.full(len(log_time), np.inf)
    subjects = log_time.shape[1]
    position = round((subjects - 1) * (1 - censored), 9)  # rounded, so that a whole rank stays one
    rank = min(math.floor(position), subjects - 2)
    split = np.partition(log_time, rank, axis=1)
    below, above = split[:, rank], split[:, rank + 1 :].min(axis=1)
    # log(t₀ + fraction·(t₁ − t₀)), without leaving the log scale
    return below + np.log1p((position - rank) * np.expm1(above - below))
