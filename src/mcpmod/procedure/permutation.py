"""Permutation tests of the largest contrast statistic.

Under a flat curve, and if censoring does not depend on dose, every assignment of the subjects to
the arms is as likely as the one observed. A candidate's adjusted p-value is the proportion of
permutations in which the largest statistic is at least its observed one (single-step max-t). The
test is conditional on a strategy being able to analyse an assignment, which keeps it exact among
the trials that it does analyse.

Where follow-up may differ by arm, each arm keeps its follow-up, after Heinze, Gnant and Schemper
(2003). A censored subject gets a survival time from the pooled Kaplan–Meier estimate, and a subject
with an event gets an end of follow-up from its arm's. The survival times alone are permuted, and
the trial is censored again. That test is approximate.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.scores import ScoreTest
from mcpmod.progress import Progress, silent
from mcpmod.streams import batch_sizes
from mcpmod.survival.follow_up import completed_follow_up, survival_donors
from mcpmod.survival.trials import Trials, arm_limits

TIE = 1e-9  # an assignment that only reorders the subjects of an arm must count as a tie


class Counts(NamedTuple):
    """The permutations that reach each observed statistic, and those that could be analysed."""

    as_large: Ints
    analysed: Ints

    @property
    def p(self) -> Floats:
        """The p-values from random permutations. The observed assignment counts as one more."""
        return (1 + self.as_large) / (1 + self.analysed)


class PermutationTest(NamedTuple):
    """The outcome of one trial, for each strategy."""

    t: Floats  # (strategies, candidates): the statistics that were permuted
    p: Floats  # (strategies, candidates)
    used: Ints  # (strategies,): the permutations that the strategy could analyse
    exact: bool


def count_permutations(
    observed: Floats,
    permutations: int,
    statistic: Callable[[Ints, Ints], Floats],
    sizes: Ints,
    progress: Progress = silent,
) -> Counts:
    """Compare `observed`, whose first axis runs over trials, with each trial's permutations.

    `statistic(trial, number)` gives a row for each of these permutations of these trials, with −inf
    where one cannot be analysed. The arms' `sizes` decide how many it is asked for at a time.
    """
    as_large, analysed = np.zeros((2, *observed.shape), dtype=np.int64)
    width, done = max(int(sizes.sum()), 2 * len(sizes) ** 2), 0
    for rows in batch_sizes(len(observed) * permutations, width):
        trial, number = np.divmod(np.arange(done, done + rows), permutations)
        t = statistic(trial, number)
        valid, starts = t > -np.inf, np.flatnonzero(np.diff(trial, prepend=-1))
        as_large[trial[starts]] += np.add.reduceat(valid & (t >= observed[trial] - TIE), starts)
        analysed[trial[starts]] += np.add.reduceat(valid, starts)
        done += rows
        progress(rows)
    return Counts(as_large, analysed)


def permute_batch(
    procedure: Procedure,
    trials: Trials,
    observed: Floats,
    permutations: int,
    rng: np.random.Generator,
) -> Counts:
    """Counts as (trials, strategies), for trials whose follow-up is alike in all arms."""

    def statistic(trial: Ints, _number: Ints) -> Floats:
        order = _random_orders(len(trial), trials.log_time.shape[1], rng)
        return procedure.test_statistic(trials.take(trial, order))

    return count_permutations(observed, permutations, statistic, trials.sizes)


def permutation_test(
    sample: Sample,
    procedure: Procedure,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> PermutationTest:
    """A plain trial is fitted again for each permutation; any other takes `ScoreTest`."""
    scores = None if sample.is_plain else ScoreTest(sample, procedure)
    if scores is None:
        observed = procedure.contrast(procedure.first_stage.fit(sample.batch)).t
    else:
        observed = np.tile(scores.observed(), (len(procedure.strategies), 1))

    def statistic(trial: Ints, _number: Ints) -> Floats:
        if scores is None:
            return procedure.test_statistic(_permuted(sample, len(trial), rng))[:, :, None]
        return scores.permuted(len(trial), rng).max(axis=1)[:, None, None]

    counts = count_permutations(observed[None], permutations, statistic, sample.sizes, progress)
    p, used, ways = counts.p[0], counts.analysed[0, :, 0], sample.assignments
    if sample.follow_up_is_alike and used.min() == permutations and can_round(permutations, ways):
        p = np.round(p * ways) / ways
    exact = sample.follow_up_is_alike and not sample.inspections_differ
    return PermutationTest(observed, np.maximum(p, 1 / ways), used, exact)


def can_round(permutations: int, assignments: int) -> bool:
    """Whether rounding finds the p-value over all assignments, a multiple of 1/assignments.

    It does once the standard error is under a tenth of that step. Chance then does not decide a
    p-value of exactly α.
    """
    return permutations >= 25 * assignments**2


def _random_orders(rows: int, n: int, rng: np.random.Generator) -> Ints:
    return rng.permuted(np.broadcast_to(np.arange(n), (rows, n)), axis=1)


def _permuted(sample: Sample, rows: int, rng: np.random.Generator) -> Trials:
    """Random permutations of a plain trial."""
    log_time, event, sizes = sample.log_time, sample.event, sample.sizes
    order = np.ascontiguousarray(_random_orders(rows, len(event), rng))
    if sample.follow_up_is_alike:
        return sample.batch.take(np.zeros(rows, dtype=np.int64), order)
    uniforms = rng.random(order.shape)  # a subject lacks either its survival or its follow-up
    survival = np.append(log_time, np.inf)[survival_donors(log_time, event, uniforms)]
    survival = np.take_along_axis(survival, order, axis=1)
    end = completed_follow_up(log_time, event, sizes, sample.follow_up, uniforms)
    end = np.minimum(end, log_time.max())  # nothing is known of survival past the last time
    seen, died = np.minimum(survival, end), survival <= end
    if sample.follow_up.kind == "planned":
        return Trials(seen, died, sizes, sample.batch.limits)
    return Trials(seen, died, sizes, arm_limits(seen, died, sizes, sample.follow_up.log_end[0]))
