"""The estimates of a user's function, as a first stage of MCP-Mod."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import EstimationError, TrialError
from mcpmod.methods.custom.function import UserFunction
from mcpmod.methods.custom.isolation import isolated
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.first_stage import SingleStage, StrategyEstimates
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure


def fit_custom(
    trials: Trials, function: UserFunction, doses: tuple[float, ...]
) -> StrategyEstimates:
    """Call a user's function for each trial of a batch.

    A trial counts as not analysed if the function raises an `EstimationError`, or if its estimates
    are not finite or their covariance is not positive definite.

    Raises:
        TrialError: The function raised anything else, or returned something of another form.
    """
    count, arms = len(trials.event), len(doses)
    mean, cov = np.zeros((count, arms)), np.zeros((count, arms, arms))
    failure = np.zeros(count, dtype=np.int64)
    dose, time = np.repeat(np.array(doses, dtype=float), trials.sizes), np.exp(trials.log_time)
    with isolated(function) as call:
        for row in range(count):
            try:
                result = call(dose.copy(), time[row], trials.event[row].copy())
            except EstimationError:
                failure[row] = Failure.NO_FINITE_ESTIMATE
                continue
            except (Exception, SystemExit) as error:
                raise TrialError(f"raised {type(error).__name__}: {error}", row) from error
            mean[row], cov[row] = _checked(result, arms, row)
    failure[~np.isfinite(mean).all(axis=1)] = Failure.NO_FINITE_ESTIMATE
    failure[~_is_positive_definite(cov) & (failure == Failure.NONE)] = Failure.COVARIANCE
    cov[failure != Failure.NONE] = np.eye(arms)  # which can be inverted, and is never used
    return StrategyEstimates(mean, np.linalg.inv(cov).astype(float), failure)


def _is_positive_definite(cov: Floats) -> Flags:
    """For each matrix, whether it is finite and far enough from singular to be inverted."""
    is_finite = np.isfinite(cov).all(axis=(1, 2), keepdims=True)
    eigenvalues = np.linalg.eigvalsh(np.where(is_finite, cov, 0))  # in increasing order
    return eigenvalues[:, 0] > 1e-14 * np.abs(eigenvalues[:, -1])


def _checked(result: Any, arms: int, row: int) -> tuple[Floats, Floats]:
    """What the function returned for the trial `row`, as estimates and their covariance."""
    try:
        mean, cov = (np.asarray(each, dtype=float) for each in result)
    except (TypeError, ValueError):
        raise _wrong_form(f"{result!r:.80}", arms, row) from None
    if (mean.shape, cov.shape) != ((arms,), (arms, arms)):
        raise _wrong_form(f"the shapes {mean.shape} and {cov.shape}", arms, row)
    if np.isfinite(cov).all() and np.abs(cov - cov.T).max() > 1e-6 * np.abs(cov).max():
        raise TrialError("returned a covariance matrix that is not symmetric", row)
    return mean, cov


def _wrong_form(returned: str, arms: int, row: int) -> TrialError:
    wanted = f"It must return {arms} estimates and their {arms} by {arms} covariance matrix"
    return TrialError(f"returned {returned}. {wanted}", row)


def custom_procedure(name: str, paper: Procedure, function: UserFunction) -> Procedure:
    """MCP-Mod on the estimates of a user's function."""
    fit = partial(fit_custom, function=function, doses=paper.doses)
    return replace(paper, first_stage=SingleStage(name, fit))
