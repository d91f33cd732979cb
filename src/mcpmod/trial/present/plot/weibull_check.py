"""The share dead by Kaplan–Meier against that by the fit, on the scale of a Weibull plot.

A plain Weibull plot has a line for each arm, and bends under covariates or blocks though the model
holds. Against the fitted share, all arms follow one diagonal whenever it holds.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mcpmod.arrays import Floats
from mcpmod.style import GREY
from mcpmod.trial.present.plot.arms import Arm, pooled

_PERCENTS = np.array([0.01, 0.1, 1, 5, 20, 50, 90, 99.9])
_MOST_POINTS = 150  # of an arm


def draw_weibull_check(axes: Axes, arms: Sequence[Arm], at_inspections: bool) -> None:
    """A point for each time of death in an arm. A small arm scatters, so a line pools them."""
    arms = [arm for arm in arms if arm.log_scales is not None]
    drawn = [_scale(np.array([0.8, 0.1]))]
    for arm in arms:
        fitted, seen = _points(arm, at_inspections)
        axes.plot(fitted, seen, **arm.style, markersize=2.6, alpha=0.7)
        drawn += [fitted, seen]
    if not at_inspections:  # pooling takes the times as exact
        fitted, seen = _points(pooled(arms), at_inspections)
        axes.plot(fitted, seen, color="black", linewidth=1.2, label="All arms pooled")
        axes.legend(loc="upper left", handlelength=1.5, fontsize=6.5)
        drawn += [fitted, seen]
    values = np.concatenate(drawn)
    ends = values.min() - 0.3, values.max() + 0.3
    axes.plot(ends, ends, color=GREY, zorder=1)
    ticks, labels = _scale(1 - _PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS]
    labels[0] = f"≤{labels[0]}"
    axes.set_xticks(ticks, labels)
    axes.set_yticks(ticks, labels)
    axes.set(xlim=ends, ylim=ends, xlabel="Dead by the fit (%)", ylabel="Dead by Kaplan–Meier (%)")


def _points(arm: Arm, at_inspections: bool) -> tuple[Floats, Floats]:
    """An exact time stands at the middle of its step, and an inspection at the foot."""
    times, alive = arm.steps
    if not at_inspections:
        alive = (np.append(1.0, alive[:-1]) + alive) / 2
    times, alive = times[alive > 0], alive[alive > 0]
    if len(times) > _MOST_POINTS:
        kept = np.unique(np.geomspace(1, len(times), _MOST_POINTS).round().astype(int)) - 1
        times, alive = times[kept], alive[kept]
    return _scale(arm.fitted(times)), _scale(alive)


def _scale(alive: Floats) -> Floats:
    """One very early death stands at the first tick, or it would squeeze all the others."""
    return np.log(-np.log(np.clip(alive, 1e-30, 1 - _PERCENTS[0] / 100)))
