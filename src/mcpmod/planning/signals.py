"""Whether `analyze` would find a signal in simulated trials, by its permutation test.

`analyze` draws 10,000 permutations. Here a trial gets a few, and more only while its p-value could
lie on either side of α. The early stops are balanced, so that their errors cancel: together they
move a power by less than 0.003.
"""

from collections.abc import Callable, Mapping, Sequence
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


def schedule_for(assignments: int, alpha: float) -> Schedule | None:
    """None if the doses can be assigned in too few ways for any p-value to reach α."""
    if 1 / assignments > alpha:
        return None
    return COARSE if 1 / assignments > alpha / 10 else SMOOTH


def sequential_p(
    p: Floats,
    pending: Flags,
    permute: Callable[[Ints, int], Mapping[int, Permutations]],
    schedule: Schedule,
    test: TestName,
    alpha: float,
) -> Floats:
    """Fill in the pending p-values. `permute` takes some rows and a number of permutations."""
    used = np.zeros(len(p), dtype=np.int64)
    for permutations in schedule.rounds(alpha):
        for row, each in permute(np.flatnonzero(pending), permutations).items():
            p[row], used[row] = each.p(test).min(), each.used(test)
        pending = pending & ~schedule.settles(p, used, alpha)
    return p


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
    if (schedule := schedule_for(samples[0].assignments, alpha)) is None:
        return np.zeros(len(samples), dtype=bool)
    # Trials whose subjects move with their follow-up are permuted as one batch, which is faster.
    together = np.zeros(len(samples), dtype=bool)
    if not covariates and not trials.limits.random:
        together = np.array([sample.follow_up_is_alike for sample in samples])
    pending = procedure.test_statistic(trials)[:, 0] > -np.inf
    if covariates:
        pending = np.array([can_be_fitted(procedure, sample) for sample in samples])
    p, subjects = np.ones(len(samples)), len(samples[0].arm)
    if schedule is COARSE and len(rows := np.flatnonzero(pending & together)):
        others = np.array(_assignments(tuple(range(subjects)), trials.sizes.tolist())[1:])
        batch = _permute_together(procedure, trials, samples, rows, len(others), others.__getitem__)
        p[rows], pending[rows] = enumerated_p(batch, test, rng), False

    def draw_orders(numbers: Ints) -> Ints:
        return random_orders(len(numbers), subjects, rng)

    def permute(rows: Ints, count: int) -> dict[int, Permutations]:
        permuted = {}
        if len(joint := rows[together[rows]]):
            batch = _permute_together(procedure, trials, samples, joint, count, draw_orders)
            permuted = dict(zip(joint.tolist(), batch, strict=True))
        for row in rows[~together[rows]].tolist():
            (permuted[row],) = permute_trial(samples[row], procedure, count, rng)
        return permuted

    return sequential_p(p, pending, permute, schedule, test, alpha) <= alpha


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


def enumerated_p(
    permuted: Sequence[Permutations], test: TestName, rng: np.random.Generator
) -> Floats:
    """The p-value over all assignments, with the error of the random ones that `analyze` draws.

    With few enough assignments, `analyze` rounds that error away.
    """
    exact, ways = np.array([each.p(test).min() for each in permuted]), permuted[0].assignments
    if can_round(PERMUTATIONS, ways):
        return exact
    analysed = np.array([1 + each.used(test) for each in permuted])
    used = rng.binomial(PERMUTATIONS, analysed / ways)
    return (1 + rng.binomial(used, exact)) / (1 + used)


def _assignments(subjects: tuple[int, ...], sizes: list[int]) -> list[tuple[int, ...]]:
    """Every way to fill the arms, as the subjects in the order of the arms. First the observed."""
    if not sizes:
        return [()]
    return [
        first + rest
        for first in combinations(subjects, sizes[0])
        for rest in _assignments(tuple(i for i in subjects if i not in first), sizes[1:])
    ]


def can_be_fitted(procedure: Procedure, sample: Sample) -> bool:
    """Whether `analyze` has an estimate for it. One cage to each dose leaves it none."""
    if not sample.event.any():
        return False
    if sample.cluster is not None and sample.cluster.max() < len(sample.sizes):
        return False
    return not isinstance(
        estimate(sample, procedure.strategies, procedure.first_stage.sigma)[0], Failure
    )
