"""σ and the control median, from an earlier trial or from control animals alone."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from mcpmod.errors import EstimationError
from mcpmod.procedure.estimates import estimate
from mcpmod.procedure.intervals import arm_intervals
from mcpmod.procedure.uncertainty import joint_uncertainty
from mcpmod.reader.subjects import ReadingOptions, read_subjects
from mcpmod.strategies import EXPLANATIONS, Failure
from mcpmod.survival.families import LOG_MEDIAN
from mcpmod.trial.data import check_trial


@dataclass(frozen=True)
class Pilot:
    """The estimates that `analyze` would give, with their 95% confidence intervals."""

    subjects: int
    events: int
    sigma: float
    sigma_interval: tuple[float, float]
    control_dose: float | None  # None if the file has no doses
    control_median: float | None  # None if that arm has no events
    control_median_interval: tuple[float, float] | None
    time_unit: str
    notes: tuple[str, ...]


def fit_pilot(frame: pd.DataFrame, reading: ReadingOptions) -> Pilot:
    """One mean per dose and one σ. Blocks are not fitted: σ must include their variance."""
    subjects = read_subjects(frame, replace(reading, fewest_doses=1))
    trial = check_trial(replace(subjects, block=None), None, None)
    sample = trial.sample
    strategy = "Firth" if sample.log_last_seen is None else "MLE"
    (fit,) = estimate(sample, [strategy], "jackknife")
    if isinstance(fit, Failure):
        reason = EXPLANATIONS[fit].split(";")[0]
        raise EstimationError(
            f"The pilot gives no estimate of sigma: {reason}. Use a larger pilot, or plan "
            "without one and put sigma and control_median into the design."
        )
    uncertainty = joint_uncertainty(sample, fit, sigma_is_known=False)
    factor = math.exp(min(uncertainty.quantile * math.sqrt(uncertainty.cov[-1, -1]), 30))
    median = median_interval = None
    if not (uncertainty.open_above[0] or uncertainty.open_below[0]):
        median = math.exp(uncertainty.estimate[0] + fit.sigma * LOG_MEDIAN)
        lower, upper = arm_intervals(uncertainty).median
        median_interval = math.exp(lower[0]), math.exp(min(upper[0], 700))
    return Pilot(
        subjects=len(sample.event),
        events=int(sample.event.sum()),
        sigma=fit.sigma,
        sigma_interval=(fit.sigma / factor, fit.sigma * factor),
        control_dose=float(trial.doses[0]) if "dose" in subjects.columns else None,
        control_median=median,
        control_median_interval=median_interval,
        time_unit=subjects.time_unit,
        notes=(*subjects.assumptions, *trial.notes),
    )
