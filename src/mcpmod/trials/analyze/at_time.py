"""Survival at the time that the user set, or else at the common end of follow-up."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.methods.survival.follow_up import is_later
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.result import SurvivalAt
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.inference.findings import Diagnostic
from mcpmod.trials.inference.median_dose import is_supported, median_dose
from mcpmod.trials.inference.survival_at import has_common_end, survival_by_arm
from mcpmod.trials.inference.ties import merge_near_ties


def settle_time(trial: Trial, at: float | None) -> float | None:
    """The time to report. One is refused at which the data cannot show survival."""
    sample, last = trial.sample, float(trial.time.max())
    if at is None:
        return last if has_common_end(sample) else None
    time = _as_recorded(trial, at)
    if is_later(time, last) and np.isnan(survival_by_arm(sample, math.log(time)).survival).any():
        raise InputError(
            f"Survival is wanted at time {at:g}, but follow-up ends at {last:g}. Give --at a time "
            "up to that."
        )
    last_seen = np.exp(sample.lower)
    unknown = sample.event & is_later(time, last_seen) & is_later(trial.time, time)
    if unknown.any() and not sample.inspections_differ:
        raise InputError(
            f"Survival is wanted at time {at:g}, but some deaths are known only to lie between the "
            f"inspections at {last_seen[unknown].max():g} and {trial.time[unknown].min():g}. Give "
            "--at the time of an inspection."
        )
    return time


def _as_recorded(trial: Trial, at: float) -> float:
    """The trial's time that differs from this one only by rounding, if there is one."""
    times, (wanted,) = merge_near_ties(trial.time, np.array([float(at)]))
    return float(next(iter(trial.time[times == wanted]), at))


def survival_at(
    trial: Trial, time: float, analysis: Analysis, signal: bool, diagnostics: Sequence[Diagnostic]
) -> SurvivalAt:
    """Each arm's survival, and the median dose where the trial supports one."""
    arms = survival_by_arm(trial.sample, math.log(time))
    fit = median_dose(trial.doses, arms, analysis.procedure.sign)
    reported = fit if fit is not None and is_supported(fit, signal, diagnostics) else None
    interval = None
    if reported is not None:
        low, high = reported.interval
        interval = low or None, high if high < math.inf else None
    columns = {"survival": arms.survival, "lower": arms.lower, "upper": arms.upper}
    return SurvivalAt(
        time=float(analysis.at or time),
        arms=pd.DataFrame(columns, pd.Index(trial.doses, name="dose")),
        median_dose=None if reported is None else reported.dose,
        median_dose_interval=interval,
        place=None if reported is None else reported.place,
        fit=fit,
        is_censored_earlier=arms.is_censored_earlier,
        design_effect=arms.design_effect,
    )
