"""The test of `analyze` for batches of trials with cages, litters or inspections."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.planning.signals import (
    COARSE,
    can_be_fitted,
    enumerated_p,
    schedule_for,
    sequential_p,
)
from mcpmod.procedure.p_values import Permutations, Statistic, TestName
from mcpmod.procedure.permutation import permute_trial, permuted_statistics, randomisation
from mcpmod.procedure.procedure import Procedure
from mcpmod.procedure.sample import Sample
from mcpmod.procedure.scores import RankScores, WeibullScores, rank_statistics, score_statistics
from mcpmod.settings.features import Features
from mcpmod.strategies import Failure
from mcpmod.survival.trials import Trials

_RANK_HANDICAP = 0.3  # about what doubling a p-value near 0.05 takes from a normal statistic


def find_signals_as_run(
    procedure: Procedure,
    test: TestName,
    trials: Trials,
    samples: Sequence[Sample],
    rng: np.random.Generator,
) -> tuple[Flags, Flags]:
    """Whether each has a signal, and whether it can be analysed. `samples` are `trials` as run."""
    first, alpha = samples[0], procedure.alpha
    if replace(first, cluster=None).is_plain and can_be_fitted(procedure, first):
        analysed = procedure.first_stage.fit(trials).failure[:, 0] == Failure.NONE  # much faster
    else:
        analysed = np.array([can_be_fitted(procedure, sample) for sample in samples])
    if (schedule := schedule_for(first.assignments, alpha)) is None:
        return np.zeros_like(analysed), analysed
    alike = analysed & np.array([sample.follow_up_is_alike for sample in samples])
    scores, draw_places = _Scores(procedure, samples, alike), randomisation(first)

    def draw_arms(numbers: Ints) -> Ints:
        return first.arm[draw_places(len(numbers), rng)]

    def permute(rows: Ints, count: int) -> dict[int, Permutations]:
        permuted = scores.permute(rows[alike[rows]], count, draw_arms)
        for row in rows[~alike[rows]].tolist():
            (permuted[row],) = permute_trial(samples[row], procedure, count, rng)
        return permuted

    p, pending = np.ones(len(samples)), analysed.copy()
    if schedule is COARSE and len(rows := np.flatnonzero(alike)):
        others = _other_assignments(first, draw_arms)
        permuted = scores.permute(rows, len(others), others.__getitem__)
        p[rows] = enumerated_p(list(permuted.values()), test, rng)
        pending[rows] = False
    return sequential_p(p, pending, permute, schedule, test, alpha) <= alpha, analysed


class _Scores:
    """The Weibull and rank scores of trials of one design, so that they are permuted together."""

    def __init__(self, procedure: Procedure, samples: Sequence[Sample], wanted: Flags) -> None:
        self._procedure, self._first = procedure, samples[0]
        self._terms = np.ones((2, 2, len(samples), len(samples[0].arm)))
        for row in np.flatnonzero(wanted).tolist():
            both = WeibullScores(samples[row]), RankScores(samples[row])
            self._terms[:, :, row] = [(each.score, each.weight) for each in both]

    def permute(
        self, rows: Ints, count: int, arms: Callable[[Ints], Ints]
    ) -> dict[int, Permutations]:
        """`permute_scores` for these rows. `arms` gives the assignments with some numbers."""
        if len(rows) == 0:
            return {}

        def largest(trial: Ints, number: Ints) -> Floats:
            return self._statistics(rows[trial], arms(number)).max(axis=2).T

        permuted = permuted_statistics(largest, len(rows), count, self._first.sizes)
        observed = self._statistics(rows, self._first.arm).transpose(1, 0, 2)
        ways = self._first.assignments
        return {
            row: Permutations(Statistic(t[0], null[0]), Statistic(t[1], null[1]), ways, True)
            for row, t, null in zip(rows.tolist(), observed, permuted, strict=True)
        }

    def _statistics(self, rows: Ints, arm: Ints) -> Floats:
        contrasts = self._procedure.effects, self._procedure.sign
        return np.array(
            [
                score_statistics(arm, score[rows], weight[rows], *contrasts)
                for score, weight in self._terms
            ]
        )


def _other_assignments(sample: Sample, draw_arms: Callable[[Ints], Ints]) -> Ints:
    """Each subject's arm in all but the observed one. They are few, so drawing finds them all."""
    found = sample.arm[None]
    while len(found) < sample.assignments:
        found = np.unique(np.vstack([found, draw_arms(np.arange(sample.assignments))]), axis=0)
    return found[(found != sample.arm).any(axis=1)]


def predicted_statistic(
    procedure: Procedure, test: TestName, trials: Trials, features: Features
) -> Floats:
    """A quick guess at how significant each trial is. It decides only which trials are neighbours.

    So a poor guess makes a plan slower, and cannot bias it.
    """
    log_time, event = trials.log_time, trials.event
    (count, n), arms = event.shape, len(trials.sizes)
    if (step := features.inspect_every) is not None:
        middle = np.log((np.floor(np.exp(log_time) / step) + 0.5) * step)
        log_time = np.where(event, middle, log_time)
    if features.litter_sd is not None:
        log_time = log_time - np.tile(log_time.reshape(count, arms, -1).mean(axis=1), arms)
    proportion = np.argsort(np.argsort(log_time, axis=1), axis=1) / n
    ranks = np.where(event, 2 * proportion - 1, np.minimum(proportion, event.mean(axis=1)[:, None]))

    def largest(scores: Floats) -> Floats:
        size = features.cage_size or 1
        units = scores.reshape(count, -1, size).sum(axis=2)
        units /= np.maximum(units.std(axis=1, keepdims=True), 1e-9)
        contrasts = trials.sizes // size, procedure.effects, procedure.sign
        return rank_statistics(units, *contrasts).max(axis=1)

    weibull, rank = largest(_rough_weibull_scores(log_time, event)), largest(ranks)
    return {"weibull": weibull, "rank": rank}.get(test, np.maximum(weibull, rank - _RANK_HANDICAP))


def _rough_weibull_scores(log_time: Floats, event: Flags) -> Floats:
    """From a few steps towards the pooled fit."""
    y = log_time - log_time.max(axis=1, keepdims=True)
    deaths = np.maximum(event.sum(axis=1, keepdims=True), 1)
    mean_at_death = np.sum(y * event, axis=1, keepdims=True) / deaths
    sigma = y.std(axis=1, keepdims=True)
    for _ in range(4):
        hazard = np.exp(y / np.maximum(sigma, 1e-6))
        hazard /= hazard.sum(axis=1, keepdims=True)
        sigma = (sigma + np.sum(hazard * y, axis=1, keepdims=True) - mean_at_death) / 2
    return deaths * hazard - event
