"""Each arm's Kaplan–Meier and fitted curves, the numbers at risk, and the check of the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.survival.families import WEIBULL, Family
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.present.ticks import (
    dose_labels,
    log_ticks,
    set_ticks,
    time_ticks,
)
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.inference.nonparametric import survival_steps
from mcpmod.trials.inference.ties import TOLERANCE
from mcpmod.workflow.report.style import GREY, look

_MOST_SCALES = 500  # quantiles that stand for the fitted scales of a large arm
_WIDE = 30  # the last time over the first quartile of events, past which the axis is log
# Dashes and gaps in points: one pattern for each arm of a panel, so that they differ in grey print.
LINE_TYPES = [
    (),
    (5, 2),
    (1.3, 1.3),
    (6.5, 1.6, 1.3, 1.6),
    (2.6, 2.6),
    (12, 2.6),
    (5, 1.3, 1.3, 1.3, 1.3, 1.3),
]
FITTED: dict[str, Any] = {"linewidth": 0.5, "alpha": 0.8}
_PERCENTS = np.array([0.01, 0.1, 1, 5, 20, 50, 90, 99.9])
_MOST_POINTS = 150  # of an arm


@dataclass(frozen=True, eq=False)
class Arm:
    """The subjects at one dose, sorted by time."""

    dose: float
    label: str
    time: Floats
    event: Flags
    log_scales: Floats | None  # fitted, by subject; None if the arm has no finite estimate
    sigma: float
    number: int  # which decides its colour, line type and marker
    family: Family = WEIBULL

    @property
    def line(self) -> dict[str, Any]:
        """The style of its curves."""
        dashes = LINE_TYPES[self.number % len(LINE_TYPES)]
        return {"color": look(self.number)["color"], "dashes": dashes, "linewidth": 1.3}

    def at_risk(self, times: Floats) -> Ints:
        """The subjects whose event or censoring was not recorded before these times."""
        return len(self.time) - np.searchsorted(self.time, times * (1 - TOLERANCE))

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The event times, and the Kaplan–Meier estimate just after each."""
        return survival_steps(self.time, self.event)[:2]

    def observed(self, times: Floats) -> Floats:
        """The Kaplan–Meier estimate at any times."""
        deaths, survival = self.steps
        return np.append(1.0, survival)[np.searchsorted(deaths, times, side="right")]

    def fitted(self, times: Floats) -> Floats:
        """The fitted curves of the arm's subjects, averaged: what Kaplan–Meier estimates."""
        assert self.log_scales is not None
        scales = self.log_scales
        if len(scales) > _MOST_SCALES:
            levels = (np.arange(_MOST_SCALES) + 0.5) / _MOST_SCALES
            scales = np.quantile(scales, levels, method="inverted_cdf")
        log_time, survival = np.log(times), np.zeros(len(times))
        for scale, count in zip(*np.unique(scales, return_counts=True), strict=True):
            z = np.minimum((log_time - scale) / self.sigma, 50)
            survival += count * np.exp(self.family.log_survival(z)[0])
        return survival / len(scales)


def split_arms(result: TrialResult) -> list[Arm]:
    """The arms, as the conclusion's model fits them."""
    trial, arms = result.trial, []
    log_scales = np.where(trial.sample.event, -np.inf, np.inf)  # of the subjects without weight
    has_curve = ~trial.one_sided_arms & (result.fit is not None)
    if result.fit is not None:
        fit = result.fit.arms.fit
        log_scales[fit.used] = fit.x @ fit.coef
    sigma, family = result.conclusion.sigma, result.family or WEIBULL
    for index, (dose, label) in enumerate(zip(trial.doses, dose_labels(trial.doses), strict=True)):
        members = trial.sample.arm == index
        scales = log_scales[members] if has_curve[index] else None
        time, event = trial.time[members], trial.sample.event[members]
        arms.append(Arm(dose, label, time, event, scales, sigma, index, family))
    return arms


def pooled(arms: Sequence[Arm]) -> Arm:
    """All arms as one, each time replaced by its arm's fitted cumulative hazard.

    Under the model those are standard exponential, and censored where the times are.
    """
    survival = np.concatenate([arm.fitted(arm.time) for arm in arms])
    hazard = -np.log(np.clip(survival, 1e-30, 1 - 1e-12))
    event, order = np.concatenate([arm.event for arm in arms]), np.argsort(hazard, kind="stable")
    return Arm(np.nan, "", hazard[order], event[order], np.zeros(1), 1.0, 0)


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """What all the panels have in common."""

    is_log: bool
    grid: Floats
    ticks: Floats


def time_axis(trial: Trial, most_ticks: int) -> TimeAxis:
    """A log axis if a plain one would crowd many events into its corner."""
    first, last = trial.time.min(), trial.time.max()
    if last > _WIDE * np.quantile(trial.time[trial.sample.event], 0.25):
        grid = np.geomspace(first / 2, last, 300)
        return TimeAxis(True, grid, log_ticks(grid[0], last, most_ticks))
    return TimeAxis(False, np.linspace(1e-9, 1, 300) * last, time_ticks(last, most_ticks))


def draw_survival(axes: Axes, arms: Sequence[Arm], axis: TimeAxis) -> None:
    """Steps with a tick at each censoring time, and the fit as a thin smooth curve."""
    for arm in arms:
        times = np.concatenate([axis.grid[:1], arm.steps[0], arm.time[-1:]])
        axes.step(times, arm.observed(times), where="post", **arm.line)
        censored = np.unique(arm.time[~arm.event])
        if len(censored) > len(axis.grid):  # closer marks would only swell the file
            _, first = np.unique(np.searchsorted(axis.grid, censored), return_index=True)
            censored = censored[first]
        axes.plot(
            censored, arm.observed(censored), "|", color=arm.line["color"], markersize=6, mew=0.9
        )
        if arm.log_scales is not None:
            # Past the end of an arm's follow-up, its curve would be an extrapolation.
            has_survivors = arm.steps[1][-1] > 0
            times = np.minimum(axis.grid, arm.time[-1]) if has_survivors else axis.grid
            axes.plot(times, arm.fitted(times), **arm.line | FITTED, zorder=1.9, gid="fit")
    if axis.is_log:
        axes.set_xscale("log")
        axes.set_xlim(axis.grid[0], axis.grid[-1] * 1.15)
    else:
        axes.set_xlim(0, axis.grid[-1] * 1.02)
    axes.set_ylim(-0.03, 1.04)
    set_ticks(axes.xaxis, axis.ticks)


def draw_at_risk(axes: Axes, arms: Sequence[Arm], axis: TimeAxis, rows: int) -> None:
    """A row for each arm, which opens with its dose and line type, and so is the legend too."""
    left_edge = ScaledTranslation(0, 0, axes.transAxes)  # type: ignore[arg-type]
    margin = blended_transform_factory(axes.figure.dpi_scale_trans + left_edge, axes.transData)
    for row, arm in enumerate(arms):
        for time, count in zip(axis.ticks, arm.at_risk(axis.ticks), strict=True):
            axes.text(time, row, str(count), ha="center", va="center", size=6.5, in_layout=False)
        axes.plot([-0.5, -0.15], [row] * 2, **arm.line, transform=margin, clip_on=False)
    axes.set_ylim(rows - 0.5, -0.5)
    axes.set_yticks(range(len(arms)), [arm.label for arm in arms])
    axes.tick_params(left=False, bottom=False, labelbottom=False, pad=39)
    axes.spines[:].set_visible(False)
    axes.grid(False)


def draw_model_check(axes: Axes, arms: Sequence[Arm], at_inspections: bool) -> None:
    """The Kaplan–Meier event probability against the fitted one, on the Weibull plot's scale.

    A plain Weibull plot bends under covariates or blocks even if the model holds. Here all arms
    follow one diagonal whenever it holds. A small arm scatters, so a line pools them.
    """
    arms = [arm for arm in arms if arm.log_scales is not None]
    drawn = [_scale(np.array([0.8, 0.1]))]
    for arm in arms:
        fitted, observed = _points(arm, at_inspections)
        style = look(arm.number, linestyle="none", markersize=2.6, alpha=0.7)
        axes.plot(fitted, observed, **style, label=arm.label)
        drawn += [fitted, observed]
    if not at_inspections:  # pooling takes the times as exact
        fitted, observed = _points(pooled(arms), at_inspections)
        line = axes.plot(fitted, observed, color="black", linewidth=1.2)
        axes.legend(line, ["All arms pooled"], loc="upper left", handlelength=1.5, fontsize=6.5)
        drawn += [fitted, observed]
    values = np.concatenate(drawn)
    ends = values.min() - 0.3, values.max() + 0.3
    axes.plot(ends, ends, color=GREY, zorder=1)
    ticks, labels = _scale(1 - _PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS]
    labels[0] = f"≤{labels[0]}"
    axes.set_xticks(ticks, labels)
    axes.set_yticks(ticks, labels)
    axes.set(xlim=ends, xlabel="Fitted event probability (%)")
    axes.set(ylim=ends, ylabel="Kaplan–Meier estimate (%)")


def _points(arm: Arm, at_inspections: bool) -> tuple[Floats, Floats]:
    """An exact time stands at the middle of its step, and an inspection at the foot."""
    times, survival = arm.steps
    if not at_inspections:
        survival = (np.append(1.0, survival[:-1]) + survival) / 2
    times, survival = times[survival > 0], survival[survival > 0]
    if len(times) > _MOST_POINTS:
        kept = np.unique(np.geomspace(1, len(times), _MOST_POINTS).round().astype(int)) - 1
        times, survival = times[kept], survival[kept]
    return _scale(arm.fitted(times)), _scale(survival)


def _scale(survival: Floats) -> Floats:
    """One very early event is drawn at the first tick, or it would squeeze all the others."""
    return np.log(-np.log(np.clip(survival, 1e-30, 1 - _PERCENTS[0] / 100)))
