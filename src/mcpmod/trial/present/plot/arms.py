"""Each arm's survival, as seen and as fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.style import look
from mcpmod.survival.nonparametric import events_first, kaplan_meier
from mcpmod.trial.present.content.estimates import one_sided_arms
from mcpmod.trial.result import TrialResult

_MOST_SCALES = 500  # quantiles that stand for the fitted scales of a large arm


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
    trial, fit = result.trial, result.fits[result.lead]
    one_sided = one_sided_arms(trial)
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
