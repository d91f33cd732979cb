"""Each arm's Kaplan–Meier and fitted curves, the numbers at risk, and the check of the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.style import GREY, look
from mcpmod.survival.nonparametric import events_first, kaplan_meier
from mcpmod.trial.data import Trial
from mcpmod.trial.present.ticks import even_ticks, log_ticks, set_ticks
from mcpmod.trial.result import TrialResult

_MOST_SCALES = 500  # quantiles that stand for the fitted scales of a large arm
_WIDE = 30  # the last time over that of the first quarter of deaths, past which the axis is log
_MARK_EVERY = 75  # points of the grid
_PERCENTS = np.array([0.01, 0.1, 1, 5, 20, 50, 90, 99.9])
_MOST_POINTS = 150  # of an arm


@dataclass(frozen=True, eq=False)
class Arm:
    """The subjects at one dose, sorted by time."""

    dose: float
    time: Floats
    event: Flags
    log_scales: Floats | None  # fitted, by subject; None if the data bound them from one side
    sigma: float
    style: dict[str, Any]  # its colour and marker

    def at_risk(self, times: Floats) -> Ints:
        """The subjects whose death or censoring was not recorded before these times."""
        return len(self.time) - np.searchsorted(self.time, times)

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The times of death, and the Kaplan–Meier estimate just after each."""
        order = events_first(self.time, self.event)
        died = self.event[order]
        times, deaths = np.unique(self.time[order][died], return_counts=True)
        return times, kaplan_meier(died)[died][np.cumsum(deaths) - 1]

    def seen(self, times: Floats) -> Floats:
        """The Kaplan–Meier estimate at any times."""
        deaths, share = self.steps
        return np.append(1.0, share)[np.searchsorted(deaths, times, side="right")]

    def fitted(self, times: Floats) -> Floats:
        """The fitted curves of the arm's own subjects, averaged: what Kaplan–Meier estimates."""
        assert self.log_scales is not None
        scales = self.log_scales
        if len(scales) > _MOST_SCALES:
            levels = (np.arange(_MOST_SCALES) + 0.5) / _MOST_SCALES
            scales = np.quantile(scales, levels, method="inverted_cdf")
        log_time, alive = np.log(times), np.zeros(len(times))
        for scale, count in zip(*np.unique(scales, return_counts=True), strict=True):
            alive += count * np.exp(-np.exp(np.minimum((log_time - scale) / self.sigma, 50)))
        return alive / len(scales)


def split_arms(result: TrialResult) -> list[Arm]:
    """The arms, as the lead strategy fits them."""
    trial, fit = result.trial, result.lead_fit
    one_sided = trial.one_sided_arms
    arms = []
    for index, dose in enumerate(trial.doses):
        own = trial.sample.arm == index
        scales = None if one_sided[index] else fit.log_scales[own]
        time, event = trial.time[own], trial.sample.event[own]
        arms.append(Arm(dose, time, event, scales, fit.sigma, look(index, linestyle="none")))
    return arms


def pooled(arms: Sequence[Arm]) -> Arm:
    """All arms as one, each time replaced by its arm's fitted cumulative hazard.

    Under the model those are standard exponential, and censored where the times are.
    """
    alive = np.concatenate([arm.fitted(arm.time) for arm in arms])
    hazard = -np.log(np.clip(alive, 1e-30, 1 - 1e-12))
    event, order = np.concatenate([arm.event for arm in arms]), np.argsort(hazard)
    return Arm(np.nan, hazard[order], event[order], np.zeros(1), 1.0, {})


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
