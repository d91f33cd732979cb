"""Whether `analyze` would find a signal in simulated trials, by its permutation test.

`analyze` draws 10,000 permutations. Here a trial gets a few, and more only while its p-value could
lie on either side of α. The early stops are balanced, so that their errors cancel: together they
move a power by less than 0.003.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.procedure.estimates import estimate
from mcpmod.procedure.p_values import Permutations, Statistic, TestName, can_round
from mcpmod.procedure.permutation import permute_trial, permuted_statistics, random_orders
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.scores import RankScores, rank_statistics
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
    procedure: Procedure, test: TestName, trials: Trials, covariates: int, rng: np.random.Generator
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
    pending = procedure.test_statistic(trials)[:, 0] > -np.inf
    if covariates:
        pending = np.array([_can_be_fitted(procedure, sample) for sample in samples])
    p, used = np.ones(len(samples)), np.zeros(len(samples), dtype=np.int64)
    if schedule is COARSE and len(rows := np.flatnonzero(pending & together)):
        p[rows] = _enumerated_p(procedure, test, trials, samples, rows, rng)
        pending[rows] = False

    def draw_orders(numbers: Ints) -> Ints:
        return random_orders(len(numbers), len(samples[0].arm), rng)

    for permutations in schedule.rounds(alpha):
        rows, permuted = np.flatnonzero(pending & together), {}
        if len(rows):
            batch = _permute_together(procedure, trials, samples, rows, permutations, draw_orders)
            permuted = dict(zip(rows, batch, strict=True))
        for row in np.flatnonzero(pending & ~together):
            (permuted[row],) = permute_trial(samples[row], procedure, permutations, rng)
        for row, each in permuted.items():
            p[row], used[row] = each.p(test).min(), each.used(test)
        pending &= ~schedule.settles(p, used, alpha)
    return p <= alpha


def _permute_together(
    procedure: Procedure,
    trials: Trials,
    samples: Sequence[Sample],
    rows: Ints,
    permutations: int,
    orders: Callable[[Ints], Ints],
) -> list[Permutations]:
    """`permute_trial` for these rows. `orders` gives the permutations with some numbers."""
    batch, ranks = trials.take(rows), [RankScores(samples[row]) for row in rows]
    scores = np.array([each.score / each.sd for each in ranks])
    contrasts = trials.sizes, procedure.effects, procedure.sign

    def statistic(trial: Ints, number: Ints) -> Floats:
        order = orders(number)
        rank = rank_statistics(scores[trial[:, None], order], *contrasts).max(axis=1)
        return np.column_stack([procedure.test_statistic(batch.take(trial, order)), rank])

    permuted = permuted_statistics(statistic, len(rows), permutations, trials.sizes)
    weibull = map(Statistic, procedure.contrast(procedure.first_stage.fit(batch)).t, permuted[:, 0])
    rank = map(Statistic, rank_statistics(scores, *contrasts), permuted[:, 1])
    ways = samples[0].assignments
    return [Permutations(*both, ways, True) for both in zip(weibull, rank, strict=True)]


def _enumerated_p(
    procedure: Procedure,
    test: TestName,
    trials: Trials,
    samples: Sequence[Sample],
    rows: Ints,
    rng: np.random.Generator,
) -> Floats:
    """The p-value over all assignments, with the error of the random ones that `analyze` draws.

    With few enough assignments, `analyze` rounds that error away.
    """
    orders = np.array(_assignments(tuple(range(trials.sizes.sum())), trials.sizes.tolist()))
    others = orders[1:]  # the first is the observed one
    permuted = _permute_together(procedure, trials, samples, rows, len(others), others.__getitem__)
    exact = np.array([each.p(test).min() for each in permuted])
    if can_round(PERMUTATIONS, len(orders)):
        return exact
    analysed = np.array([1 + each.used(test) for each in permuted])
    used = rng.binomial(PERMUTATIONS, analysed / len(orders))
    return (1 + rng.binomial(used, exact)) / (1 + used)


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
