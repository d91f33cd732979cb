"""The permutation distribution of the largest contrast statistic.

Under a flat curve, and if censoring does not depend on dose, every assignment of the subjects to
the arms is as likely as the one observed. A candidate's adjusted p-value is the proportion of
permutations in which the largest statistic is at least its observed one (single-step max-t).

Where follow-up may differ by arm, each arm keeps its follow-up, after Heinze, Gnant and Schemper
(2003). A censored subject gets a survival time from the pooled Kaplan–Meier estimate, and a subject
with an event gets an end of follow-up from its arm's. The survival times alone are permuted, and
the trial is censored again. That test is approximate.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.methods.permutation import permuted_statistics, random_orders
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.trials import Trials, arm_limits, subject_limits
from mcpmod.progress import Progress, silent
from mcpmod.trials.inference.assignments import randomisation
from mcpmod.trials.inference.p_values import Permutations, Statistic
from mcpmod.trials.inference.sample import Stack, TrialSample
from mcpmod.trials.inference.scores import (
    RankScores,
    WeibullScores,
    rank_statistics,
    score_statistics,
)


class Permuter(ABC):
    """The permutation tests of a stack of trials. `analyze` has one trial, and `plan` has many."""

    stack: Stack
    observed: Floats  # (trials, statistics, candidates): the Weibull statistics, then the rank one

    @abstractmethod
    def _at_random(self, trial: Ints, rng: np.random.Generator) -> Floats:
        """The largest statistics after one permutation of each of these trials."""

    @abstractmethod
    def _assigned(self, trial: Ints, arm: Ints) -> Floats:
        """The same with the subjects in these arms. Follow-up must be alike."""

    def sample(
        self, rows: Ints, count: int, rng: np.random.Generator, progress: Progress = silent
    ) -> list[list[Permutations]]:
        """Random permutations of these trials, by trial and Weibull statistic."""
        return self._tests(
            rows, count, lambda trial, _: self._at_random(rows[trial], rng), progress
        )

    def enumerate(self, rows: Ints, arms: Ints) -> list[list[Permutations]]:
        """The same for the assignments that are given, as (assignments, subjects)."""
        return self._tests(rows, len(arms), lambda trial, k: self._assigned(rows[trial], arms[k]))

    def _tests(
        self,
        rows: Ints,
        count: int,
        statistic: Callable[[Ints, Ints], Floats],
        progress: Progress = silent,
    ) -> list[list[Permutations]]:
        first, tests = self.stack.first, []
        permuted = permuted_statistics(statistic, len(rows), count, first.sizes, progress)
        for observed, largest in zip(self.observed[rows], permuted, strict=True):
            *weibull, rank = map(Statistic, observed, largest)
            design = first.assignments, first.follow_up_is_alike
            tests.append([Permutations(each, rank, *design) for each in weibull])
        return tests


def permuter(stack: Stack, procedure: Procedure) -> Permuter:
    """A plain trial is fitted again for each permutation; any other uses scores."""
    if stack.first.is_plain:
        return _ByRefits(stack, procedure)
    return score_permuter(stack, procedure)


def score_permuter(stack: Stack, procedure: Procedure) -> Permuter:
    """The test of the candidates on scores, which needs no fit with the doses."""
    contrasts = partial(score_statistics, effects=procedure.effects, sign=procedure.sign)
    return ByScores(stack, contrasts)


def permute_trial(
    sample: TrialSample,
    procedure: Procedure,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> list[Permutations]:
    """By strategy. They share a test on scores."""
    (tests,) = permuter(sample.stack, procedure).sample(np.array([0]), permutations, rng, progress)
    return tests if sample.is_plain else tests * len(procedure.strategies)


class _ByRefits(Permuter):
    """Each strategy's statistic from its fit."""

    def __init__(self, stack: Stack, procedure: Procedure) -> None:
        self.stack, self._procedure, self._ranks = stack, procedure, RankScores(stack)
        self._contrasts = stack.sizes, procedure.effects, procedure.sign
        t = procedure.contrast(procedure.first_stage.fit(stack.trials)).t
        rank = rank_statistics(self._ranks.score / self._ranks.sd, *self._contrasts)
        self.observed = np.hstack([t.reshape(len(rank), -1, t.shape[1]), rank[:, None]])

    def _at_random(self, trial: Ints, rng: np.random.Generator) -> Floats:
        stack, ranks = self.stack, self._ranks
        order = np.ascontiguousarray(random_orders(len(trial), len(stack.first.arm), rng))
        if stack.first.follow_up_is_alike:
            return self._reordered(trial, order)
        uniforms = rng.random(order.shape)  # a subject lacks either its survival or its follow-up
        donor = np.take_along_axis(ranks.survival.donors(trial, uniforms), order, axis=1)
        log_time, event, score = ranks.follow(trial, donor, stack.ends.draw(trial, uniforms))
        if stack.first.follow_up.kind == "planned":
            limits = subject_limits(stack.log_end[trial], stack.sizes)
        else:
            limits = arm_limits(log_time, event, stack.sizes, stack.log_end[trial, :1])
        return self._largest(trial, Trials(log_time, event, stack.sizes, limits), score)

    def _assigned(self, trial: Ints, arm: Ints) -> Floats:
        return self._reordered(trial, np.argsort(arm, axis=1, kind="stable"))

    def _reordered(self, trial: Ints, order: Ints) -> Floats:
        scores = self._ranks.score[trial[:, None], order]
        return self._largest(trial, self.stack.trials.take(trial, order), scores)

    def _largest(self, trial: Ints, permuted: Trials, rank_scores: Floats) -> Floats:
        rank = rank_statistics(rank_scores / self._ranks.sd[trial], *self._contrasts).max(axis=1)
        return np.column_stack([self._procedure.test_statistic(permuted), rank])


class ByScores(Permuter):
    """The Weibull scores and the rank scores, permuted by cluster and within blocks."""

    def __init__(self, stack: Stack, statistic: Callable[[Ints, Floats, Floats], Floats]) -> None:
        """`statistic` takes rows of the subjects' arms, scores and weights."""
        self.stack, self._statistic = stack, statistic
        self._both = WeibullScores(stack), RankScores(stack)
        self._draw_places = randomisation(stack.first)
        terms = [(scores.score, scores.weight) for scores in self._both]
        self.observed = self._statistics(stack.first.arm, terms)

    def _at_random(self, trial: Ints, rng: np.random.Generator) -> Floats:
        place = self._draw_places(len(trial), rng)
        arm = self.stack.first.arm[place]
        if self.stack.first.follow_up_is_alike:
            return self._assigned(trial, arm)
        uniforms = rng.random(place.shape)
        ends = np.take_along_axis(self.stack.ends.draw(trial, uniforms), place, axis=1)
        terms = [scores.recensored(trial, ends, uniforms) for scores in self._both]
        return self._largest(arm, terms)

    def _assigned(self, trial: Ints, arm: Ints) -> Floats:
        rows = trial if len(self.stack.samples) > 1 else trial[:1]  # one row broadcasts
        terms = [(scores.score[rows], scores.weight[rows]) for scores in self._both]
        return self._largest(arm, terms)

    def _largest(self, arm: Ints, terms: list[tuple[Floats, Floats]]) -> Floats:
        by_statistic = self._statistics(arm, terms).T.copy()  # NumPy is slow along short rows
        return by_statistic.max(axis=0).T

    def _statistics(self, arm: Ints, terms: list[tuple[Floats, Floats]]) -> Floats:
        return np.stack([self._statistic(arm, *each) for each in terms], axis=1)
