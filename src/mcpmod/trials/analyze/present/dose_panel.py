"""The arms' ratios to the control, and the conclusion's curve with its band and its MED."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from mcpmod.arrays import Floats
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.dose_axis import (
    CURVE,
    DoseAxis,
    draw_estimated_dose,
    set_dose_axis,
)
from mcpmod.trials.analyze.present.ticks import log_ticks, set_ticks
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.workflow.report.style import GREY

_ARROW = 16  # its length in points


def draw_dose_response(axes: Axes, account: Account) -> None:
    """Each part gets a label for the legend."""
    result = account.result
    conclusion, ratio = result.conclusion, result.shown_ratio
    name = ratio.replace("_", " ").capitalize()
    axis = set_dose_axis(axes, result.trial.doses)
    axes.set(yscale="log", ylabel=f"{name}, log scale")
    axes.axhline(1, color=GREY, linewidth=0.5)
    shown = [_draw_arms(axes, axis, conclusion.estimates, ratio, f"{name} with 95% CI")]
    if conclusion.curve is None or account.med is None:
        axes.plot([], [], " ", label=f"No dose-response signal ({account.p_statement})")
    else:
        shown.append(_draw_curve(axes, axis, result, conclusion.curve))
        located = account.say("figure.located", estimate=account.med)
        draw_estimated_dose(axes, axis, account.med, f"MED: {located}")
    # A band can be far wider than all else, so it is left to run off the panel.
    values = np.concatenate(shown)
    has_arrows_down = (values == 0).any()  # which need room above the MED's bar
    values = values[np.isfinite(values) & (values > 0)]
    margin = max(values.max() / values.min(), 1.1) ** 0.16
    low, high = values.min() / margin ** (2 if has_arrows_down else 1), values.max() * margin
    axes.set_ylim(low, high)
    set_ticks(axes.yaxis, log_ticks(low, high, 7))


def _draw_arms(
    axes: Axes, axis: DoseAxis, estimates: pd.DataFrame, ratio: str, label: str
) -> Floats:
    """Returns the values that the panel must show."""
    x = axis.place(estimates.index.to_numpy())
    value, lower, upper = estimates[[ratio, f"{ratio}_lower", f"{ratio}_upper"]].to_numpy().T
    has_lower, has_upper = lower > 0, upper < np.inf
    both = has_lower & has_upper
    axes.vlines(x[both], lower[both], upper[both], color="black", zorder=3)
    axes.plot(x[both], np.nan_to_num(value[both], nan=1), "o", color="black", zorder=3, label=label)
    for which, limit, length in ((~has_upper, lower, _ARROW), (~has_lower, upper, -_ARROW)):
        which = which & (has_lower | has_upper)
        if which.any():
            _draw_arrows(axes, x[which], limit[which], length)
    return np.concatenate([lower, upper])


def _draw_arrows(axes: Axes, x: Floats, limit: Floats, length: float) -> None:
    axes.plot(x, limit, "_", color="black", markersize=6, mew=1, zorder=3)
    tip = offset_copy(axes.transData, axes.get_figure(root=True), y=length, units="points")
    arrow = {"arrowstyle": "->", "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    for point in zip(x, limit, strict=True):
        axes.annotate("", point, point, xycoords=tip, textcoords="data", arrowprops=arrow)
    label = "↑  Lower confidence limit only" if length > 0 else "↓  Upper confidence limit only"
    axes.plot([], [], "_", color="black", markersize=6, mew=1, label=label)


def _draw_curve(axes: Axes, axis: DoseAxis, result: TrialResult, curve: pd.DataFrame) -> Floats:
    """Returns the values that the panel must show."""
    assert result.fit is not None and result.fit.response is not None
    response, sign = result.fit.response, result.procedure.sign
    needed = np.exp(response.delta * (-sign if response.ratio == "hazard_ratio" else sign))
    curve = curve[curve.index >= axis.start * 0.8]
    # Where the band is one-sided, the data support a limit but no estimate.
    two_sided = (curve.lower > 0) & (curve.upper < np.inf)
    dose, value = curve.index.to_numpy(), curve[response.ratio].where(two_sided).to_numpy()
    # If the curve rises before the lowest active dose, no data show its shape there.
    sure_from = result.trial.doses[1] if result.conclusion.med_place == "below" else dose[0]
    sure, guessed = dose >= sure_from, dose <= sure_from
    label = "Fitted curve" if two_sided.sum() > 1 else None
    axes.plot(dose[sure], value[sure], color=CURVE, linewidth=1.4, label=label)
    axes.plot(dose[guessed], value[guessed], color=CURVE, linewidth=1.4, dashes=(1.4, 1.7))
    band = curve[["lower", "upper"]].clip(1e-30, 1e30)
    axes.fill_between(
        dose,
        band.lower,
        band.upper,
        color=CURVE,
        alpha=0.18,
        linewidth=0,
        label="95% confidence band",
    )
    axes.axhline(needed, color=GREY, linestyle="--", label="Target effect for the MED")
    return np.append(value, needed)
