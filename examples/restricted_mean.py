"""A strategy of one's own: the log of each arm's restricted mean survival time."""

import numpy as np

from mcpmod import EstimationError


def fit(dose: np.ndarray, time: np.ndarray, event: np.ndarray) -> tuple:
    """The estimates in order of dose, and their covariance matrix."""
    estimates, variances = [], []
    for level in np.unique(dose):
        order = np.lexsort((~event, time))
        arm = order[dose[order] == level]
        at_risk = np.arange(len(arm), 0, -1)
        survival = np.cumprod(1 - event[arm] / at_risk)
        areas = survival * np.diff(time[arm], append=time.max())
        area_after = np.cumsum(areas[::-1])[::-1]
        mean = time[arm[0]] + area_after[0]
        variance = np.sum(event[arm] * area_after**2 / (at_risk * np.maximum(at_risk - 1, 1)))
        if variance == 0:
            raise EstimationError("An arm has no events.")
        estimates.append(np.log(mean))
        variances.append(variance / mean**2)
    return estimates, np.diag(variances)
