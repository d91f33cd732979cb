"""The fit of a model without the doses, from which the subjects' scores follow."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.survival.families import Family
from mcpmod.strategies import Failure
from mcpmod.trials.inference.batch_fits import fit_together
from mcpmod.trials.inference.likelihood import maximise_likelihood
from mcpmod.trials.inference.sample import Stack, TrialSample

# A normal prior of this precision on log hazard ratios keeps a block without events finite.
_RIDGE = 0.25


def fit_without_doses(stack: Stack, family: Family) -> tuple[Floats, Floats]:
    """Each subject's fitted mean, and each trial's σ as a column.

    Many trials are fitted together. A single one, or one that gives trouble, is fitted alone.
    """
    x = np.array([_model_matrix(sample) for sample in stack.samples])
    ridge = np.append(0.0, np.full(x.shape[2] - 1, _RIDGE))
    coef, sigma = np.empty((len(x), len(ridge))), np.full(len(x), np.nan)
    if len(x) > 1:
        coef, sigma = fit_together(family, x, stack.lower, stack.upper, ridge)
    for row in np.flatnonzero(np.isnan(sigma)):
        data = family, x[row], stack.lower[row], stack.upper[row]
        fit = maximise_likelihood(*data, None, ridge)
        if fit.failure != Failure.NONE:  # any fit keeps the test valid, so σ = 1 can stand in
            fit = maximise_likelihood(*data, 1.0, ridge)
        coef[row], sigma[row] = fit.coef, fit.sigma
    # Equal rows must give equal means to the last bit.
    return np.sum(x * coef[:, None], axis=2), sigma[:, None]


def _model_matrix(sample: TrialSample) -> Floats:
    columns = [np.ones((len(sample.arm), 1))]
    if sample.covariates is not None:
        columns.append(sample.covariates)
    if sample.block is not None:
        columns.append(np.eye(sample.block.max() + 1)[sample.block])
    return np.hstack(columns)
