"""From a checked trial to its result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.dose.analysis import analyse
from mcpmod.errors import EstimationError, list_some
from mcpmod.procedure.conclusion import Analysis, Inference
from mcpmod.procedure.diagnostics import check_assumptions
from mcpmod.procedure.intervals import ConfidenceLimits, arm_intervals, ratio_intervals
from mcpmod.procedure.procedure import Procedure
from mcpmod.progress import progress_bar
from mcpmod.settings.design import Design, Resampling
from mcpmod.settings.doses import is_wide
from mcpmod.strategies import EXPLANATIONS, OBSERVED, SECOND_ORDER, STRATEGIES, Failure
from mcpmod.streams import stream
from mcpmod.survival.families import LOG_MEDIAN
from mcpmod.survival.first_stage import WeibullStage
from mcpmod.trial.data import Term, Trial
from mcpmod.trial.result import Conclusion, StrategyFit, TrialResult, list_failures
from mcpmod.trial.warnings import list_warnings

_MOST_FOR_SECOND_ORDER = 100  # blocks; the work grows with their fourth power


def fit_trial(trial: Trial, design: Design, resampling: Resampling) -> TrialResult:
    """Run the procedure with every strategy of the design."""
    sample, notes = trial.sample, list(trial.notes)
    if sample.log_last_seen is not None and "strategies" not in design.stated:
        design = replace(design, strategies=("MLE",))
        notes.append(
            "Event times are interval-censored, so the strategy is MLE. The small-sample "
            "corrections of the other strategies assume exact times."
        )
    procedure = design.procedure(trial.doses.tolist())
    failures = {name: why for name in design.strategies if (why := _refusal(trial, name))}
    tried = tuple(name for name in design.strategies if name not in failures)
    if not tried:
        raise EstimationError("\n".join(list_failures(failures)))
    runnable = replace(procedure, first_stage=WeibullStage(tried, design.sigma))
    analysis = Analysis(runnable, design.delta.log_time, resampling.permutations, resampling.draws)
    permutations = stream(resampling.seed, 0, "permutations")
    new_draws = partial(stream, resampling.seed, 0, "bootstrap")
    with progress_bar("Permutations", resampling.permutations) as progress:
        outcomes = analysis.conclude(sample, permutations, new_draws, _grid(trial.doses), progress)
    inferences = {}
    for name, outcome in zip(tried, outcomes, strict=True):
        if isinstance(outcome, Failure):
            failures[name] = _explain(trial, outcome)
        else:
            inferences[name] = outcome
            notes += _unweighted(trial, outcome)
    if not inferences:
        raise EstimationError("\n".join(list_failures(failures)))
    fits = {name: _fit(trial, analysis, inferences[name], new_draws()) for name in inferences}
    lead = "Firth" if "Firth" in inferences else next(iter(inferences))
    diagnostics = check_assumptions(
        sample, runnable, inferences[lead], stream(resampling.seed, 0, "checks")
    )
    warnings = list_warnings(trial, analysis, inferences[lead], diagnostics)
    events = sample.events
    counts = {"subjects": sample.sizes, "events": events, "censored": sample.sizes - events}
    arms = pd.DataFrame(counts, pd.Index(trial.doses, name="dose"))
    return TrialResult(
        arms, fits, failures, lead, warnings, notes, trial, design, procedure, resampling
    )


def _grid(doses: Floats) -> Floats:
    """The doses at which the curve is drawn, on a plain or a log axis."""
    grid = np.union1d(np.linspace(doses[0], doses[-1], 121), doses)
    if is_wide(doses.tolist()):
        lowest = doses[0] or doses[1] / 100
        grid = np.union1d(grid, np.geomspace(lowest, doses[-1], 121)[1:-1])
    return grid


def _unweighted(trial: Trial, inference: Inference) -> list[str]:
    """Notes on the subjects that a strategy's fit leaves out."""
    name, block, notes = inference.fit.strategy, trial.sample.block, []
    kinds = {np.inf: "without events", -np.inf: "with all events before the first inspection"}
    for mean, kind in kinds.items():
        if doses := trial.list_doses(inference.mean == mean):
            notes.append(f"{name} gives no weight to the arms {kind}, at {doses}.")
    if block is not None and (lost := len(set(block) - set(block[inference.fit.used]))):
        notes.append(
            f"{name} gives no weight to {lost} of the blocks, whose times are all censored on "
            "the same side. Its medians are for the average of the other blocks."
        )
    return notes


def _fit(
    trial: Trial, analysis: Analysis, inference: Inference, rng: np.random.Generator
) -> StrategyFit:
    procedure, conclusion = analysis.procedure, _conclusion(analysis.procedure, inference)
    nominal = analyse(
        procedure.candidates,
        inference.mean,
        inference.precision,
        alpha=procedure.alpha,
        delta=inference.delta,
        direction=procedure.direction,
        selection=procedure.selection,
    )
    med_interval = None
    if nominal.selected is not None:
        resampled = inference.resampled or analysis.resample(inference, trial.doses, rng)
        med_interval = resampled.med_interval
        if conclusion.med_place == "below" and conclusion.med is None:
            med_interval = conclusion.med_interval
    log_scales = np.where(trial.sample.event, -np.inf, np.inf)
    log_scales[inference.fit.used] = inference.fit.x @ inference.fit.coef
    return StrategyFit(
        conclusion=conclusion,
        sigma=inference.fit.sigma,
        estimates=_estimate_table(trial.doses, inference),
        covariates=_covariate_table(trial.terms, inference),
        curve=_curve_table(inference),
        mcp_mod=nominal,
        delta=inference.delta,
        past_top_dose=nominal.med is not None and bool(nominal.med > trial.doses[-1]),
        med_interval=med_interval,
        permutation_p=conclusion.p if analysis.permutations else None,
        permutations_used=inference.test.used,
        degrees_of_freedom=inference.uncertainty.df,
        design_effect=inference.uncertainty.design_effect,
        log_scales=log_scales,
    )


def _conclusion(procedure: Procedure, inference: Inference) -> Conclusion:
    test, curve = inference.test, inference.curve
    names = pd.Index([candidate.name for candidate in procedure.candidates], name="candidate")
    table = pd.DataFrame({"t": test.t, "p": test.p, "significant": test.significant}, names)
    conclusion = Conclusion(test.kind, test.exact, float(test.p.min()), curve is not None, table)
    if curve is None:
        return conclusion
    selected = procedure.candidates[curve.selected]
    return replace(
        conclusion,
        selected=selected.name,
        parameters=selected.name_parameters(inference.mean.tolist(), *curve.coef.tolist()),
        med=curve.med,
        med_place=curve.place,
        med_interval=curve.med_interval,
    )


def _estimate_table(doses: Floats, inference: Inference) -> pd.DataFrame:
    """Each arm's estimate, and its ratios to the control."""
    sigma, kept = inference.fit.sigma, np.isfinite(inference.mean)
    mean, se = np.where(kept, inference.mean, np.nan), np.full(len(doses), np.nan)
    se[kept] = np.sqrt(np.diag(inference.uncertainty.fit_cov)[: kept.sum()])
    effect, intervals = mean - mean[0], arm_intervals(inference.uncertainty)
    columns = {
        "log_scale": mean,
        "se": se,
        **_with_limits("median", mean + sigma * LOG_MEDIAN, intervals.median),
        **_with_limits("time_ratio", effect, intervals.time_ratio),
        **_with_limits("hazard_ratio", -effect / sigma, intervals.hazard_ratio),
    }
    return pd.DataFrame(columns, pd.Index(doses, name="dose"))


def _covariate_table(terms: Sequence[Term], inference: Inference) -> pd.DataFrame:
    """Each term's effect per unit. A level without events has a one-sided confidence limit."""
    arms, scale = len(inference.mean), np.array([term.scale for term in terms])
    contrasts = np.eye(len(inference.uncertainty.estimate))[arms:-1] / scale[:, None]
    coef = contrasts @ inference.uncertainty.estimate
    time_ratio, hazard_ratio = ratio_intervals(inference.uncertainty, contrasts)
    one_sided = np.array([term.without_events for term in terms], dtype=bool)
    time_ratio.upper[one_sided], hazard_ratio.lower[one_sided] = np.inf, -np.inf
    columns = {
        "covariate": [term.covariate for term in terms],
        "level": pd.Series([term.level for term in terms], dtype=object),
        "coef": coef,
        "se": np.sqrt(np.diag(inference.uncertainty.cov)[arms:-1]) / scale,
        **_with_limits("time_ratio", coef, time_ratio),
        **_with_limits("hazard_ratio", -coef / inference.fit.sigma, hazard_ratio),
    }
    return pd.DataFrame(columns)


def _curve_table(inference: Inference) -> pd.DataFrame | None:
    """The conclusion's curve with its confidence band."""
    if inference.curve is None or inference.resampled is None:
        return None
    band, index = inference.resampled.band, pd.Index(inference.resampled.grid, name="dose")
    logs = {"median": inference.curve.log_median, "lower": band.lower, "upper": band.upper}
    return pd.DataFrame({name: _exp(values) for name, values in logs.items()}, index)


def _with_limits(name: str, log_value: Floats, limits: ConfidenceLimits) -> dict[str, Floats]:
    lower, upper = _exp(limits.lower), _exp(limits.upper)
    return {name: _exp(log_value), f"{name}_lower": lower, f"{name}_upper": upper}


def _exp(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(values)


def _refusal(trial: Trial, strategy: str) -> str | None:
    """Why a strategy is not even tried."""
    sample, covariance = trial.sample, STRATEGIES[strategy].covariance
    if sample.log_last_seen is not None and covariance != OBSERVED:
        return (
            "its correction assumes exact event times, but here they are known only to lie "
            "between inspections; use the strategy MLE, the default for such a trial"
        )
    blocks = 0 if sample.block is None else sample.block.max() + 1
    if covariance == SECOND_ORDER and blocks > _MOST_FOR_SECOND_ORDER:
        return f"its covariance is limited to {_MOST_FOR_SECOND_ORDER} blocks; use Firth"
    return None


def _explain(trial: Trial, failure: Failure) -> str:
    """Why a fit failed."""
    if failure == Failure.JACKKNIFE:
        return (
            "the jackknife estimate of sigma is not positive, or does not exist once one subject "
            "is left out, as happens when nearly all times in an arm are tied; if events were "
            "found at inspections, give --last-seen-column, or else put 'sigma_estimator: mle' "
            "into the file that you give with --design"
        )
    if failure == Failure.NO_SIGMA:
        why = EXPLANATIONS[failure]
        if trial.sample.log_last_seen is not None:
            why = "sigma cannot be estimated, because the inspections are too far apart"
        return (
            f"{why}; if you know it from elsewhere, put 'sigma_estimator: known' "
            "and its value as 'sigma' into the file that you give with --design"
        )
    if failure != Failure.NO_FINITE_ESTIMATE:
        return EXPLANATIONS[failure]
    places = []
    if doses := trial.list_doses(trial.sample.events == 0):
        places.append(f"at {doses}")
    if trial.levels_without_events:
        places.append(f"where {list_some(trial.levels_without_events)}")
    if not places:
        return (
            "no finite estimate exists, because the doses, covariates or blocks completely "
            "separate the subjects with events from those without"
        )
    return f"{EXPLANATIONS[failure]} (no events {' or '.join(places)})"
