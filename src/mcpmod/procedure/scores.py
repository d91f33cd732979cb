"""Test statistics made of the subjects' scores: the Weibull model's, and Peto–Peto rank scores.

A model is fitted once, without the doses. A subject's score then says how much longer it lived than
its covariates and its block predict. Scores do not depend on the assignment, so permuting them
keeps the test exact, and no permutation needs a fit or can fail. An arm's summed score over its
information is a one-step estimate of its mean, and the contrasts are taken of those.
"""

from abc import ABC, abstractmethod

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.procedure.sample import Sample
from mcpmod.strategies import Failure
from mcpmod.survival.families import FAMILIES, WEIBULL, Family
from mcpmod.survival.follow_up import survival_donors
from mcpmod.survival.likelihood import likelihood_terms, maximise_likelihood
from mcpmod.survival.nonparametric import events_first, kaplan_meier

# A normal prior of this precision on log hazard ratios keeps a block without events finite.
_RIDGE = 0.25


class Scores(ABC):
    """Each subject's score and weight."""

    sample: Sample
    mean: Floats | float  # of log time, without the doses
    sigma: float
    score: Floats
    weight: Floats

    def residual(self, log_time: Floats) -> Floats:
        """Log times on the scale of the fit."""
        return (log_time - self.mean) / self.sigma

    @abstractmethod
    def censored(self, residual: Floats) -> tuple[Floats, Floats | float]:
        """The score and the weight of a time that is censored there."""

    def recensored(self, log_end: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
        """Complete the censored times, and follow each subject until `log_end` instead."""
        residual = self.residual(self.sample.log_time)
        donor = survival_donors(residual, self.sample.event, uniforms)
        end = np.minimum(self.residual(log_end), residual.max())
        died = np.append(residual, np.inf)[donor] <= end
        score, weight = self.censored(end)
        score = np.where(died, np.append(self.score, 0)[donor], score)
        return score, np.where(died, np.append(self.weight, 0)[donor], weight)


class WeibullScores(Scores):
    """The derivative of the log-likelihood in a subject's mean, with its information."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.mean, self.sigma = _fit_without_doses(sample, WEIBULL)
        terms = likelihood_terms(WEIBULL, self.residual(sample.lower), self.residual(sample.upper))
        self.score, self.weight = terms.eta, terms.eta_eta

    def censored(self, residual: Floats) -> tuple[Floats, Floats]:
        hazard = np.exp(residual)
        return hazard, hazard


class RankScores(Scores):
    """F(lower) + F(upper) − 1, where F is the pooled Kaplan–Meier distribution function.

    The scores are bounded, so no long-term survivor can outweigh the other subjects. With
    covariates or blocks they are those of the residuals from a log-logistic fit, which is robust.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample, self.mean, self.sigma = sample, 0.0, 1.0
        if sample.covariates is not None or sample.block is not None:
            self.mean, self.sigma = _fit_without_doses(sample, FAMILIES["loglogistic"])
        residual = self.residual(sample.log_time)
        order = events_first(residual, sample.event)
        self._steps = residual[order]
        self._distribution = np.append(0.0, 1 - kaplan_meier(sample.event[order]))
        self.score = self.of_times(residual, sample.event)
        between = sample.lower < sample.log_time
        if between.any():
            bounds = self._at(self.residual(sample.lower)) + self._at(residual) - 1
            self.score[between] = bounds[between]
        # Their variance is each subject's information, which makes the statistics about normal.
        self.sd = max(float(self.score.std()), 1e-3)
        self.weight = np.full(len(residual), self.sd**2)

    def of_times(self, residual: Floats, event: Flags) -> Floats:
        """The scores of exact and right-censored times."""
        before = self._distribution[np.searchsorted(self._steps, residual)]
        return self._at(residual) + np.where(event, before - 1, 0.0)

    def censored(self, residual: Floats) -> tuple[Floats, float]:
        return self._at(residual), self.sd**2

    def _at(self, residual: Floats) -> Floats:
        return self._distribution[np.searchsorted(self._steps, residual, side="right")]


def score_statistics(
    arm: Ints, score: Floats, weight: Floats, effects: Floats, sign: float
) -> Floats:
    """The contrast statistics, as (rows, candidates). The others broadcast to (rows, subjects)."""
    arm, score, weight = np.broadcast_arrays(*np.atleast_2d(arm, score, weight))
    rows, arms = len(arm), effects.shape[1]
    cell = (arm + arms * np.arange(rows)[:, None]).ravel()
    sums = np.bincount(cell, score.ravel(), rows * arms).reshape(rows, arms)
    weights = np.bincount(cell, weight.ravel(), rows * arms).reshape(rows, arms)
    weights = np.maximum(weights, 1e-9)
    return contrast_statistics(sums / weights, weights[:, :, None] * np.eye(arms), effects, sign).t


def rank_statistics(scores: Floats, sizes: Ints, effects: Floats, sign: float) -> Floats:
    """The same for rows of rank scores over their standard deviation, sorted by arm."""
    centred = effects - (effects @ sizes / sizes.sum())[:, None]
    contrasts = sign * centred / np.sqrt(centred**2 @ sizes)[:, None]
    return np.add.reduceat(scores, np.cumsum(sizes) - sizes, axis=-1) @ contrasts.T


def _fit_without_doses(sample: Sample, family: Family) -> tuple[Floats, float]:
    """Each subject's fitted mean, and σ. Any fit keeps the test valid, so σ = 1 can stand in."""
    columns = [np.ones((len(sample.arm), 1))]
    if sample.covariates is not None:
        columns.append(sample.covariates)
    if sample.block is not None:
        columns.append(np.eye(sample.block.max() + 1)[sample.block])
    x = np.hstack(columns)
    ridge = np.full(x.shape[1], _RIDGE)
    ridge[0] = 0.0
    fit = maximise_likelihood(family, x, sample.lower, sample.upper, None, ridge)
    if fit.failure != Failure.NONE:
        fit = maximise_likelihood(family, x, sample.lower, sample.upper, 1.0, ridge)
    # Equal rows must give equal means to the last bit, or rounding would break tied ranks.
    return np.sum(x * fit.coef, axis=1), fit.sigma
