"""From a checked trial to its result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.errors import EstimationError, InputError
from mcpmod.methods.survival.families import FAMILIES, WEIBULL
from mcpmod.progress import progress_bar
from mcpmod.strategies import Failure
from mcpmod.studies.streams import stream
from mcpmod.trials.analyze.analysis import TrialAnalysis
from mcpmod.trials.analyze.at_time import settle_time, survival_at
from mcpmod.trials.analyze.conclusions import recommendation, strategy_fits, without_estimates
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.deferred import later
from mcpmod.trials.analyze.failures import explain, list_failures, refusal
from mcpmod.trials.analyze.prose import note
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.conclusion import Analysis, Models, fit_models
from mcpmod.trials.inference.diagnostics import check_assumptions, check_follow_up
from mcpmod.trials.inference.fits import why_no_model
from mcpmod.trials.inference.inference import Inference, Test
from mcpmod.trials.inference.standard import kaplan_meier_medians, logrank_tests
from mcpmod.trials.notes import Note
from mcpmod.trials.settings.design import Design


def fit_trial(
    trial: Trial, design: Design, permutations: int, draws: int, seed: int
) -> TrialAnalysis:
    """Run every strategy of the design, then draw the conclusion and add the standard analyses."""
    if design.analysis.test == "rank" and not permutations:
        raise InputError("The rank test needs permutations. Leave --permutations at its default.")
    sample, notes = trial.sample, list(trial.notes)
    asked = replace(
        design.analysis_at(trial.doses.tolist()), permutations=permutations, draws=draws
    )
    if sample.log_last_seen is not None and "strategies" not in design.stated:
        asked = asked.with_strategies(["MLE"])
        notes.append(note("interval_censored"))
    time = settle_time(trial, asked.at)
    inferences, failures = _by_strategy(trial, asked, seed)
    lead = "Firth" if "Firth" in inferences else next(iter(inferences), None)
    family_fits = fit_models(sample)
    inference: Inference | Failure
    if lead is None:
        inference, test = _rank_test(trial, asked, failures, seed)
        conclusion = without_estimates(trial, asked.procedure, test)
        comparisons = _comparisons(trial, replace(asked, test="rank"), test, seed)
        diagnostics = check_follow_up(sample)
    else:
        inference = _conclude(trial, asked, inferences[lead], family_fits)
        test, model = inference.test, asked.choose_model(family_fits)
        conclusion = recommendation(trial, asked.procedure, inference, model)
        comparisons = _comparisons(trial, asked, test, seed)
        weibull, rng = inferences[lead].arms, stream(seed, 0, "checks")
        diagnostics = check_assumptions(
            asked.procedure, weibull, inference, family_fits, lambda: comparisons, rng
        )
        if inference.arms.fit.family is not WEIBULL:
            notes += _unweighted(trial, f"The {FAMILIES[model].title} fit", inference.arms)
    for name, each in inferences.items():
        notes += _unweighted(trial, name, each.arms)
    at_time = None
    if time is not None:
        at_time = survival_at(trial, time, asked, conclusion.signal, diagnostics)
    by_dose, medians = pd.Index(trial.doses, name="dose"), kaplan_meier_medians(sample, trial.time)
    events = sample.events
    counts = {"subjects": sample.sizes, "events": events, "censored": sample.sizes - events}
    return TrialAnalysis(
        conclusion=conclusion,
        kaplan_meier=pd.DataFrame(medians, by_dose, ["median", "median_lower", "median_upper"]),
        logrank=logrank_tests(sample, trial.doses),
        comparisons=pd.DataFrame({"p": comparisons}, by_dose[1:]),
        survival_at=at_time,
        arms=pd.DataFrame(counts, by_dose),
        fits=later(strategy_fits, trial, asked, inferences, seed),
        failures=failures,
        notes=notes,
        trial=trial,
        settings=design,
        analysis=asked,
        seed=seed,
        test=test,
        inference=inference,
        inferences=inferences,
        lead=lead,
        family_fits=family_fits,
        diagnostics=diagnostics,
    )


def _by_strategy(
    trial: Trial, analysis: Analysis, seed: int
) -> tuple[dict[str, Inference], dict[str, str]]:
    """The strategies that can analyse the trial, and why each of the others cannot."""
    strategies = analysis.procedure.strategies
    failures = {name: why for name in strategies if (why := refusal(trial, name))}
    inferences: dict[str, Inference] = {}
    if tried := [name for name in strategies if name not in failures]:
        rng = stream(seed, 0, "permutations")
        with progress_bar("Fitting and permuting", analysis.permutations) as progress:
            outcomes = analysis.with_strategies(tried).by_strategy(trial.sample, rng, progress)
        for name, outcome in zip(tried, outcomes, strict=True):
            if isinstance(outcome, Failure):
                failures[name] = explain(trial, outcome, with_remedy=True)
            else:
                inferences[name] = outcome
    return inferences, failures


def _conclude(trial: Trial, analysis: Analysis, lead: Inference, models: Models) -> Inference:
    concluded = analysis.conclude(trial.sample, lead, models)
    if isinstance(concluded, Failure):
        raise EstimationError(
            f"The {FAMILIES[analysis.model].title} model cannot be fitted: "
            f"{explain(trial, concluded, with_remedy=False)}. Give --model weibull."
        )
    return concluded


def _rank_test(
    trial: Trial, analysis: Analysis, failures: dict[str, str], seed: int
) -> tuple[Failure, Test]:
    """Why no model can be fitted, and the test that is left. The default strategy must fail too."""
    failure, reasons = why_no_model(trial.sample, analysis.procedure.sigma), list_failures(failures)
    if failure is None:
        raise EstimationError("\n".join(reasons))
    if not analysis.permutations:
        remedy = "The rank test needs no model. For that, leave --permutations at its default."
        raise EstimationError("\n".join([*reasons, remedy]))
    with progress_bar("Permuting", analysis.permutations) as progress:
        rng = stream(seed, 0, "permutations")
        return failure, analysis.without_model(trial.sample, rng, progress)


def _comparisons(trial: Trial, analysis: Analysis, test: Test, seed: int) -> Floats:
    if len(trial.doses) == 2 and analysis.permutations:  # one hypothesis gets one p-value
        return test.p.min(keepdims=True)
    with progress_bar("Comparing with the control", 1.0) as progress:
        return analysis.compare(trial.sample, stream(seed, 0, "comparisons"), progress).adjusted


def _unweighted(trial: Trial, name: str, arms: ArmEstimates) -> list[Note]:
    """Notes on the subjects that a fit leaves out."""
    block, notes = trial.sample.block, []
    for mean in np.inf, -np.inf:
        if doses := trial.list_doses(arms.mean == mean):
            notes.append(note("arms_without_weight", fit=name, outlived=mean > 0, doses=doses))
    if block is not None and (lost := len(set(block) - set(block[arms.fit.used]))):
        notes.append(note("blocks_without_weight", fit=name, count=lost))
    return notes
