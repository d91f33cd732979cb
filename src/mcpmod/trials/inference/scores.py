"""Test statistics made of the subjects' scores: the Weibull model's, and Peto–Peto rank scores.

A model is fitted once, without the doses. A subject's score then says how much longer it lived than
its covariates and its block predict. Scores do not depend on the assignment, so permuting them
keeps the test exact, and no permutation needs a fit or can fail. An arm's summed score over its
information is a one-step estimate of its mean, and the contrasts are taken of those.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels import count_at_most
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.methods.survival.families import FAMILIES, WEIBULL
from mcpmod.methods.survival.kaplan_meier import events_first, kaplan_meier
from mcpmod.trials.inference.completion import Completion, padded
from mcpmod.trials.inference.likelihood import likelihood_terms
from mcpmod.trials.inference.null_fits import fit_without_doses
from mcpmod.trials.inference.sample import Stack

_DECIMALS = 9  # of a residual


class Followed(NamedTuple):
    """Subjects as they are seen under other ends of follow-up."""

    residual: Floats
    event: Flags
    score: Floats


class Scores(ABC):
    """Each subject's score and weight in a stack of trials, as (trials, subjects)."""

    score: Floats
    weight: Floats

    def __init__(self, stack: Stack, mean: Floats, sigma: Floats) -> None:
        """`mean` and `sigma` are those of log time, without the doses."""
        self.stack, self.mean, self.sigma = stack, mean, sigma
        self.residual = self.standardise(stack.log_time)

    def standardise(self, log_time: Floats, trial: Ints | slice = slice(None)) -> Floats:
        """Log times on the scale of the fit."""
        residual = (log_time - self.mean[trial]) / self.sigma[trial]
        # Two blocks with the same times have the same mean, but for bits that must break no tie.
        return np.round(residual, _DECIMALS) if self.stack.first.is_adjusted else residual

    @cached_property
    def survival(self) -> Completion:
        """It gives each censored subject a donor who died later."""
        event = self.stack.event
        return Completion(self.residual, event, event, [event.shape[1]])

    def follow(self, trial: Ints, donor: Ints, log_end: Floats) -> Followed:
        """Give the subjects their donors' survival, and follow them until `log_end`.

        Nothing is known of survival past the last time, so follow-up ends there at the latest.
        """
        end = np.minimum(self.standardise(log_end, trial), self.residual.max(axis=1)[trial, None])
        survival = padded(self.residual, np.inf).take(donor)
        died = survival <= end
        of_donor, censored = padded(self.score, 0).take(donor), self._censored(trial, end, ~died)
        return Followed(np.minimum(survival, end), died, np.where(died, of_donor, censored))

    @abstractmethod
    def recensored(self, trial: Ints, log_end: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
        """The scores and weights after completing the censored times, and following again."""

    @abstractmethod
    def _censored(self, trial: Ints, residual: Floats, wanted: Flags) -> Floats:
        """The scores of times that are censored there."""


class WeibullScores(Scores):
    """The derivative of the log-likelihood in a subject's mean, with its information."""

    def __init__(self, stack: Stack) -> None:
        super().__init__(stack, *fit_without_doses(stack, WEIBULL))
        bounds = self.standardise(stack.lower), self.standardise(stack.upper)
        terms = likelihood_terms(WEIBULL, *bounds)
        self.score, self.weight = terms.eta, terms.eta_eta

    def recensored(self, trial: Ints, log_end: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
        donor = self.survival.donors(trial, uniforms)
        _, died, score = self.follow(trial, donor, log_end)
        return score, np.where(died, padded(self.weight, 0).take(donor), score)

    def _censored(self, trial: Ints, residual: Floats, wanted: Flags) -> Floats:
        return np.exp(residual)


class RankScores(Scores):
    """F(lower) + F(upper) − 1, where F is the pooled Kaplan–Meier distribution function.

    The scores are bounded, so no long-term survivor can outweigh the other subjects. With
    covariates or blocks they are those of the residuals from a log-logistic fit, which is robust.
    """

    def __init__(self, stack: Stack) -> None:
        count, event = len(stack.samples), stack.event
        if not stack.first.is_adjusted:
            super().__init__(stack, np.zeros((count, 1)), np.ones((count, 1)))
        else:
            super().__init__(stack, *fit_without_doses(stack, FAMILIES["loglogistic"]))
        order = events_first(self.residual, event)
        self._steps = np.take_along_axis(self.residual, order, axis=1)
        survival = kaplan_meier(np.take_along_axis(event, order, axis=1))
        self._distribution = np.column_stack([np.zeros(count), 1 - survival])
        between = stack.lower < stack.log_time
        lower = np.where(
            between, self.standardise(stack.lower), np.nextafter(self.residual, -np.inf)
        )
        trial, everybody = np.arange(count), np.ones_like(event)
        self.score = self._censored(trial, self.residual, everybody)
        self.score += np.where(event | between, self._censored(trial, lower, everybody) - 1, 0.0)
        # Their variance is each subject's information, which makes the statistics about normal.
        self.sd = np.maximum(self.score.std(axis=1, keepdims=True), 1e-3)
        self.weight = np.broadcast_to(self.sd**2, event.shape)

    def recensored(self, trial: Ints, log_end: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
        donor = self.survival.donors(trial, uniforms)
        return self.follow(trial, donor, log_end).score, self.weight[trial]

    def _censored(self, trial: Ints, residual: Floats, wanted: Flags) -> Floats:
        """F itself."""
        steps = count_at_most(self._steps, trial, residual, wanted)
        return self._distribution.take(steps + trial[:, None] * self._distribution.shape[1])


def group_sums(group: Ints, groups: int, *values: Floats) -> list[Floats]:
    """Each array's sums by group, as (rows, groups). All broadcast to (rows, subjects)."""
    group, *arrays = np.broadcast_arrays(*np.atleast_2d(group, *values))
    rows = len(group)
    cell = (group + groups * np.arange(rows)[:, None]).ravel()
    sums = (np.bincount(cell, each.ravel(), rows * groups) for each in arrays)
    return [np.asarray(each, dtype=float).reshape(rows, groups) for each in sums]


def score_statistics(
    arm: Ints, score: Floats, weight: Floats, effects: Floats, sign: float
) -> Floats:
    """The contrast statistics, as (rows, candidates). The others broadcast to (rows, subjects)."""
    arms = effects.shape[1]
    sums, weights = group_sums(arm, arms, score, weight)
    weights = np.maximum(weights, 1e-9)
    return contrast_statistics(sums / weights, weights[:, :, None] * np.eye(arms), effects, sign).t


def rank_statistics(scores: Floats, sizes: Ints, effects: Floats, sign: float) -> Floats:
    """The same for rows of rank scores over their standard deviation, sorted by arm."""
    centred = effects - (effects @ sizes / sizes.sum())[:, None]
    contrasts = sign * centred / np.sqrt(centred**2 @ sizes)[:, None]
    return np.add.reduceat(scores, np.cumsum(sizes) - sizes, axis=-1) @ contrasts.T
