"""Whether `analyze` would find a signal in simulated trials, by its permutation test.

`analyze` draws 10,000 permutations. Here a trial gets a few, and more only while its p-value could
lie on either side of α. The early stops are balanced, so that their errors cancel: together they
move a power by less than 0.003.
"""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.procedure.estimates import estimate
from mcpmod.procedure.permutation import (
    Counts,
    can_round,
    count_permutations,
    permutation_test,
    permute_batch,
)
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.strategies import Failure
from mcpmod.study.samples import as_recorded
from mcpmod.survival.trials import Trials

PERMUTATIONS = 10_000  # the default of `analyze`


class Schedule(NamedTuple):
    """Rounds of fresh permutations. A trial leaves when its count is unlikely at a p-value of α."""

    expected: tuple[int, ...]  # by round: how many would reach the observed statistic at α
    too_few: float  # the probability of so few under which the trial has a signal
    too_many: float  # that of so many under which it has none

    def rounds(self, alpha: float) -> list[int]:
        """The permutations in each round."""
        return sorted({min(round(count / alpha) - 1, PERMUTATIONS) for count in self.expected})

    def settles(self, p: Floats, used: Ints, alpha: float) -> Flags:
        """Which p-values, each from `used` permutations, are clear of α."""
        count = np.rint(p * (1 + used)).astype(np.int64) - 1
        below = (bdtr(count, used, alpha) < self.too_few) & (p <= alpha)
        return below | (bdtrc(count - 1, used, alpha) < self.too_many)


SMOOTH = Schedule((3, 10, 40), 0.1, 0.03)
# With few possible assignments, most trials can share one p-value near α, and nothing cancels.
COARSE = Schedule((10, 80, PERMUTATIONS), 0.001, 0.001)


def planned_samples(trials: Trials, covariates: int, rng: np.random.Generator) -> list[Sample]:
    """The trials as `analyze` gets them, with each subject's planned end unless some drop out.

    The covariates are normal, and have no effect.
    """
    samples = []
    for row, event in enumerate(trials.event):
        sample = as_recorded(trials, row, with_planned_end=not trials.limits.random)
        if covariates:
            sample = replace(sample, covariates=rng.standard_normal((len(event), covariates)))
        samples.append(sample)
    return samples


def find_signals(
    procedure: Procedure, trials: Trials, covariates: int, rng: np.random.Generator
) -> Flags:
    """Whether each trial has a signal. One that cannot be analysed has none."""
    samples, alpha = planned_samples(trials, covariates, rng), procedure.alpha
    signal, smallest_p = np.zeros(len(samples), dtype=bool), 1 / samples[0].assignments
    if smallest_p > alpha:
        return signal
    schedule = COARSE if smallest_p > alpha / 10 else SMOOTH
    # Trials whose subjects move with their follow-up are permuted as one batch, which is faster.
    together = np.zeros(len(samples), dtype=bool)
    if not covariates and not trials.limits.random:
        together = np.array([sample.follow_up_is_alike for sample in samples])
    observed = procedure.test_statistic(trials)[:, 0]
    pending = observed > -np.inf
    if covariates:
        pending = np.array([_can_be_fitted(procedure, sample) for sample in samples])
    p, used = np.ones(len(samples)), np.zeros(len(samples), dtype=np.int64)
    if schedule is COARSE and len(rows := np.flatnonzero(pending & together)):
        p[rows] = _enumerated_p(procedure, trials.take(rows), observed[rows], rng)
        pending[rows] = False
    for permutations in schedule.rounds(alpha):
        if len(rows := np.flatnonzero(pending & together)):
            batch = trials.take(rows)
            counts = permute_batch(procedure, batch, observed[rows, None], permutations, rng)
            p[rows], used[rows] = counts.p[:, 0], counts.analysed[:, 0]
        for row in np.flatnonzero(pending & ~together):
            test = permutation_test(samples[row], procedure, permutations, rng)
            p[row], used[row] = test.p.min(), test.used[0]
        pending &= ~schedule.settles(p, used, alpha)
    return p <= alpha


def _enumerated_p(
    procedure: Procedure, trials: Trials, observed: Floats, rng: np.random.Generator
) -> Floats:
    """The p-value over all assignments, with the error of the random ones that `analyze` draws.

    With few enough assignments, `permutation_test` rounds that error away.
    """
    orders = np.array(_assignments(tuple(range(trials.sizes.sum())), trials.sizes.tolist()))

    def statistic(trial: Ints, number: Ints) -> Floats:
        return procedure.test_statistic(trials.take(trial, orders[number]))[:, 0]

    counts = count_permutations(observed, len(orders), statistic, trials.sizes)
    exact = counts.as_large / counts.analysed
    if can_round(PERMUTATIONS, len(orders)):
        return exact
    used = rng.binomial(PERMUTATIONS, counts.analysed / len(orders))
    return Counts(rng.binomial(used, exact), used).p


def _assignments(subjects: tuple[int, ...], sizes: list[int]) -> list[tuple[int, ...]]:
    """Every way to fill the arms, as the subjects in the order of the arms."""
    if not sizes:
        return [()]
    return [
        first + rest
        for first in combinations(subjects, sizes[0])
        for rest in _assignments(tuple(i for i in subjects if i not in first), sizes[1:])
    ]


def _can_be_fitted(procedure: Procedure, sample: Sample) -> bool:
    if not sample.event.any():
        return False
    return not isinstance(
        estimate(sample, procedure.strategies, procedure.first_stage.sigma)[0], Failure
    )
