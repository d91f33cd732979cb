"""`mcp_mod`: both steps for one set of estimates, with exact p-values and every fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcpmod.arrays import Floats
from mcpmod.errors import InputError, suggest
from mcpmod.kernels.dose import contrast_statistics, fit_models, model_set
from mcpmod.methods.arguments import as_floats
from mcpmod.methods.curves.candidates import SIGNS, Candidate
from mcpmod.methods.curves.specs import read_candidates
from mcpmod.methods.dose.arguments import check_estimates
from mcpmod.methods.dose.fitted import FittedCurves
from mcpmod.methods.dose.mcp_step import adjusted_p, critical_value, guessed_effects
from mcpmod.methods.dose.mod_step import Selection, select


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
    _fitted: FittedCurves = field(repr=False)

    def predict(self, doses: ArrayLike) -> Floats:
        """The selected or averaged curve.

        Raises:
            InputError: There is no such curve, or it does not exist at a dose: below 0, past the
                scale of a beta curve, or outside the doses of an interpolation.
        """
        if self.selected is None:
            raise InputError("No candidate is significant, so there is no selected curve.")
        return self._fitted.predict(np.atleast_1d(as_floats(doses, "doses")))

    def effective_dose(self, fraction: float) -> float | None:
        """ED_p: the lowest dose with this fraction of the largest effect within the dose range.

        As in DoseFinding, the largest effect of a beta curve is its peak, even above the highest
        dose. Under averaging, the result is the weighted mean over the curves. It is None without
        a signal, or if the curve has no effect in the stated direction.
        """
        if not (isinstance(fraction, Real) and 0 < fraction < 1):
            raise InputError(f"fraction is {fraction!r}, but must be between 0 and 1, like 0.9.")
        return self._fitted.effective_dose(float(fraction))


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
    placebo_adjusted: bool = False,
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
        placebo_adjusted: Whether the estimates are differences from a control at dose 0, as from
            a Cox model. All arguments then cover the active doses only. The curves are 0 at dose
            0, so gAIC counts one parameter less.

    Raises:
        InputError: An argument is malformed. The message names it.
    """
    _check_options(alpha, delta, direction, selection)
    levels, mean, precision = check_estimates(doses, estimates, cov, placebo_adjusted)
    result = analyse(
        read_candidates(candidates, levels.tolist()),
        mean,
        precision,
        alpha=alpha,
        delta=np.nan if delta is None else delta,
        direction=direction,
        selection=selection,
    )
    if not placebo_adjusted:
        return result
    # The control is no estimate here, so it has no row, and the curves have no intercept.
    contrasts = result.contrasts.iloc[1:]
    contrasts /= np.linalg.norm(contrasts, axis=0)
    return replace(result, table=result.table.assign(aic=result.table.aic - 2), contrasts=contrasts)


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

    # The MCP step. The kernels take batches, and this is one of a single row.
    contrasts = contrast_statistics(mean, precision, effects, sign)
    projection, t = contrasts.projection[0], contrasts.t[0]
    p = adjusted_p(projection, effects, t)
    optimal = sign * projection @ effects.T  # equation (8)
    optimal /= np.maximum(np.linalg.norm(optimal, axis=0), 1e-300)

    # The Mod step. Every candidate is fitted for the table, but only significant ones compete.
    fits = fit_models(models, contrasts, np.ones((1, len(t)), dtype=bool), delta)
    _, choice = select(models, contrasts, (p < alpha)[None], delta, selection)
    coefs = fits.coef[0] * [sign, sign, 1, 1]  # the fits are of sign·estimate

    columns = {"t": t, "p": p, "significant": p < alpha}
    columns |= {"aic": fits.aic[0], "med": fits.med[0], "weight": choice.weight[0]}
    return McpModResult(
        table=pd.DataFrame(columns, pd.Index(names, name="candidate")),
        critical_value=critical_value(projection, effects, alpha),
        selected=names[choice.selected[0]] if choice.selected[0] >= 0 else None,
        med=None if np.isnan(choice.med[0]) else float(choice.med[0]),
        contrasts=pd.DataFrame(optimal, pd.Index(models.doses, name="dose"), names),
        parameters={
            candidate.name: candidate.name_parameters(mean.tolist(), *coef.tolist())
            for candidate, coef in zip(candidates, coefs, strict=True)
        },
        _fitted=FittedCurves(candidates, contrasts, fits, choice.weight, sign),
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
