"""`mcp_mod`: both steps for one set of estimates, with exact p-values and every fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcpmod.arrays import Floats, as_floats
from mcpmod.curves.candidates import SIGNS, Candidate, read_candidates
from mcpmod.curves.shapes import Beta, Interpolation
from mcpmod.dose.arguments import align
from mcpmod.dose.mcp_step import adjusted_p, critical_value, guessed_effects
from mcpmod.dose.mod_step import Selection, fitted_curves, select
from mcpmod.errors import InputError, list_some, suggest
from mcpmod.kernels.dose import Contrasts, ModelFits, contrast_statistics, fit_models, model_set


@dataclass(frozen=True, eq=False)
class McpModResult:
    """The outcome of MCP-Mod.

    Attributes:
        table: One row per candidate, indexed by name: `t`, the adjusted `p`, `significant`, and
            the fit's `aic`, `med` and `weight` in the selection. Every candidate is fitted, but
            only significant ones get weight. `med` is NaN if the curve never reaches `delta`.
        critical_value: A candidate is significant when its t exceeds this.
        selected: The name of the selected candidate, or None without a signal.
        med: The minimum effective dose, which may lie past the highest dose. None without a signal,
            without `delta`, or if the selected curve never reaches it.
        contrasts: The optimal contrasts, of unit length, with one row per dose.
        parameters: The fitted parameters of each candidate.
    """

    table: pd.DataFrame
    critical_value: float
    selected: str | None
    med: float | None
    contrasts: pd.DataFrame
    parameters: dict[str, dict[str, float]]
    _curve: Callable[[Floats], Floats] = field(repr=False)

    def predict(self, doses: ArrayLike) -> Floats:
        """The selected or averaged curve.

        Raises:
            InputError: There is no such curve, or it does not exist at a dose: below 0, past the
                scale of a beta curve, or outside the doses of an interpolation.
        """
        if self.selected is None:
            raise InputError("No candidate is significant, so there is no selected curve.")
        return self._curve(np.atleast_1d(as_floats(doses, "doses")))


def mcp_mod(
    doses: ArrayLike,
    estimates: ArrayLike,
    cov: ArrayLike,
    candidates: Sequence[Mapping[str, Any]],
    *,
    alpha: float = 0.05,
    delta: float | None = None,
    direction: Literal["increasing", "decreasing"] = "increasing",
    selection: Selection = "aic",
) -> McpModResult:
    """Test for a dose-response signal, select a curve and estimate the minimum effective dose.

    Args:
        doses: Distinct doses, in any order. The lowest is the control.
        estimates: The estimated response at each dose, taken as jointly normal. A Series that is
            labelled with the doses may be in any order.
        cov: Their covariance matrix. A DataFrame is paired by its labels too.
        candidates: Curves as in config.yaml, such as {"shape": "emax", "ed50": 50} or
            {"shape": "emax", "statements": ["50% of the effect at dose 50"]}.
        alpha: The one-sided level of the test, over all candidates.
        delta: The size of the smallest relevant effect over the control, on the scale of
            `estimates`. It is positive in either direction.
        direction: The way in which dose is expected to move the response.
        selection: "aic" takes the lowest gAIC and "max_t" the largest t. "average" weights the
            significant fits, and their doses, by exp(−gAIC/2).

    Raises:
        InputError: An argument is malformed. The message names it.
    """
    _check_options(alpha, delta, direction, selection)
    levels, mean, precision = _check_estimates(doses, estimates, cov)
    return analyse(
        read_candidates(candidates, levels.tolist()),
        mean,
        precision,
        alpha=alpha,
        delta=np.nan if delta is None else delta,
        direction=direction,
        selection=selection,
    )


def analyse(
    candidates: Sequence[Candidate],
    mean: Floats,
    precision: Floats,
    *,
    alpha: float,
    delta: float,
    direction: str,
    selection: Selection,
) -> McpModResult:
    """MCP-Mod on checked input. A dose may have no weight, which a covariance cannot express."""
    sign, names = SIGNS[direction], [candidate.name for candidate in candidates]
    effects, models = guessed_effects(candidates), model_set(candidates)
    contrasts = contrast_statistics(mean, precision, effects, sign)
    projection, t = contrasts.projection[0], contrasts.t[0]
    p = adjusted_p(projection, effects, t)
    fits = fit_models(models, contrasts, np.ones((1, len(t)), dtype=bool), delta)
    _, choice = select(models, contrasts, (p < alpha)[None], delta, selection)
    columns = {"t": t, "p": p, "significant": p < alpha, "aic": fits.aic[0], "med": fits.med[0]}
    optimal = sign * projection @ effects.T
    optimal /= np.maximum(np.linalg.norm(optimal, axis=0), 1e-300)
    return McpModResult(
        table=pd.DataFrame(
            columns | {"weight": choice.weight[0]}, pd.Index(names, name="candidate")
        ),
        critical_value=critical_value(projection, effects, alpha),
        selected=names[choice.selected[0]] if choice.selected[0] >= 0 else None,
        med=None if np.isnan(choice.med[0]) else float(choice.med[0]),
        contrasts=pd.DataFrame(optimal, pd.Index(models.doses, name="dose"), names),
        parameters={
            candidate.name: candidate.name_parameters(mean.tolist(), *coef.tolist())
            for candidate, coef in zip(candidates, fits.coef[0] * [sign, sign, 1, 1], strict=True)
        },
        _curve=partial(_predict, candidates, contrasts, fits, sign * choice.weight),
    )


def _predict(
    candidates: Sequence[Candidate],
    contrasts: Contrasts,
    fits: ModelFits,
    weight: Floats,
    at: Floats,
) -> Floats:
    for candidate, part in zip(candidates, weight[0], strict=True):
        if part:
            _check_domain(candidate, at)
    return fitted_curves(candidates, contrasts, fits, weight, at)[0]


def _check_domain(candidate: Candidate, at: Floats) -> None:
    low, high = candidate.origin, np.inf
    if candidate.shape is Interpolation:
        low, high = candidate.doses[0], candidate.doses[-1]
    elif candidate.shape is Beta:
        high = candidate.origin + candidate.constant
    outside = at[(at < low * (1 - 1e-12)) | (at > high * (1 + 1e-12))]
    if outside.size:
        reach = f"from {low:g} up" if high == np.inf else f"from {low:g} to {high:g}"
        raise InputError(
            f"The curve '{candidate.name}' exists only for doses {reach}, "
            f"and so not at {list_some([f'{dose:g}' for dose in outside], 5)}."
        )


def _check_options(alpha: object, delta: object, direction: str, selection: str) -> None:
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise InputError(
            f"alpha is {alpha!r}, but must be a proportion between 0 and 1, like 0.05."
        )
    if delta is not None and not (isinstance(delta, Real) and 0 < float(delta) < np.inf):
        raise InputError(f"delta is {delta!r}, but must be positive; direction gives the sign.")
    if direction not in list(SIGNS):
        raise InputError(f"Unknown direction {direction!r}. {suggest(direction, SIGNS)}")
    if selection not in (rules := get_args(Selection)):
        raise InputError(f"Unknown selection {selection!r}. {suggest(selection, rules)}")


def _check_estimates(
    doses: ArrayLike, estimates: ArrayLike, cov: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The doses in increasing order, with their estimates and precision."""
    levels, mean, matrix = align(doses, estimates, cov)
    if levels.ndim != 1 or len(levels) < 2 or len(set(levels)) < len(levels) or levels.min() < 0:
        raise InputError(f"doses must be two or more distinct numbers, none negative: {levels}.")
    if mean.shape != levels.shape or matrix.shape != levels.shape * 2:
        raise InputError(
            f"{len(levels)} doses need as many estimates and a square cov of that size, "
            f"but the shapes are {mean.shape} and {matrix.shape}."
        )
    if np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
        raise InputError("cov is not symmetric.")
    se = np.sqrt(np.abs(np.diag(matrix)))
    if not se.all() or np.linalg.eigvalsh(matrix / np.outer(se, se))[0] < 1e-13:
        raise InputError("cov is not positive definite.")
    order = np.argsort(levels)
    precision = np.linalg.inv(matrix[np.ix_(order, order)])
    return levels[order], mean[order], np.ascontiguousarray((precision + precision.T) / 2)
