"""A user's Python function as a first stage. Only the workflow's config can name one."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.errors import EstimationError, TrialError
from mcpmod.methods.custom.function import UserFunction, _load
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.first_stage import Estimates, SingleStage
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure


def fit_custom(trials: Trials, function: UserFunction, doses: tuple[float, ...]) -> Estimates:
    """Call it for each trial. A result that is not finite or positive definite is a failure."""
    count, arms = len(trials.event), len(doses)
    mean, cov = np.zeros((count, arms)), np.zeros((count, arms, arms))
    failure = np.zeros(count, dtype=np.int64)
    dose, time = np.repeat(np.array(doses, dtype=float), trials.sizes), np.exp(trials.log_time)
    call = _load(function.path, function.source, function.name)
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
    eigenvalues = np.linalg.eigvalsh(np.where(np.isfinite(cov).all((1, 2), keepdims=True), cov, 0))
    is_singular = eigenvalues[:, 0] <= 1e-14 * np.abs(eigenvalues[:, -1])
    failure[is_singular & (failure == Failure.NONE)] = Failure.COVARIANCE
    cov[failure != Failure.NONE] = np.eye(arms)
    return Estimates(mean, np.linalg.inv(cov).astype(float), failure)


def _checked(result: Any, arms: int, row: int) -> tuple[Floats, Floats]:
    wanted = f"It must return {arms} estimates and their {arms} by {arms} covariance matrix"
    try:
        mean, cov = (np.asarray(each, dtype=float) for each in result)
    except (TypeError, ValueError):
        raise TrialError(f"returned {result!r:.80}. {wanted}", row) from None
    if (mean.shape, cov.shape) != ((arms,), (arms, arms)):
        raise TrialError(f"returned the shapes {mean.shape} and {cov.shape}. {wanted}", row)
    if np.isfinite(cov).all() and np.abs(cov - cov.T).max() > 1e-6 * np.abs(cov).max():
        raise TrialError("returned a covariance matrix that is not symmetric", row)
    return mean, cov


def custom_procedure(name: str, paper: Procedure, function: UserFunction) -> Procedure:
    """MCP-Mod on the estimates of a user's function."""
    fit = partial(fit_custom, function=function, doses=paper.doses)
    return replace(paper, first_stage=SingleStage(name, fit))
