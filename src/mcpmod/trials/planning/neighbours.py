"""The order in which a plan sorts its trials, so that neighbours mostly have the same outcome."""

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.trials import Trials
from mcpmod.trials.features import Features
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.inference.scores import rank_statistics
from mcpmod.trials.inspections import Inspections

_RANK_HANDICAP = 0.3  # about what doubling a p-value near 0.05 takes from a normal statistic


def predicted_statistic(
    procedure: Procedure, test: TestName, trials: Trials, features: Features, covariates: Floats
) -> Floats:
    """A quick guess at how significant each trial is. It decides only which trials are neighbours.

    So a poor guess makes a plan slower, and cannot bias it.
    """
    log_time, event = trials.log_time, trials.event
    (count, n), arms = event.shape, len(trials.sizes)
    if features.inspect_every is not None:
        inspections = Inspections(features.inspect_every)
        passed = inspections.passed(np.exp(log_time))
        middle = (inspections.time_of(passed) + inspections.time_of(passed + 1)) / 2
        log_time = np.where(event, np.log(middle), log_time)
    if features.litter_sd is not None:
        log_time = log_time - np.tile(log_time.reshape(count, arms, -1).mean(axis=1), arms)
    proportion = np.argsort(np.argsort(log_time, axis=1, kind="stable"), axis=1) / n
    ranks = np.where(event, 2 * proportion - 1, np.minimum(proportion, event.mean(axis=1)[:, None]))

    def largest(scores: Floats) -> Floats:
        size = features.cage_size or 1
        units = scores.reshape(count, -1, size).sum(axis=2)
        units /= np.maximum(units.std(axis=1, keepdims=True), 1e-9)
        contrasts = trials.sizes // size, procedure.effects, procedure.sign
        return rank_statistics(units, *contrasts).max(axis=1)

    scores = _rough_weibull_scores(log_time, event)
    if covariates.size:
        scores = _adjusted(scores, scores + event, covariates)
        ranks = _adjusted(ranks, np.ones_like(ranks), covariates)
    weibull, rank = largest(scores), largest(ranks)
    return {"weibull": weibull, "rank": rank}.get(test, np.maximum(weibull, rank - _RANK_HANDICAP))


def _adjusted(scores: Floats, weights: Floats, covariates: Floats) -> Floats:
    """After one of Newton's steps towards the fit with the covariates."""
    x = np.dstack([np.ones_like(scores), covariates])
    weighted = x * weights[..., None]
    information = weighted.mT @ x + 0.25 * np.eye(x.shape[2])
    return scores - (weighted @ np.linalg.solve(information, x.mT @ scores[..., None]))[..., 0]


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
