"""Kaplan–Meier medians with their confidence limits, and the log-rank test."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.survival.kaplan_meier import events_first, kaplan_meier

_HALF = 1.5e-8  # how near 0.5 counts as equal to it


def survival_steps(time: Floats, event: Flags) -> tuple[Floats, Floats, Floats]:
    """The event times, the estimate just after each, and Greenwood's variance of its log."""
    order = events_first(time, event)
    died, at_risk = event[order], np.arange(len(time), 0, -1)
    times, deaths = np.unique(time[order][died], return_counts=True)
    with np.errstate(divide="ignore"):  # the variance is infinite once the estimate is 0
        variance = np.cumsum(1 / (at_risk * (at_risk - 1.0))[died])
    last_of_tie = np.cumsum(deaths) - 1
    return times, kaplan_meier(died)[died][last_of_tie], variance[last_of_tie]


def median_survival(time: Floats, event: Flags) -> tuple[float, float, float]:
    """The median and its 95% confidence limits, as R's survfit prints them; NaN if not reached.

    The limits are the medians of the pointwise confidence band, which is made on the log scale.
    """
    times, survival, variance = survival_steps(time, event)
    factor = np.exp(ndtri(0.975) * np.sqrt(np.where(survival > 0, variance, np.nan)))

    def median(curve: Floats) -> float:
        reached = np.flatnonzero(curve < 0.5 + _HALF)
        if len(reached) == 0:
            return np.nan
        first = reached[0]
        lower = reached[curve[reached] < curve[first]]
        if curve[first] > 0.5 - _HALF and len(lower):  # a step at exactly one half: its midpoint
            return float(times[first] + times[lower[0]]) / 2
        return float(times[first])

    return median(survival), median(survival / factor), median(survival * factor)


class LogRank(NamedTuple):
    """By group: the observed less the expected events, and their covariance."""

    excess: Floats
    cov: Floats

    def test(self) -> tuple[float, int, float]:
        """χ², its degrees of freedom and its p-value."""
        df = int(np.linalg.matrix_rank(self.cov, tol=1e-9))
        if df == 0:
            return 0.0, 0, 1.0
        chi2 = float(self.excess @ np.linalg.pinv(self.cov, rcond=1e-9) @ self.excess)
        return chi2, df, float(chdtrc(df, chi2))

    def trend_p(self, scores: Floats) -> float:
        """The two-sided p-value for a linear trend in these scores of the groups."""
        scaled = (scores - scores[0]) / np.ptp(scores)
        variance = scaled @ self.cov @ scaled
        return float(chdtrc(1, (scaled @ self.excess) ** 2 / variance)) if variance > 1e-12 else 1.0


def logrank(time: Floats, observed: Flags, group: Ints, stratum: Ints | None = None) -> LogRank:
    """Compare the groups 0, 1, ..., within strata if there are any."""
    groups = group.max() + 1
    excess = np.bincount(group[observed], minlength=groups).astype(float)
    cov = np.zeros((groups, groups))
    stratum = np.zeros_like(group) if stratum is None else stratum
    for rows in np.split(np.argsort(stratum, kind="stable"), np.cumsum(np.bincount(stratum))[:-1]):
        times, counts = np.unique(time[rows][observed[rows]], return_counts=True)
        by_group = [np.sort(time[rows][group[rows] == j]) for j in range(groups)]
        at_risk = np.array([len(each) - np.searchsorted(each, times) for each in by_group])
        total = at_risk.sum(axis=0)
        proportion = at_risk / total
        weight = counts * (total - counts) / np.maximum(total - 1, 1)
        excess -= proportion @ counts
        cov += np.diag(proportion @ weight) - (proportion * weight) @ proportion.T
    return LogRank(excess, cov)
