"""The correlation of cage mates in a pilot, on the scale of `cage_correlation`."""

import numpy as np
from scipy.special import fdtri, ndtri_exp
from scipy.stats import truncnorm

from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.inference.sample import TrialSample

MOST_CORRELATION = 0.95  # that a design may state


def cage_correlation(sample: TrialSample, fit: SurvivalFit) -> tuple[float, float, float] | None:
    """The estimate and its 95% confidence limits; None unless cages and their mates are repeated.

    It is the intraclass correlation of the normal scores, by analysis of variance within doses,
    with the F interval. A censored time takes its expected score. That lowers a correlation by
    about the proportion of the variance that is hidden, for which all three values are corrected.
    """
    if sample.cluster is None:
        return None
    mean = fit.x @ fit.coef
    lower, upper = (
        -ndtri_exp(-np.exp(np.clip((bound[fit.used] - mean) / fit.sigma, -30, 3.5)))
        for bound in (sample.lower, sample.upper)
    )
    score, hidden, is_interval = lower.copy(), np.zeros_like(lower), upper - lower > 1e-6
    if is_interval.any():
        moments = truncnorm.stats(lower[is_interval], upper[is_interval])
        score[is_interval], hidden[is_interval] = moments
    arm, cage = (
        np.unique(each[fit.used], return_inverse=True)[1] for each in (sample.arm, sample.cluster)
    )
    arm_size, cage_size = np.bincount(arm), np.bincount(cage)
    df_between, df_within = len(cage_size) - len(arm_size), len(score) - len(cage_size)
    arm_mean = (np.bincount(arm, score) / arm_size)[arm]
    cage_mean = (np.bincount(cage, score) / cage_size)[cage]
    if min(df_between, df_within) < 1 or np.allclose(score, arm_mean):
        return None
    between = np.sum((cage_mean - arm_mean) ** 2) / df_between
    within = max(np.sum((score - cage_mean) ** 2) / df_within, 1e-12)
    usual_size = (len(score) - np.sum(cage_size[cage] / arm_size[arm])) / df_between
    ratio = between / within / np.append(1, fdtri(df_between, df_within, [0.975, 0.025]))
    correlation = (ratio - 1) / (ratio - 1 + usual_size) / (1 - hidden.mean())
    estimate, low, high = np.clip(correlation, 0, MOST_CORRELATION).tolist()
    return estimate, low, high
