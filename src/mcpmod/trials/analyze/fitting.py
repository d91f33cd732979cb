"""From a checked trial to its result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.errors import EstimationError, InputError, list_some
from mcpmod.methods.dose.analysis import analyse
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.explanations import EXPLANATIONS
from mcpmod.methods.survival.families import FAMILIES, WEIBULL
from mcpmod.progress import progress_bar
from mcpmod.strategies import OBSERVED, SECOND_ORDER, STRATEGIES, Failure
from mcpmod.studies.streams import stream
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.result import (
    Conclusion,
    Recommendation,
    StrategyFit,
    TrialResult,
    list_failures,
)
from mcpmod.trials.analyze.tables import (
    candidate_curve_table,
    covariate_table,
    estimate_table,
    response_table,
)
from mcpmod.trials.analyze.warnings import list_warnings
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.comparisons import compare_with_control
from mcpmod.trials.inference.conclusion import Analysis, fit_models
from mcpmod.trials.inference.diagnostics import check_assumptions
from mcpmod.trials.inference.inference import Inference, log_medians, med_limits
from mcpmod.trials.inference.standard import kaplan_meier_medians, logrank_tests
from mcpmod.trials.settings.design import Design
from mcpmod.trials.settings.doses import is_wide

_MOST_FOR_SECOND_ORDER = 100  # blocks; the work grows with their fourth power


def fit_trial(
    trial: Trial, design: Design, permutations: int, draws: int, seed: int
) -> TrialResult:
    """Run every strategy of the design, then draw the conclusion and add the standard analyses."""
    if design.analysis.test == "rank" and not permutations:
        raise InputError("The rank test needs permutations. Leave --permutations at its default.")
    sample, notes = trial.sample, list(trial.notes)
    asked = replace(
        design.analysis_at(trial.doses.tolist()), permutations=permutations, draws=draws
    )
    if sample.log_last_seen is not None and "strategies" not in design.stated:
        asked = asked.with_strategies(["MLE"])
        notes.append(
            "Event times are interval-censored, so the strategy is MLE. The small-sample "
            "corrections of the other strategies assume exact times."
        )
    strategies = asked.procedure.strategies
    failures = {name: why for name in strategies if (why := _refusal(trial, name))}
    if len(failures) == len(strategies):
        raise EstimationError("\n".join(list_failures(failures)))
    analysis = asked.with_strategies([name for name in strategies if name not in failures])
    runnable = analysis.procedure
    inferences = _by_strategy(trial, analysis, seed, failures)
    lead = "Firth" if "Firth" in inferences else next(iter(inferences))
    models = fit_models(sample)
    concluded = analysis.conclude(sample, inferences[lead], models)
    if isinstance(concluded, Failure):
        raise EstimationError(
            f"The {FAMILIES[analysis.model].title} model cannot be fitted: "
            f"{_explain(trial, concluded).split(';')[0]}. Give --model weibull."
        )
    if concluded.arms.fit.family is not WEIBULL:
        notes += _unweighted(trial, f"The {concluded.arms.fit.family.title} fit", concluded.arms)
    for name, inference in inferences.items():
        notes += _unweighted(trial, name, inference.arms)
    weibull, rng = inferences[lead].arms, stream(seed, 0, "checks")
    diagnostics = check_assumptions(sample, runnable, weibull, concluded, models, rng)
    by_dose, medians = pd.Index(trial.doses, name="dose"), kaplan_meier_medians(sample, trial.time)
    events = sample.events
    counts = {"subjects": sample.sizes, "events": events, "censored": sample.sizes - events}
    return TrialResult(
        conclusion=_recommendation(trial, runnable, concluded, analysis.choose_model(models)),
        inference=concluded,
        models=models,
        kaplan_meier=pd.DataFrame(medians, by_dose, ["median", "median_lower", "median_upper"]),
        logrank=logrank_tests(sample, trial.doses),
        comparisons=pd.DataFrame({"p": _comparisons(trial, analysis, seed)}, by_dose[1:]),
        arms=pd.DataFrame(counts, by_dose),
        fits={name: _fit(trial, analysis, each, seed) for name, each in inferences.items()},
        failures=failures,
        lead=lead,
        warnings=list_warnings(trial, analysis, concluded, diagnostics, medians[:, 0]),
        notes=notes,
        trial=trial,
        design=design,
        analysis=asked,
        seed=seed,
    )


def _by_strategy(
    trial: Trial, analysis: Analysis, seed: int, failures: dict[str, str]
) -> dict[str, Inference]:
    """Those that can analyse the trial. The others are added to `failures`."""
    with progress_bar("Fitting and permuting", analysis.permutations) as progress:
        outcomes = analysis.by_strategy(trial.sample, stream(seed, 0, "permutations"), progress)
    inferences = {}
    for name, outcome in zip(analysis.procedure.strategies, outcomes, strict=True):
        if isinstance(outcome, Failure):
            failures[name] = _explain(trial, outcome)
        else:
            inferences[name] = outcome
    if not inferences:
        raise EstimationError("\n".join(list_failures(failures)))
    return inferences


def _comparisons(trial: Trial, analysis: Analysis, seed: int) -> Floats:
    """NaN without permutations."""
    active, permutations = len(trial.doses) - 1, analysis.permutations
    if not permutations:
        return np.full(active, np.nan)
    sign, rng = analysis.procedure.sign, stream(seed, 0, "comparisons")
    with progress_bar("Comparing with the control", 1.0) as progress:
        return compare_with_control(
            trial.sample, analysis.test, sign, permutations, rng, progress
        ).adjusted


def _grid(doses: Floats) -> Floats:
    """Enough doses to draw a candidate on a plain or a log axis."""
    grid = np.union1d(np.linspace(doses[0], doses[-1], 121), doses)
    if is_wide(doses.tolist()):
        lowest = doses[0] or doses[1] / 100
        grid = np.union1d(grid, np.geomspace(lowest, doses[-1], 121)[1:-1])
    return grid


def _unweighted(trial: Trial, name: str, arms: ArmEstimates) -> list[str]:
    """Notes on the subjects that a fit leaves out."""
    block, notes = trial.sample.block, []
    kinds = {np.inf: "without events", -np.inf: "with all events before the first inspection"}
    for mean, kind in kinds.items():
        if doses := trial.list_doses(arms.mean == mean):
            notes.append(f"{name} gives no weight to the arms {kind}, at {doses}.")
    if block is not None and (lost := len(set(block) - set(block[arms.fit.used]))):
        notes.append(
            f"{name} gives no weight to {lost} of the blocks, whose times are all censored on "
            "the same side. Its medians are for the average of the other blocks."
        )
    return notes


def _recommendation(
    trial: Trial, procedure: Procedure, inference: Inference, model: str
) -> Recommendation:
    arms, response = inference.arms, inference.response
    return Recommendation(
        **vars(_conclusion(procedure, inference, inference.test.name)),
        model=model,
        sigma=arms.fit.sigma,
        estimates=estimate_table(trial.doses, arms),
        covariates=covariate_table(trial.terms, arms),
        curve=None if response is None else response_table(response, procedure.sign),
    )


def _fit(trial: Trial, analysis: Analysis, inference: Inference, seed: int) -> StrategyFit:
    procedure, arms = analysis.procedure, inference.arms
    test = "permutation" if analysis.permutations else "nominal"
    conclusion = _conclusion(procedure, inference, test)
    delta = analysis.delta_on_log_time(arms)
    nominal = analyse(
        procedure.candidates,
        arms.mean,
        arms.precision,
        alpha=procedure.alpha,
        delta=delta,
        direction=procedure.direction,
        selection=procedure.selection,
    )
    med_interval = curve = None
    if nominal.selected is not None:
        response = inference.response or analysis.response(arms)
        med_interval = med_limits(trial.doses, response, nominal.med or np.inf)
    if inference.curve is not None:
        grid = _grid(trial.doses)
        resampled = analysis.refit_candidates(arms, grid, stream(seed, 0, "bootstrap"))
        log_median = log_medians(procedure, arms, inference.curve, grid)
        curve = candidate_curve_table(log_median, resampled)
    return StrategyFit(
        conclusion=conclusion,
        sigma=arms.fit.sigma,
        estimates=estimate_table(trial.doses, arms),
        covariates=covariate_table(trial.terms, arms),
        curve=curve,
        mcp_mod=nominal,
        delta=delta,
        past_top_dose=nominal.med is not None and bool(nominal.med > trial.doses[-1]),
        med_interval=med_interval,
        permutation_p=conclusion.p if analysis.permutations else None,
        permutations_used=inference.test.used,
        degrees_of_freedom=arms.df,
        design_effect=arms.design_effect,
    )


def _conclusion(procedure: Procedure, inference: Inference, name: str) -> Conclusion:
    test, curve, med = inference.test, inference.curve, inference.med
    names = pd.Index([candidate.name for candidate in procedure.candidates], name="candidate")
    table = pd.DataFrame({"t": test.t, "p": test.p, "significant": test.significant}, names)
    conclusion = Conclusion(name, test.exact, float(test.p.min()), curve is not None, table)
    if curve is None or med is None:
        return conclusion
    selected = procedure.candidates[curve.selected]
    return replace(
        conclusion,
        selected=selected.name,
        parameters=selected.name_parameters(inference.arms.mean.tolist(), *curve.coef.tolist()),
        med=med.dose,
        med_place=med.place,
        med_interval=med.interval,
    )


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
