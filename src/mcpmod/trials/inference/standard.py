"""The standard analyses of a trial, as R's survival gives them. None is made that would mislead."""

from dataclasses import dataclass

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.inference.nonparametric import logrank, median_survival
from mcpmod.trials.inference.sample import TrialSample


@dataclass(frozen=True)
class LogRankTests:
    """Two-sided log-rank tests, stratified by block. They ignore covariates.

    Attributes:
        chi2: The statistic for any difference between the arms.
        df: Its degrees of freedom.
        p: Its p-value.
        trend_p: The p-value for a linear trend in dose.
    """

    chi2: float
    df: int
    p: float
    trend_p: float


def kaplan_meier_medians(sample: TrialSample, time: Floats) -> Floats:
    """By arm: the median and its 95% confidence limits. With clusters, the limits are NaN."""
    arms = (sample.arm == j for j in range(len(sample.sizes)))
    medians = np.array([median_survival(time[arm], sample.event[arm]) for arm in arms])
    if sample.cluster is not None:  # Greenwood's variance takes the subjects as independent
        medians[:, 1:] = np.nan
    return medians


def logrank_tests(sample: TrialSample, doses: Floats) -> LogRankTests | None:
    """None with clusters, or if times of discovery are not comparable between subjects."""
    if sample.cluster is not None or sample.inspections_differ:
        return None
    statistics = logrank(sample.log_time, sample.event, sample.arm, sample.block)
    return LogRankTests(*statistics.test(), statistics.trend_p(doses))
