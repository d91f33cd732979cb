"""One strategy's estimates for the arms and the covariates."""

from collections.abc import Iterator

import pandas as pd

from mcpmod.arrays import Flags
from mcpmod.presentation.document import Section, Table
from mcpmod.presentation.numbers import fixed, labelled, listed, with_limits
from mcpmod.trial.data import Trial
from mcpmod.trial.result import StrategyFit, TrialResult


def estimates(result: TrialResult, name: str) -> Section:
    """The tables, with all that it takes to read them."""
    fit, trial = result.fits[name], result.trial
    parts: list[str | Table] = [*_legend(result, fit), _arms(result, fit)]
    if trial.terms:
        parts.append("The effects of the covariates, at any one dose:")
        parts.append(_covariates(trial, fit))
    return Section(f"{name}: estimates", parts)


def one_sided_arms(trial: Trial) -> Flags:
    """The arms in which nobody died, or all died before the first inspection."""
    open_above, open_below = trial.sample.one_sided(trial.sample.arm)
    return open_above | open_below


def where_medians_stand(trial: Trial) -> str:
    """Such as "for weight = 21.3 (its mean) and sex = F"; empty without covariates or blocks."""
    values = {}
    for term in trial.terms:
        at = term.medians_at
        values[term.covariate] = at if isinstance(at, str) else f"{at:.5g} (its mean)"
    places = []
    if values:
        places.append("for " + listed([f"{name} = {at}" for name, at in values.items()]))
    if trial.sample.block is not None:
        places.append("in the average block")
    return ", ".join(places)


def _legend(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    trial = result.trial
    yield f"sigma = {fit.sigma:.6g} (Weibull shape 1/sigma = {1 / fit.sigma:.4g})."
    yield "Ratios are to the control, and 95% intervals stand in brackets."
    if trial.sample.log_last_seen is not None:
        yield "The fit uses the interval-censored likelihood."
    if one_sided_arms(trial).any():
        yield "Where the data bound a value from one side only, that limit alone is shown."
    if place := where_medians_stand(trial):
        yield f"The medians stand {place}."
    if trial.sample.cluster is not None:
        yield (
            f"Clusters multiply a typical arm's variance by {fit.design_effect:.3g} (the design "
            "effect). The ratios compare subjects from different clusters."
        )


def _arms(result: TrialResult, fit: StrategyFit) -> Table:
    subjects, sample = result.trial.subjects, result.trial.sample
    one_sided, rows = one_sided_arms(result.trial), []
    for arm, (dose, row) in enumerate(fit.estimates.iterrows()):
        events = f"{sample.events[arm]} of {sample.sizes[arm]}"
        log_scale = None if one_sided[arm] else row.log_scale
        ratios = _ratios(row) if arm else ["control", "control"]
        rows.append([f"{dose:g}", events, fixed(log_scale, 6), _cell(row, "median"), *ratios])
    dose, median = labelled("dose", subjects.dose_unit), labelled("median", subjects.time_unit)
    return Table([dose, "events", "log scale", median, "time ratio", "hazard ratio"], rows)


def _covariates(trial: Trial, fit: StrategyFit) -> Table:
    rows = []
    for term, (_, row) in zip(trial.terms, fit.covariates.iterrows(), strict=True):
        label = f"{term.covariate}, per unit"
        if term.level is not None:
            label = f"{term.covariate}: {term.level} against {term.medians_at}"
        coef = "-" if term.without_events else f"{row.coef:.5g} ({row.se:.5g})"
        rows.append([label, coef, *_ratios(row)])
    return Table(["covariate", "on log time (se)", "time ratio", "hazard ratio"], rows)


def _ratios(row: pd.Series) -> list[str]:
    return [_cell(row, "time_ratio"), _cell(row, "hazard_ratio")]


def _cell(row: pd.Series, key: str) -> str:
    return with_limits(row[key], row[f"{key}_lower"], row[f"{key}_upper"])
