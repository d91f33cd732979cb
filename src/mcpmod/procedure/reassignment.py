"""The permutation test of one trial, with an adjusted p-value for each candidate.

A candidate's p-value is the share of reassignments whose largest statistic reaches that
candidate's own (single-step max-t). With one common end of follow-up, or planned ends that are
alike in all arms, the subjects are reassigned as they were seen, and the test is exact.

Otherwise each arm keeps its follow-up, after Heinze, Gnant and Schemper (2003): a censored subject
gets a survival time from the pooled Kaplan–Meier estimate, a dead one gets an end of follow-up from
its own arm's, the survival times alone are reassigned, and the trial is censored again. That test
is approximate.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.follow_up import completed_follow_up, survival_donors
from mcpmod.procedure.permutation import TIE
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.scores import ScoreTest
from mcpmod.procedure.trials import Trials
from mcpmod.progress import Progress, silent
from mcpmod.streams import batch_sizes
from mcpmod.weibull.limits import arm_limits


class PermutationTest(NamedTuple):
    """The outcome for each strategy."""

    t: Floats  # (strategies, candidates): the statistics that were permuted
    p: Floats  # (strategies, candidates)
    used: Ints  # (strategies,): the reassignments that the strategy could analyse
    exact: bool


def permutation_test(
    sample: Sample,
    procedure: Procedure,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> PermutationTest:
    """A plain trial is fitted again for each reassignment; any other takes `ScoreTest`.

    The test is conditional on a strategy being able to analyse an assignment, which keeps it
    exact among the trials that it does analyse.
    """
    largest: Callable[[int], Floats]
    if sample.is_plain:
        observed = procedure.contrast(procedure.estimate(sample.batch)).t

        def largest(rows: int) -> Floats:
            fits = procedure.estimate(_reassign(sample, rows, rng))
            return procedure.largest_t(procedure.contrast(fits))
    else:
        scores = ScoreTest(sample, procedure)
        observed = np.tile(scores.observed(), (len(procedure.strategies), 1))

        def largest(rows: int) -> Floats:
            return scores.reassigned(rows, rng).max(axis=1, keepdims=True)

    as_large = np.zeros(observed.shape, dtype=np.int64)
    used = np.zeros(len(observed), dtype=np.int64)
    for rows in batch_sizes(permutations, max(len(sample.arm), 2 * len(sample.sizes) ** 2)):
        t = largest(rows)[..., None]
        as_large += np.sum((t >= observed - TIE) & (t > -np.inf), axis=0)
        used += np.sum(t[..., 0] > -np.inf, axis=0)
        progress(rows)
    p, ways = (1 + as_large) / (1 + used[:, None]), round(1 / least_p(sample))
    if sample.follow_up_is_alike and used.min() == permutations >= 25 * ways**2:
        # The p-value over all assignments is a multiple of 1/ways, and the error is under a tenth
        # of that step. Rounding finds it, so that chance does not decide a p-value of exactly α.
        p = np.round(p * ways) / ways
    p = np.maximum(p, 1 / ways)
    exact = sample.follow_up_is_alike and not inspections_differ(sample)
    return PermutationTest(observed, p, used, exact)


def _reassign(sample: Sample, rows: int, rng: np.random.Generator) -> Trials:
    """Random reassignments of a plain trial."""
    log_time, event, sizes, n = sample.log_time, sample.event, sample.sizes, len(sample.arm)
    order = rng.permuted(np.broadcast_to(np.arange(n), (rows, n)), axis=1)
    order = np.ascontiguousarray(order)
    if sample.follow_up_is_alike:
        limits = sample.batch.limits
        if limits.by_subject:
            limits = limits._replace(log_time=sample.follow_up.log_end[order])
        return Trials(log_time[order], event[order], sizes, limits)
    chances = rng.random((rows, n))  # a subject lacks either its survival or its follow-up
    survival = np.append(log_time, np.inf)[survival_donors(log_time, event, chances)]
    survival = np.take_along_axis(survival, order, axis=1)
    end = completed_follow_up(log_time, event, sizes, sample.follow_up, chances)
    seen, died = _censor(survival, end, log_time.max())
    if sample.follow_up.kind == "planned":
        return Trials(seen, died, sizes, sample.batch.limits)
    return Trials(seen, died, sizes, arm_limits(seen, died, sizes, sample.follow_up.log_end[0]))


def _censor(survival: Floats, end: Floats, last: float) -> tuple[Floats, np.ndarray]:
    """Nothing is known of survival past the `last` time seen, so follow-up ends there at most."""
    end = np.minimum(end, last)
    return np.minimum(survival, end), survival <= end


def least_p(sample: Sample) -> float:
    """One over the number of ways in which the doses could have been assigned."""
    unit = np.arange(len(sample.arm)) if sample.cluster is None else sample.cluster
    first = np.unique(unit, return_index=True)[1]
    block = np.zeros(len(first), dtype=int) if sample.block is None else sample.block[first]
    counts = np.bincount(block * len(sample.sizes) + sample.arm[first])
    log_ways = sum(math.lgamma(size + 1) for size in np.bincount(block).tolist())
    log_ways -= sum(math.lgamma(size + 1) for size in counts.tolist())
    return 1 / round(math.exp(min(log_ways, 100)))


def inspections_differ(sample: Sample) -> bool:
    """Whether some subject was passed over at an inspection of others."""
    if sample.log_last_seen is None:
        return False
    between = sample.event & (sample.lower < sample.log_time)
    lower, upper = sample.lower[between], sample.log_time[between]
    days = np.union1d(lower, upper)
    return bool(np.any(np.searchsorted(days, upper) - np.searchsorted(days, lower) > 1))
