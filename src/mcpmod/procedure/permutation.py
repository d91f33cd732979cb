"""The permutation distribution of the largest contrast statistic.

Under a flat curve, and if censoring does not depend on dose, every assignment of the subjects to
the arms is as likely as the one observed. A candidate's adjusted p-value is the proportion of
permutations in which the largest statistic is at least its observed one (single-step max-t).

Where follow-up may differ by arm, each arm keeps its follow-up, after Heinze, Gnant and Schemper
(2003). A censored subject gets a survival time from the pooled Kaplan–Meier estimate, and a subject
with an event gets an end of follow-up from its arm's. The survival times alone are permuted, and
the trial is censored again. That test is approximate.
"""

from collections.abc import Callable

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.p_values import Permutations, Statistic, permutation_p
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.scores import RankScores, WeibullScores, rank_statistics, score_statistics
from mcpmod.progress import Progress, silent
from mcpmod.streams import batch_sizes
from mcpmod.survival.custom import TrialError
from mcpmod.survival.follow_up import completed_follow_up, survival_donors
from mcpmod.survival.trials import Trials, arm_limits


def permuted_statistics(
    statistic: Callable[[Ints, Ints], Floats],
    trials: int,
    permutations: int,
    sizes: Ints,
    progress: Progress = silent,
) -> Floats:
    """Some statistics for each permutation of each trial, as (trials, statistics, permutations).

    `statistic(trial, number)` gives a row for each of these permutations of these trials. The arms'
    `sizes` decide how many it is asked for at a time.
    """
    width, done, batches = max(int(sizes.sum()), 2 * len(sizes) ** 2), 0, []
    for rows in batch_sizes(trials * permutations, width):
        batches.append(statistic(*np.divmod(np.arange(done, done + rows), permutations)))
        done += rows
        progress(rows)
    return np.concatenate(batches).reshape(trials, permutations, -1).transpose(0, 2, 1)


def random_orders(rows: int, n: int, rng: np.random.Generator) -> Ints:
    """A random permutation of n subjects in each row."""
    return rng.permuted(np.broadcast_to(np.arange(n), (rows, n)), axis=1)


def weibull_p_values(
    procedure: Procedure,
    trials: Trials,
    observed: Floats,
    permutations: int,
    rng: np.random.Generator,
) -> Floats:
    """As (trials, strategies), for a batch of trials whose follow-up is alike in all arms."""
    p, first = [], 0

    def statistic(trial: Ints, _number: Ints) -> Floats:
        order = random_orders(len(trial), trials.log_time.shape[1], rng)
        try:
            return procedure.test_statistic(trials.take(first + trial, order))
        except TrialError as error:
            raise TrialError(f"{error}, after a permutation", first + trial[error.trial]) from error

    for count in batch_sizes(len(observed), permutations):  # which limits the memory
        permuted = permuted_statistics(statistic, count, permutations, trials.sizes)
        p.append(permutation_p(observed[first : first + count], permuted))
        first += count
    return np.concatenate(p)


def permute_trial(
    sample: Sample,
    procedure: Procedure,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> list[Permutations]:
    """By strategy. A plain trial is fitted again for each permutation; any other uses scores."""
    effects, sign = procedure.effects, procedure.sign
    if not sample.is_plain:
        by_scores = permute_scores(sample, effects, sign, permutations, rng, progress)
        return [by_scores] * len(procedure.strategies)
    ranks = RankScores(sample)
    standardised = ranks.score / ranks.sd

    def statistic(trial: Ints, _number: Ints) -> Floats:
        order = np.ascontiguousarray(random_orders(len(trial), len(sample.arm), rng))
        if sample.follow_up_is_alike:
            trials, scores = sample.batch.take(trial, order), standardised[order]
        else:
            trials = _recensored(sample, order, rng)
            scores = ranks.of_times(trials.log_time, trials.event) / ranks.sd
        rank = rank_statistics(scores, sample.sizes, effects, sign).max(axis=1)
        return np.column_stack([procedure.test_statistic(trials), rank])

    (permuted,) = permuted_statistics(statistic, 1, permutations, sample.sizes, progress)
    observed = procedure.contrast(procedure.first_stage.fit(sample.batch)).t
    rank = Statistic(rank_statistics(standardised, sample.sizes, effects, sign), permuted[-1])
    return [
        Permutations(weibull, rank, sample.assignments, sample.follow_up_is_alike)
        for weibull in map(Statistic, observed, permuted)
    ]


def permute_scores(
    sample: Sample,
    effects: Floats,
    sign: float,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Permutations:
    """Permute the Weibull scores and the rank scores, by cluster and within blocks."""
    both, draw_places = (WeibullScores(sample), RankScores(sample)), randomisation(sample)

    def statistic(trial: Ints, _number: Ints) -> Floats:
        place = draw_places(len(trial), rng)
        if sample.follow_up_is_alike:
            terms = [(scores.score, scores.weight) for scores in both]
        else:
            uniforms = rng.random(place.shape)
            data = sample.log_time, sample.event, sample.sizes
            ends = completed_follow_up(*data, sample.follow_up, uniforms)
            ends = np.take_along_axis(ends, place, axis=1)
            terms = [scores.recensored(ends, uniforms) for scores in both]
        t = [score_statistics(sample.arm[place], *each, effects, sign) for each in terms]
        return np.max(t, axis=-1).T

    (permuted,) = permuted_statistics(statistic, 1, permutations, sample.sizes, progress)
    observed = [score_statistics(sample.arm, s.score, s.weight, effects, sign)[0] for s in both]
    weibull, rank = map(Statistic, observed, permuted)
    return Permutations(weibull, rank, sample.assignments, sample.follow_up_is_alike)


def randomisation(sample: Sample) -> Callable[[int, np.random.Generator], Ints]:
    """A function that draws, for each subject, another whose arm and follow-up it takes."""
    # A unit is what was assigned a dose: a cluster, or else a subject. Units move within blocks.
    unit = np.arange(len(sample.arm)) if sample.cluster is None else sample.cluster
    members, size = np.argsort(unit, kind="stable"), np.bincount(unit)
    start = np.cumsum(size) - size
    block = (np.zeros_like(unit) if sample.block is None else sample.block)[members[start]]

    def draw(rows: int, rng: np.random.Generator) -> Ints:
        shuffled = np.argsort(block + rng.random((rows, len(block))))
        target = np.empty_like(shuffled)
        target[:, np.argsort(block)] = shuffled
        if sample.cluster is None:
            return target
        target = target[:, unit]
        member = (rng.random(target.shape) * size[target]).astype(np.int64)
        return members[start[target] + member]

    return draw


def _recensored(sample: Sample, order: Ints, rng: np.random.Generator) -> Trials:
    """A plain trial with its survival times permuted, and each arm's follow-up kept."""
    log_time, event, sizes = sample.log_time, sample.event, sample.sizes
    uniforms = rng.random(order.shape)  # a subject lacks either its survival or its follow-up
    survival = np.append(log_time, np.inf)[survival_donors(log_time, event, uniforms)]
    survival = np.take_along_axis(survival, order, axis=1)
    end = completed_follow_up(log_time, event, sizes, sample.follow_up, uniforms)
    end = np.minimum(end, log_time.max())  # nothing is known of survival past the last time
    seen, died = np.minimum(survival, end), survival <= end
    if sample.follow_up.kind == "planned":
        return Trials(seen, died, sizes, sample.batch.limits)
    return Trials(seen, died, sizes, arm_limits(seen, died, sizes, sample.follow_up.log_end[0]))
