"""Whether `analyze` could fit a model to simulated trials, found for many of them at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.weibull import fit_regressions
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.strategies import Failure
from mcpmod.trials.inference.batch_fits import fit_together
from mcpmod.trials.inference.fits import estimate
from mcpmod.trials.inference.sample import Stack, TrialSample

_MOST_BLOCKS = 10  # with more, as with litters, fitting one trial at a time is faster


def can_be_fitted_together(procedure: Procedure, samples: Sequence[TrialSample]) -> Flags:
    """`can_be_fitted` for trials of one kind, where only the doubtful ones are fitted alone."""
    first, fitted = samples[0], np.zeros(len(samples), dtype=bool)
    if _lacks_clusters(first):
        return fitted
    if replace(first, cluster=None).is_plain:
        return procedure.first_stage.fit(Stack(samples).trials).failure[:, 0] == Failure.NONE
    if first.log_last_seen is not None:
        fitted = _has_regular_interval_fit(Stack(samples))
    elif not first.follow_up.stop_after and len(np.unique(first.unit_block)) <= _MOST_BLOCKS:
        fitted = _has_regular_fit(procedure, Stack(samples))
    for row in np.flatnonzero(~fitted).tolist():
        fitted[row] = can_be_fitted(procedure, samples[row])
    return fitted


def _has_regular_fit(procedure: Procedure, stack: Stack) -> Flags:
    """Whether each adjusted trial has an event in every arm and block, and an estimate."""
    fits = fit_regressions(
        _model_matrices(stack),
        stack.log_time,
        stack.event,
        stack.ends.draw(np.arange(len(stack.samples)), np.full(stack.event.shape, 0.5)),
        strategies=procedure.strategies,
        sigma=procedure.sigma,
        information="observed",
    )
    is_regular = fits.failure[:, 0] == Failure.NONE
    for group in stack.first.arm, stack.first.block:
        if group is not None:
            is_regular &= (stack.event @ np.eye(group.max() + 1)[group] > 0).all(axis=1)
    return is_regular


def _has_regular_interval_fit(stack: Stack) -> Flags:
    """Whether deaths between two inspections bound every coefficient, and σ is well determined."""
    x, is_bounded = _model_matrices(stack), stack.event & np.isfinite(stack.lower)
    is_regular = np.linalg.matrix_rank(x * is_bounded[..., None]) == x.shape[2]
    if is_regular.any():
        data = x[is_regular], stack.lower[is_regular], stack.upper[is_regular]
        _, sigma = fit_together(WEIBULL, *data, ridge=np.zeros(x.shape[2]))
        is_regular[is_regular] = np.isfinite(sigma)
    return is_regular


def _model_matrices(stack: Stack) -> Floats:
    everyone = np.ones(stack.event.shape[1], dtype=bool)
    return np.array([sample.matrix(everyone) for sample in stack.samples])


def _lacks_clusters(sample: TrialSample) -> bool:
    """One cage to each dose leaves `analyze` no estimate."""
    return sample.cluster is not None and sample.cluster.max() < len(sample.sizes)


def can_be_fitted(procedure: Procedure, sample: TrialSample) -> bool:
    """Whether `analyze` has an estimate for it."""
    if not sample.event.any() or _lacks_clusters(sample):
        return False
    return not isinstance(estimate(sample, procedure.strategies, procedure.sigma)[0], Failure)
