"""`fit_weibull`: one data set, checked, fitted and explained."""

from contextlib import nullcontext
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import EstimationError, InputError, list_some, suggest
from mcpmod.kernels.weibull import fit_regression
from mcpmod.methods.arguments import as_floats, require_all
from mcpmod.methods.survival.arguments import align, in_days, refuse_non_numbers
from mcpmod.methods.survival.explanations import EXPLANATIONS, REMEDIES
from mcpmod.methods.survival.follow_up import censored_together, could_stop_at, is_later
from mcpmod.methods.survival.wald_test import WaldTest, wald_test
from mcpmod.progress import progress_bar
from mcpmod.strategies import STRATEGIES, Failure, Sigma

_LARGE = 20_000  # numbers in a model matrix; a smaller fit is never long


@dataclass(frozen=True, eq=False)
class WeibullFit:
    """A fitted model log T = xᵀβ + σ·log E, with E standard exponential.

    Attributes:
        coef: β. exp(β) is a time ratio and exp(−β/σ) a hazard ratio.
        cov: The covariance of `coef` under the strategy.
        sigma: σ by the method that was asked for. The Weibull shape is 1/σ.
        strategy: The name of the strategy.
        names: The names of the coefficients.
        time_unit: "days" if the times were timedeltas, and "" if they were numbers.
    """

    coef: Floats
    cov: Floats
    sigma: float
    strategy: str
    names: tuple[str, ...]
    time_unit: str = ""

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """One row per coefficient: coef, se, z, two-sided p, and the confidence limits."""
        if not 0 < level < 1:
            raise InputError(
                f"level is {level}, but must be a proportion between 0 and 1, like 0.95."
            )
        se = np.sqrt(np.diag(self.cov))
        z, margin = self.coef / se, ndtri(0.5 + level / 2) * se
        columns = {"coef": self.coef, "se": se, "z": z, "p": 2 * ndtr(-np.abs(z))}
        interval = {"lower": self.coef - margin, "upper": self.coef + margin}
        return pd.DataFrame(columns | interval, index=list(self.names))

    def wald(self, contrast: ArrayLike, value: ArrayLike = 0.0) -> WaldTest:
        """Test Cβ = value, where C is `contrast`. To test Cβ = Cβ₀, pass `C @ beta0`."""
        return wald_test(self.coef, self.cov, contrast, value)


def fit_weibull(
    x: ArrayLike,
    time: ArrayLike,
    event: ArrayLike,
    *,
    censor_time: ArrayLike | None = None,
    stop_after: int | None = None,
    strategy: str = "Firth",
    sigma: Sigma = "jackknife",
    information: Literal["observed", "expected"] = "observed",
) -> WeibullFit:
    """Fit log T = xᵀβ + σ·log E to right-censored times, with a small-sample correction.

    Series and DataFrames are paired by their index, and arrays by position.

    Args:
        x: The model matrix, one row per subject. No intercept is added.
        time: Positive times of the event or of censoring. Timedeltas are taken in days.
        event: 1 or True for an event, 0 or False for a censored time.
        censor_time: The planned end of follow-up (type I censoring): one number, one per subject,
            or inf. If left out, it is the time that all censored subjects share, or inf if
            nobody is censored.
        stop_after: Follow-up ends at this event (type II censoring). With a finite `censor_time`
            it ends at whichever comes first (hybrid censoring).
        strategy: "MLE", "MLE1", "MLE2", "BCE", "BCE2" or "Firth". "MLE1" is the maximum
            likelihood estimate with K⁻¹ at `sigma`.
        sigma: "jackknife", "mle" or the known value. The corrections treat it as known. The
            jackknife leaves out one subject at a time.
        information: The covariance of the strategy "MLE". "observed" is that of the maximum
            likelihood fit, as in R's `survreg`; "expected" is K⁻¹ at `sigma`.

    Raises:
        InputError: An argument is malformed, or contradicts another.
        EstimationError: The estimate does not exist for these data. The message says why.
    """
    _check_options(strategy, sigma, information)
    arguments = {"x": x, "time": time, "event": event, "censor_time": censor_time}
    refuse_non_numbers(arguments)
    x, time, event, censor_time = align(arguments).values()
    time, censor_time, unit = in_days(time, censor_time)
    matrix, times, seen = _check_data(x, time, event)
    names = tuple(map(str, getattr(x, "columns", [f"x{a + 1}" for a in range(matrix.shape[1])])))
    # Only the expected information depends on when follow-up was planned to end.
    uses_weights = not (strategy == "MLE" and information == "observed")
    limit = _check_censoring(times, seen, censor_time, stop_after, uses_weights)
    with progress_bar("Fitting") if matrix.size > _LARGE else nullcontext():
        basis, to_coef = _orthonormalise(matrix, names)  # so that the units of x do not matter
        fits = fit_regression(
            basis,
            np.log(times),
            seen,
            np.log(limit),
            strategies=[strategy],
            sigma=sigma,
            information=information,
            stop_after=int(stop_after or 0),
            original=matrix,
        )
    failure = Failure(fits.failure[0])
    if failure == Failure.NONE and np.isnan(fits.sigma):
        failure = Failure.JACKKNIFE
    if failure != Failure.NONE:
        detail = ""
        if failure == Failure.NO_FINITE_ESTIMATE:
            detail = _name_undetermined(basis[seen], to_coef, names, strategy)
        why = EXPLANATIONS[failure] + REMEDIES.get(failure, "")
        raise EstimationError(f"{strategy} cannot be computed: {why}.{detail}")
    cov = to_coef @ fits.cov[0] @ to_coef.T
    coef = to_coef @ fits.coef[0]
    return WeibullFit(coef, (cov + cov.T) / 2, float(fits.sigma), strategy, names, unit)


def _check_options(strategy: str, sigma: object, information: str) -> None:
    if strategy not in list(STRATEGIES):
        raise InputError(f"Unknown strategy {strategy!r}. {suggest(strategy, STRATEGIES)}")
    if information not in ("observed", "expected"):
        raise InputError(f"information is {information!r}, but must be 'observed' or 'expected'.")
    known = isinstance(sigma, Real) and not isinstance(sigma, bool) and 0 < float(sigma) < np.inf
    if not known and not (isinstance(sigma, str) and sigma in ("jackknife", "mle")):
        raise InputError(
            f"sigma is {sigma!r}, but must be 'jackknife', 'mle' or a positive number."
        )


def _check_data(x: ArrayLike, time: ArrayLike, event: ArrayLike) -> tuple[Floats, Floats, Flags]:
    matrix, times, status = as_floats(x, "x"), as_floats(time, "time"), as_floats(event, "event")
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"x must be a matrix with a row per subject; its shape is {matrix.shape}.")
    if not times.shape == status.shape == (len(matrix),):
        raise InputError(
            f"x has {len(matrix)} rows, so time and event need that length, "
            f"but their shapes are {times.shape} and {status.shape}."
        )
    require_all(times > 0, "time must be positive, but is zero or negative")
    require_all(np.isin(status, (0, 1)), "event must be 1 (event) or 0 (censored), but is neither")
    if not status.any():
        raise EstimationError("There are no events: every time is censored.")
    return matrix, times, status == 1


def _check_censoring(
    time: Floats, event: Flags, censor_time: ArrayLike | None, stop_after: int | None, needed: bool
) -> Floats:
    """Each subject's time limit, once it is known to agree with the data.

    If it is `needed`, a censored subject must have one.
    """
    if censor_time is None:
        shared = stop_after is None and censored_together(time, event)
        censor_time = time.max() if shared else np.inf
    limit = as_floats(censor_time, "censor_time", allow_infinite=True)
    if limit.shape not in {(), time.shape}:
        raise InputError(f"censor_time must be one number or {len(time)}, not {limit.size}.")
    limit = np.broadcast_to(limit, time.shape)
    require_all(~is_later(time, limit), "time is later than censor_time")
    if stop_after is None:
        if needed:
            problem = "censor_time must give the planned end of follow-up for the censored subjects"
            require_all(event | np.isfinite(limit), problem)
    elif not isinstance(stop_after, Integral) or not 1 <= stop_after <= len(time):
        raise InputError(
            f"stop_after is {stop_after!r}, but must be a count from 1 to {len(time)}."
        )
    elif not could_stop_at(stop_after, time, event, limit):
        raise InputError(
            f"stop_after is {stop_after}, but the data hold {event.sum()} events, and follow-up "
            "does not end at that one."
        )
    return limit


def _orthonormalise(matrix: Floats, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """An orthonormal basis of the columns, and the map from its coefficients to theirs."""
    n, p = matrix.shape
    if n < p:
        raise InputError(f"x has {p} columns but only {n} rows.")
    scale = np.abs(matrix).max(axis=0)
    scale[scale == 0] = 1
    basis, triangle = np.linalg.qr(matrix / scale)
    dependent = np.abs(np.diag(triangle)) <= 1e-12 * np.linalg.norm(triangle, axis=0)
    if dependent.any():
        name = names[np.argmax(dependent)]
        raise InputError(f"x is collinear: column {name} is zero or follows from those before it.")
    return basis, np.linalg.inv(triangle) / scale[:, None]


def _name_undetermined(
    basis_of_events: Floats, to_coef: Floats, names: tuple[str, ...], strategy: str
) -> str:
    """Name the coefficients that can move without changing the fit of any event."""
    strength, directions = np.linalg.eigh(basis_of_events.T @ basis_of_events)
    moves = np.linalg.norm(to_coef @ directions[:, strength < 1e-12], axis=1)
    loose = np.flatnonzero(moves > 1e-6 * np.linalg.norm(to_coef, axis=1))
    advice = (
        "" if strategy == "Firth" else " Under a time limit, the strategy 'Firth' stays finite."
    )
    return f" The events do not determine {list_some([names[a] for a in loose])}.{advice}"
