"""Kaplan–Meier curves beside the fitted ones, over the numbers at risk."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from mcpmod.arrays import Floats
from mcpmod.trial.data import Trial
from mcpmod.trial.present.plot.arms import Arm
from mcpmod.trial.present.plot.ticks import even_ticks, log_ticks, set_ticks

_WIDE = 30  # the last time over that of the first quarter of deaths, past which the axis is log
_MARK_EVERY = 75  # points of the grid


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """What all the panels share."""

    is_log: bool
    grid: Floats
    ticks: Floats


def time_axis(trial: Trial, most_ticks: int) -> TimeAxis:
    """A log axis if a plain one would crowd many deaths into its corner."""
    first, last = trial.time.min(), trial.time.max()
    if last > _WIDE * np.quantile(trial.time[trial.sample.event], 0.25):
        grid = np.geomspace(first / 2, last, 300)
        return TimeAxis(True, grid, log_ticks(grid[0], last, most_ticks))
    return TimeAxis(False, np.linspace(1e-9, 1, 300) * last, even_ticks(0, last, most_ticks))


def draw_survival(axes: Axes, arms: Sequence[Arm], axis: TimeAxis) -> None:
    """Markers on the steps tell the arms apart in grey."""
    for index, arm in enumerate(arms):
        colour = arm.style["color"]
        times = np.concatenate([axis.grid[:1], arm.steps[0], arm.time[-1:]])
        axes.step(times, arm.seen(times), where="post", color=colour, linewidth=1)
        markers = _markers(arm, axis, (index + 0.5) / len(arms))
        axes.plot(*markers, **arm.style, markersize=4)
        censored = np.unique(arm.time[~arm.event])
        if len(censored) > len(axis.grid):  # closer marks would only swell the file
            _, first = np.unique(np.searchsorted(axis.grid, censored), return_index=True)
            censored = censored[first]
        axes.plot(censored, arm.seen(censored), "|", color=colour, markersize=6, mew=0.9)
        if arm.log_scales is not None:
            # Past the end of an arm's follow-up, its curve would be an extrapolation.
            has_survivors = arm.steps[1][-1] > 0
            times = np.minimum(axis.grid, arm.time[-1]) if has_survivors else axis.grid
            axes.plot(times, arm.fitted(times), color=colour, dashes=(3, 2), linewidth=0.7)
    if axis.is_log:
        axes.set_xscale("log")
        axes.set_xlim(axis.grid[0], axis.grid[-1] * 1.15)
    else:
        axes.set_xlim(0, axis.grid[-1] * 1.02)
    axes.set_ylim(-0.03, 1.04)
    set_ticks(axes.xaxis, axis.ticks)


def _markers(arm: Arm, axis: TimeAxis, shift: float) -> tuple[Floats, Floats]:
    """At even steps of time and on the largest drop, each arm's shifted against the others'."""
    times = axis.grid[int(_MARK_EVERY * shift) :: _MARK_EVERY]
    times = times[times <= arm.time[-1]]
    deaths, alive = arm.steps
    drops = -np.diff(alive, prepend=1.0)
    largest = np.argsort(drops)[-1:]
    on_drop = alive[largest] + drops[largest] * (0.75 - shift / 2)
    return np.append(times, deaths[largest]), np.append(arm.seen(times), on_drop)


def draw_at_risk(axes: Axes, arms: Sequence[Arm], axis: TimeAxis, rows: int) -> None:
    """A row for each arm, which opens with its marker and dose, and so is the legend too."""
    margin = axes.get_yaxis_transform()
    for row, arm in enumerate(arms):
        for time, count in zip(axis.ticks, arm.at_risk(axis.ticks), strict=True):
            axes.text(time, row, str(count), ha="center", va="center", size=6.5, in_layout=False)
        beside = offset_copy(margin, axes.get_figure(root=True), x=-17, units="points")
        axes.plot(0, row, **arm.style, markersize=4, transform=beside, clip_on=False)
    axes.set_ylim(rows - 0.5, -0.5)
    axes.set_yticks(range(len(arms)), [f"{arm.dose:g}" for arm in arms])
    axes.tick_params(left=False, bottom=False, labelbottom=False, pad=22)
    axes.spines[:].set_visible(False)
    axes.grid(False)
