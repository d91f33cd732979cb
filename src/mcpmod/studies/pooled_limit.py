"""The end of follow-up in the paper's simulations: a quantile of the sample's pooled times."""

import math

import numpy as np

from mcpmod.arrays import Floats


def pooled_limit(log_time: Floats, censored: float) -> Floats:
    """The log of each row's quantile of time, interpolated linearly in time as R does."""
    if censored == 0:
        return np.full(len(log_time), np.inf)
    position = round((log_time.shape[1] - 1) * (1 - censored), 9)
    rank = min(math.floor(position), log_time.shape[1] - 2)
    split = np.partition(log_time, rank, axis=1)
    below, above = split[:, rank], split[:, rank + 1 :].min(axis=1)
    return below + np.log1p((position - rank) * np.expm1(above - below))
