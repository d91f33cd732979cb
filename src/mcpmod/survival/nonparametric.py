"""The Kaplan–Meier estimator and the log-rank test."""

import numpy as np
from scipy.special import chdtrc

from mcpmod.arrays import Flags, Floats, Ints


def kaplan_meier(observed: Flags) -> Floats:
    """The estimate just after each subject, for subjects in order of time along the last axis.

    `observed` is false for a censored time. The order settles ties: whoever stands later is still
    at risk.
    """
    return np.cumprod(
        1 - observed / np.arange(observed.shape[-1], 0, -1), axis=-1, dtype=np.float64
    )


def events_first(time: Floats, event: Flags) -> Ints:
    """The order of the times, in which events precede censoring at a tie."""
    return np.lexsort((~event, time))


def logrank_p(time: Floats, observed: Flags, group: Ints) -> float:
    """The p-value of the log-rank test that groups 0, 1, ... have the same distribution."""
    sizes = np.bincount(group)
    times, counts = np.unique(time[observed], return_counts=True)
    gone = [np.searchsorted(np.sort(time[group == j]), times) for j in range(len(sizes))]
    at_risk = sizes[:, None] - np.array(gone)
    total = at_risk.sum(axis=0)
    proportion = at_risk / total
    excess = np.bincount(group[observed], minlength=len(sizes)) - proportion @ counts
    weight = counts * (total - counts) / np.maximum(total - 1, 1)
    cov = np.diag(proportion @ weight) - (proportion * weight) @ proportion.T
    rank = int(np.linalg.matrix_rank(cov, tol=1e-9))
    if rank == 0:
        return 1.0
    return float(chdtrc(rank, excess @ np.linalg.pinv(cov, rcond=1e-9) @ excess))
