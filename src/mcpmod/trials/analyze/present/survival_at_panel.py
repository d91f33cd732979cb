"""Survival at one time against dose, with the fitted curve and the median dose."""

import numpy as np
from matplotlib.axes import Axes

from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.dose_axis import CURVE, draw_estimated_dose, set_dose_axis

_MARGIN = 0.15  # of the log axis below the lowest active dose, as a proportion of the dose range


def draw_survival_at(axes: Axes, account: Account) -> None:
    """Each part gets a label for the legend."""
    at, doses = account.result.survival_at, account.result.trial.doses
    assert at is not None
    active = doses[doses > 0]
    axis = set_dose_axis(axes, doses, active[0] / max(active[-1] / active[0], 1.2) ** _MARGIN)
    x, (survival, lower, upper) = axis.place(doses), at.arms.to_numpy().T
    axes.vlines(x, lower, upper, color="black", zorder=3)
    axes.plot(
        x, survival, "o", color="black", markersize=3.5, zorder=3, label="Observed, with 95% CI"
    )
    axes.set_ylim(-0.03, 1.04)
    axes.set_yticks(np.linspace(0, 1, 6))
    if at.fit is None or account.median_dose is None:
        return
    grid = np.geomspace(axis.start, axis.highest, 200)
    responding = at.fit.response(grid)
    fitted = responding if account.result.procedure.sign > 0 else 1 - responding
    axes.plot(grid, fitted, color=CURVE, linewidth=1.4, label="Fitted logistic curve")
    located = account.say("figure.located", estimate=account.median_dose)
    draw_estimated_dose(axes, axis, account.median_dose, f"{account.median_name}: {located}")
    axes.set_ylim(bottom=-0.11)  # room for that bar
