"""The table by dose with the standard analyses, and the estimates of a fitted model."""

import math
from collections.abc import Iterator

import pandas as pd

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.present.conclusion import adjustments, equals
from mcpmod.trials.analyze.result import StrategyFit, TrialResult
from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.presentation.document import Section, TextTable
from mcpmod.trials.presentation.numbers import (
    SPACE,
    decimals_for,
    fixed,
    labelled,
    listed,
    nominal_p,
    number,
    p_value,
    rounded,
    with_limits,
)

_RATIOS = {"time_ratio": "time ratio", "hazard_ratio": "hazard ratio"}


def by_dose(result: TrialResult) -> Section:
    """Events, Kaplan–Meier medians, ratios and p-values against the control; the log-rank tests."""
    trial, estimates, ratios = result.trial, result.conclusion.estimates, _ratios(result)
    median = labelled("KM median", trial.subjects.time_unit)
    header = [labelled("dose", trial.subjects.dose_unit), "events", median, *ratios.values()]
    rows = []
    for arm, (dose, row) in enumerate(estimates.iterrows()):
        cells = [_cell(row, key) if arm else "reference" for key in ratios]
        kaplan_meier = _kaplan_meier(trial, *result.kaplan_meier.iloc[arm])
        rows.append([f"{dose:g}", _events(trial, arm), kaplan_meier, *cells])
    if result.analysis.permutations:
        header.append("adjusted p")
        shown = [p_value(p, result.procedure.alpha) for p in result.comparisons.p]
        rows = [[*row, p] for row, p in zip(rows, ["", *shown], strict=True)]
    legend = " ".join(_legend(result))
    return Section("Results by dose", [TextTable(header, rows), legend, _logrank(result)])


def _ratios(result: TrialResult) -> dict[str, str]:
    if result.inference.arms.fit.family is WEIBULL:
        return _RATIOS
    return {"time_ratio": _RATIOS["time_ratio"]}


def _events(trial: Trial, arm: int) -> str:
    return f"{trial.sample.events[arm]} of {trial.sample.sizes[arm]}"


def _kaplan_meier(trial: Trial, *values: float) -> str:
    median, lower, upper = ("NR" if math.isnan(value) else rounded(value) for value in values)
    return median if trial.sample.cluster is not None else f"{median} [{lower},{SPACE}{upper}]"


def _legend(result: TrialResult) -> Iterator[str]:
    trial, sample = result.trial, result.trial.sample
    yield "Brackets give 95% confidence intervals (CI). KM is Kaplan–Meier, and NR is not reached."
    if trial.one_sided_arms.any():
        yield "A value after > or < is the only finite limit of its CI."
    if result.analysis.permutations:
        yield "Each p is from a one-sided permutation test against the control, Holm-adjusted."
    allowed = [adjustments(result), "clustering" if sample.cluster is not None else ""]
    if any(allowed):
        subject = "ratios and p-values" if result.analysis.permutations else "ratios"
        features = ", and for ".join(filter(None, allowed))
        yield f"The {subject} allow for {features}. The KM medians do not."
    if sample.cluster is not None:
        yield "They are given without CIs, which would be too narrow."
    if sample.log_last_seen is not None:
        yield "The KM medians count an event when it was found, so prefer the fitted medians below."
    if result.inference.arms.fit.family is not WEIBULL:
        yield "This model has no constant hazard ratio."


def _logrank(result: TrialResult) -> str:
    tests, sample = result.logrank, result.trial.sample
    if tests is None and sample.cluster is not None:
        return "No log-rank test is given, because it would ignore the clusters."
    if tests is None:
        return "No log-rank test is given, because inspection times differ between subjects."
    kind = "two-sided"
    if sample.block is not None:
        kind += ", stratified by block"
    if sample.covariates is not None:
        kind += ", ignoring the covariates"
    p, trend = (equals("p", nominal_p(p, result.procedure.alpha)) for p in (tests.p, tests.trend_p))
    return (
        f"Log-rank test ({kind}): chi-squared {tests.chi2:.1f} on {tests.df} df, {p}; "
        f"for trend, {trend}."
    )


def fitted_model(result: TrialResult) -> Section:
    """The conclusion's σ, medians and covariates, and how well each distribution fits."""
    trial, conclusion, arms = result.trial, result.conclusion, result.inference.arms
    fits = [fit for fit in result.models.values() if isinstance(fit, SurvivalFit)]
    logliks = ", ".join(f"{fit.family.title} {fit.loglik:.1f}" for fit in fits)
    scale = _sigma(conclusion.sigma, arms.fit.family is WEIBULL)
    medians = "; ".join(_cell(row, "median") for _, row in conclusion.estimates.iterrows())
    label = f"{labelled('Fitted medians', trial.subjects.time_unit)} {reference_values(trial)}"
    parts: list[str | TextTable] = [f"{label.strip()}, by dose: {medians}.", scale]
    if fits:
        parts.append(f"Maximised log-likelihoods: {logliks}.")
    if trial.sample.log_last_seen is not None:
        parts.append("The fit uses the interval-censored likelihood.")
    if trial.sample.cluster is not None:
        parts.append(
            f"Clustering multiplies the variance of a typical arm by "
            f"{arms.design_effect:.1f} (the design effect). The ratios compare "
            "subjects from different clusters."
        )
    parts += _covariates(trial, conclusion.covariates, _ratios(result))
    return Section(f"The {arms.fit.family.title} model", parts)


def strategy_estimates(trial: Trial, fit: StrategyFit) -> list[str | TextTable]:
    """One strategy's σ, and its tables by dose and by covariate."""
    one_sided, rows = trial.one_sided_arms, []
    decimals = decimals_for(fit.estimates.se[~one_sided].min())
    for arm, (dose, row) in enumerate(fit.estimates.iterrows()):
        log_scale = fixed(None if one_sided[arm] else row.log_scale, decimals)
        ratios = [_cell(row, key) if arm else "reference" for key in _RATIOS]
        rows.append([f"{dose:g}", _events(trial, arm), log_scale, _cell(row, "median"), *ratios])
    dose = labelled("dose", trial.subjects.dose_unit)
    median = labelled("median", trial.subjects.time_unit)
    table = TextTable([dose, "events", "log scale", median, *_RATIOS.values()], rows)
    return [_sigma(fit.sigma, True), table, *_covariates(trial, fit.covariates, _RATIOS)]


def _sigma(sigma: float, is_weibull: bool) -> str:
    meaning = (
        f"Weibull shape 1/sigma = {rounded(1 / sigma)}" if is_weibull else "the scale of log time"
    )
    return f"sigma = {rounded(sigma)} ({meaning})."


def reference_values(trial: Trial) -> str:
    """Such as "for weight = 21.3 (its mean) and sex = F"; empty without covariates or blocks."""
    values = {}
    for term in trial.terms:
        at = term.medians_at
        values[term.covariate] = at if isinstance(at, str) else f"{number(at)} (its mean)"
    places = []
    if values:
        places.append("for " + listed([f"{name} = {at}" for name, at in values.items()]))
    if trial.sample.block is not None:
        places.append("in the average block")
    return ", ".join(places)


def _covariates(trial: Trial, table: pd.DataFrame, ratios: dict[str, str]) -> list[str | TextTable]:
    if not trial.terms:
        return []
    rows = []
    for term, (_, row) in zip(trial.terms, table.iterrows(), strict=True):
        label = f"{term.covariate}, per unit"
        if term.level is not None:
            label = f"{term.covariate}: {term.level} versus {term.medians_at}"
        decimals = decimals_for(row.se)
        coef = (
            "-"
            if term.without_events
            else f"{fixed(row.coef, decimals)} ({fixed(row.se, decimals)})"
        )
        rows.append([label, coef, *(_cell(row, key) for key in ratios)])
    header = ["covariate", "effect on log time (SE)", *ratios.values()]
    return ["Effects of the covariates, adjusted for dose:", TextTable(header, rows)]


def _cell(row: pd.Series, key: str) -> str:
    return with_limits(row[key], row[f"{key}_lower"], row[f"{key}_upper"])
