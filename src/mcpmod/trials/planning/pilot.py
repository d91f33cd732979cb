"""σ, the control median and the correlation within cages, from an earlier trial or controls."""

import math
from dataclasses import dataclass, replace
from typing import Any

from mcpmod.errors import EstimationError, InputError
from mcpmod.methods.survival.explanations import EXPLANATIONS
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.strategies import Failure
from mcpmod.trials.analyze.data import check_trial
from mcpmod.trials.inference.arm_estimates import arm_estimates
from mcpmod.trials.inference.fits import default_strategy, estimate
from mcpmod.trials.inference.intervals import arm_intervals
from mcpmod.trials.planning.control import find_control
from mcpmod.trials.planning.correlation import cage_correlation
from mcpmod.trials.presentation.numbers import listed
from mcpmod.trials.reader.subjects import Subjects
from mcpmod.trials.settings.design import load_design
from mcpmod.trials.settings.known import read_known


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
    cages: int | None  # None if the pilot has none
    cage_correlation: float | None  # None too if they cannot show one
    cage_correlation_interval: tuple[float, float] | None
    time_unit: str
    notes: tuple[str, ...]


def fit_pilot(subjects: Subjects, *, within_blocks: bool = False) -> Pilot:
    """One mean per dose and one σ, which includes the variance of any blocks left out."""
    trial = check_trial(subjects if within_blocks else replace(subjects, block=None), None, None)
    sample = trial.sample
    (fit,) = estimate(sample, [default_strategy(sample)], "jackknife")
    if isinstance(fit, Failure):
        raise EstimationError(
            f"The pilot gives no estimate of sigma: {EXPLANATIONS[fit]}. Use a larger pilot, "
            "or plan without one and put sigma and control_median into the design."
        )
    fitted = arm_estimates(sample, fit, sigma_is_known=False)
    factor = math.exp(min(fitted.quantile * math.sqrt(fitted.cov[-1, -1]), 30))
    median = median_interval = None
    if not (fitted.open_above[0] or fitted.open_below[0]):
        median = math.exp(fitted.estimate[0] + fit.sigma * LOG_MEDIAN)
        lower, upper = arm_intervals(fitted).median
        median_interval = math.exp(lower[0]), math.exp(min(upper[0], 700))
    correlation = cage_correlation(sample, fit)
    return Pilot(
        subjects=len(sample.event),
        events=int(sample.event.sum()),
        sigma=fit.sigma,
        sigma_interval=(fit.sigma / factor, fit.sigma * factor),
        control_dose=float(trial.doses[0]) if "dose" in subjects.columns else None,
        control_median=median,
        control_median_interval=median_interval,
        cages=None if sample.cluster is None else int(sample.cluster.max()) + 1,
        cage_correlation=correlation and correlation[0],
        cage_correlation_interval=correlation and correlation[1:],
        time_unit=subjects.time_unit,
        notes=(*subjects.assumptions, *trial.notes),
    )


def take_from_pilot(raw: dict[str, Any], pilot: Pilot, *, has_blocks: bool) -> list[str]:
    """Put the pilot's estimates into a design, and say what became of the values there."""
    notes = [f"Pilot: {note}" for note in pilot.notes]
    taken, outdated = {"sigma": pilot.sigma}, ["control_sd", "control_survival"]
    control = min(load_design(raw | taken, {}).doses or [0.0])
    if pilot.control_median is None:
        lack = "The pilot's lowest dose has no estimable median"
    elif pilot.control_dose is not None and not math.isclose(pilot.control_dose, control):
        lack = f"The pilot's lowest dose is {pilot.control_dose:g}, but the control is {control:g}"
    else:
        lack, taken["control_median"] = "", pilot.control_median
    if lack and not {"control_median", "control_survival"} & raw.keys():
        raise InputError(f"{lack}. Put control_median into the design.")
    if lack:
        notes.append(f"{lack}, so control_median is taken from the design.")
        if "control_median" not in raw:  # as the design has it, with its sigma if it has one
            has_sigma = {"sigma", "control_sd"} & raw.keys() or len(raw["control_survival"]) > 1
            raw["control_median"] = find_control(
                read_known(raw if has_sigma else raw | taken)
            ).median
    if "cage_size" in raw and pilot.cage_correlation is not None:
        taken["cage_correlation"] = pilot.cage_correlation
        notes.append(
            "A correlation is hard to estimate, and one that is too low leaves a trial too small. "
            "See the power at its upper confidence limit."
        )
    elif "cage_size" in raw:
        notes.append("The pilot gives no cage_correlation, which needs several cages at one dose.")
    elif pilot.cages is not None:
        notes.append(
            "The pilot has cages, but this plan takes subjects as independent. If doses will go to "
            "whole cages, add cage_size to the design."
        )
    if "litter_sd" in raw and not has_blocks:
        notes.append(
            "The pilot has no litters, so its sigma includes their variance, which litter_sd adds "
            "again. The plan errs towards more subjects."
        )
    if replaced := [key for key in (*taken, *outdated) if key in raw]:
        notes.append(f"The pilot replaces the design's {listed(replaced)}.")
    for key in outdated:
        raw.pop(key, None)
    raw.update(taken)
    return notes
