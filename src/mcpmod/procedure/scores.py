"""The statistic that is permuted in a trial with covariates, blocks, clusters or inspections.

The model is fitted once, without the doses. A subject's score for its mean then says how much
longer it lived than its covariates and its block predict. Those scores do not depend on the
assignment, so permuting them keeps the test exact, and no permutation needs a fit or can fail.
An arm's summed score over its information is a one-step estimate of its mean, and the contrasts
are taken of those.
"""

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.curves.candidates import SIGNS
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.strategies import Failure
from mcpmod.survival.families import WEIBULL
from mcpmod.survival.follow_up import completed_follow_up, survival_donors
from mcpmod.survival.likelihood import likelihood_terms, maximise_likelihood

# A normal prior of this precision on log hazard ratios keeps a block without events finite.
_RIDGE = 0.25


class ScoreTest:
    """The contrast statistics of a trial, as observed and as permuted."""

    def __init__(self, sample: Sample, procedure: Procedure) -> None:
        self.sample, self.procedure = sample, procedure
        self.mean, self.sigma = _fit_without_doses(sample)
        terms = likelihood_terms(
            WEIBULL, self._residual(sample.lower), self._residual(sample.upper)
        )
        self.score, self.weight = terms.eta, terms.eta_eta
        # A unit is what was assigned a dose: a cluster, or else a subject.
        self.unit = np.arange(len(sample.arm)) if sample.cluster is None else sample.cluster
        self.members = np.argsort(self.unit, kind="stable")
        self.unit_size = np.bincount(self.unit)
        self.unit_start = np.cumsum(self.unit_size) - self.unit_size
        block = np.zeros_like(self.unit) if sample.block is None else sample.block
        self.unit_block = block[self.members[self.unit_start]]

    def observed(self) -> Floats:
        """The statistics, as (1, candidates)."""
        return self._statistics(self.sample.arm[None], self.score[None], self.weight[None])

    def permuted(self, rows: int, rng: np.random.Generator) -> Floats:
        """The statistics of random permutations, as (rows, candidates)."""
        sample, place = self.sample, self._places(rows, rng)
        if sample.follow_up_is_alike:
            score, weight = np.tile(self.score, (rows, 1)), np.tile(self.weight, (rows, 1))
            return self._statistics(sample.arm[place], score, weight)
        uniforms = rng.random(place.shape)
        residual = self._residual(sample.log_time)
        donor = survival_donors(residual, sample.event, uniforms)
        data = sample.log_time, sample.event, sample.sizes
        ends = completed_follow_up(*data, sample.follow_up, uniforms)
        end = np.minimum(self._residual(np.take_along_axis(ends, place, axis=1)), residual.max())
        died = np.append(residual, np.inf)[donor] <= end
        hazard = np.exp(end)  # both the score and the information of a censored subject
        score = np.where(died, np.append(self.score, 0)[donor], hazard)
        weight = np.where(died, np.append(self.weight, 0)[donor], hazard)
        return self._statistics(sample.arm[place], score, weight)

    def _residual(self, log_time: Floats) -> Floats:
        return (log_time - self.mean) / self.sigma

    def _places(self, rows: int, rng: np.random.Generator) -> Ints:
        """For each subject, another whose arm and follow-up it takes. Units move within blocks."""
        shuffled = np.argsort(self.unit_block + rng.random((rows, len(self.unit_block))))
        target = np.empty_like(shuffled)
        target[:, np.argsort(self.unit_block)] = shuffled
        if self.sample.cluster is None:
            return target
        target = target[:, self.unit]
        member = (rng.random(target.shape) * self.unit_size[target]).astype(np.int64)
        return self.members[self.unit_start[target] + member]

    def _statistics(self, arm: Ints, score: Floats, weight: Floats) -> Floats:
        rows, arms = len(arm), len(self.sample.sizes)
        cell = (arm + arms * np.arange(rows)[:, None]).ravel()
        sums = np.bincount(cell, score.ravel(), rows * arms).reshape(rows, arms)
        weights = np.bincount(cell, weight.ravel(), rows * arms).reshape(rows, arms)
        weights = np.maximum(weights, 1e-9)
        precision = weights[:, :, None] * np.eye(arms)
        sign = SIGNS[self.procedure.direction]
        return contrast_statistics(sums / weights, precision, self.procedure.effects, sign).t


def _fit_without_doses(sample: Sample) -> tuple[Floats, float]:
    """Each subject's fitted mean, and σ. Any fit keeps the test valid, so σ = 1 can stand in."""
    columns = [np.ones((len(sample.arm), 1))]
    if sample.covariates is not None:
        columns.append(sample.covariates)
    if sample.block is not None:
        columns.append(np.eye(sample.block.max() + 1)[sample.block])
    x = np.hstack(columns)
    ridge = np.full(x.shape[1], _RIDGE)
    ridge[0] = 0.0
    fit = maximise_likelihood(WEIBULL, x, sample.lower, sample.upper, None, ridge)
    if fit.failure != Failure.NONE:
        fit = maximise_likelihood(WEIBULL, x, sample.lower, sample.upper, 1.0, ridge)
    return x @ fit.coef, fit.sigma
