"""Whether `analyze` would find a signal in simulated trials, by its own permutation test.

`analyze` draws 10,000 permutations. Here a trial gets a few, and more only while its p-value could
lie on either side of α. The early stops are balanced, so that their errors cancel: together they
move a power by less than 0.003.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.procedure.estimates import estimate
from mcpmod.procedure.follow_up import settle_follow_up
from mcpmod.procedure.permutation import TIE, permutation_p
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.reassignment import least_p, permutation_test
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.trials import Trials
from mcpmod.weibull.strategies import Cause

PERMUTATIONS = 10_000  # the default of `analyze`


class Schedule(NamedTuple):
    """Rounds of fresh permutations. A trial leaves when its count is unlikely at a p-value of α."""

    expected: tuple[int, ...]  # by round: how many would reach the observed statistic at α
    too_few: float  # the chance of so few under which the trial has a signal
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


def as_recorded(trials: Trials, covariates: int, rng: np.random.Generator) -> list[Sample]:
    """The trials as `analyze` gets them, with each subject's planned end unless some drop out.

    The covariates are normal, and have no effect.
    """
    samples, limits = [], trials.limits
    ends = np.broadcast_to(np.exp(limits.log_time), trials.log_time.shape)
    for log_time, event, end in zip(trials.log_time, trials.event, ends, strict=True):
        planned = None if limits.random else end
        follow_up = settle_follow_up(np.exp(log_time), event, planned, limits.stop_after)
        values = rng.standard_normal((len(event), covariates)) if covariates else None
        samples.append(Sample(log_time, event, trials.sizes, follow_up, covariates=values))
    return samples


def pick(trials: Trials, rows: Ints) -> Trials:
    """Some trials of a batch, each with a row of limits of its own."""
    limits, count = trials.limits, len(trials.log_time)
    ends = np.broadcast_to(limits.log_time, (count, limits.log_time.shape[1]))
    mass = limits.mass[rows] if limits.random else limits.mass
    limits = limits._replace(log_time=ends[rows], mass=mass)
    return Trials(trials.log_time[rows], trials.event[rows], trials.sizes, limits)


def statistics(procedure: Procedure, trials: Trials) -> Floats:
    """Each trial's largest contrast statistic; −inf if it cannot be analysed."""
    return procedure.largest_t(procedure.contrast(procedure.estimate(trials)))[:, 0]


def find_signals(
    procedure: Procedure, trials: Trials, covariates: int, rng: np.random.Generator
) -> Flags:
    """Whether each trial has a signal. One that cannot be analysed has none."""
    samples, alpha = as_recorded(trials, covariates, rng), procedure.alpha
    signal, least = np.zeros(len(samples), dtype=bool), least_p(samples[0])
    if least > alpha:
        return signal
    schedule = COARSE if least > alpha / 10 else SMOOTH
    # Trials whose subjects move with their follow-up are permuted as one batch, which is faster.
    together = np.zeros(len(samples), dtype=bool)
    if not covariates and not trials.limits.random:
        together = np.array([sample.follow_up_is_alike for sample in samples])
    observed = statistics(procedure, trials)
    pending = observed > -np.inf
    if covariates:
        pending = np.array([_can_be_fitted(procedure, sample) for sample in samples])
    p, used = np.ones(len(samples)), np.zeros(len(samples), dtype=np.int64)
    if schedule is COARSE and len(rows := np.flatnonzero(pending & together)):
        p[rows] = _enumerated_p(procedure, pick(trials, rows), observed[rows], rng)
        pending[rows] = False
    for permutations in schedule.rounds(alpha):
        if len(rows := np.flatnonzero(pending & together)):
            own = pick(trials, rows), observed[rows, None]
            batch_p, batch_used = permutation_p(procedure, *own, permutations, rng)
            p[rows], used[rows] = batch_p[:, 0], batch_used[:, 0]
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
    copies = pick(trials, np.repeat(np.arange(len(observed)), len(orders)))
    order, limits = np.tile(orders, (len(observed), 1)), copies.limits
    if limits.by_subject:
        limits = limits._replace(log_time=np.take_along_axis(limits.log_time, order, axis=1))
    log_time = np.take_along_axis(copies.log_time, order, axis=1)
    event = np.take_along_axis(copies.event, order, axis=1)
    t = statistics(procedure, Trials(log_time, event, trials.sizes, limits))
    t = t.reshape(len(observed), len(orders))
    analysed = np.sum(t > -np.inf, axis=1)
    exact = np.sum(t >= observed[:, None] - TIE, axis=1) / analysed
    if 25 * len(orders) ** 2 <= PERMUTATIONS:
        return exact
    used = rng.binomial(PERMUTATIONS, analysed / len(orders))
    return (1 + rng.binomial(used, exact)) / (1 + used)


def _assignments(subjects: tuple[int, ...], sizes: list[int]) -> list[tuple[int, ...]]:
    """Every way to fill the arms, as the subjects in the order of the arms."""
    if not sizes:
        return [()]
    return [
        first + rest
        for first in combinations(subjects, sizes[0])
        for rest in _assignments(tuple(own for own in subjects if own not in first), sizes[1:])
    ]


def _can_be_fitted(procedure: Procedure, sample: Sample) -> bool:
    if not sample.event.any():
        return False
    return not isinstance(estimate(sample, procedure.strategies, procedure.sigma)[0], Cause)
