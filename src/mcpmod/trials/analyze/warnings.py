"""When each warning is given. Their texts are in warnings.yaml."""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

import numpy as np
import yaml

from mcpmod.arrays import Floats
from mcpmod.errors import list_some
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Trial, r_squared
from mcpmod.trials.analyze.result import TrialWarning
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.inference.diagnostics import Diagnostic
from mcpmod.trials.inference.inference import Inference
from mcpmod.trials.presentation.numbers import listed, number, with_unit

Warnings = Iterator[tuple[str, dict[str, Any]]]  # the code, and the fields of its text

_TEXTS = yaml.safe_load(files(__package__).joinpath("warnings.yaml").read_bytes())
_SMALL_FOR_MLE = 100  # events
_FEW_DEGREES = 8  # of freedom between clusters
_MANY_BLOCKS = 0.1  # the proportion of blocks without an estimate from which the medians suffer
_FOLLOWS_DOSE = 0.5  # the proportion of a covariate's variance that lies between the arms


def list_warnings(
    trial: Trial,
    analysis: Analysis,
    inference: Inference,
    diagnostics: Sequence[Diagnostic],
    medians: Floats,
) -> list[TrialWarning]:
    """Those on confounding, the assumptions, the test, the data and the curve, in that order.

    `medians` are the arms' Kaplan–Meier medians.
    """
    given = [
        *_on_batches(trial),
        *_on_assumptions(trial, analysis, inference, diagnostics, medians),
        *_on_the_test(trial, analysis, inference),
        *_on_the_arms(trial, inference),
        *_on_covariates_and_blocks(trial),
        *_on_the_curve(trial, analysis, inference),
    ]
    return [TrialWarning(code=code, text=_TEXTS[code].format_map(fields)) for code, fields in given]


def _on_batches(trial: Trial) -> Warnings:
    arms = len(trial.doses)
    for name, batch in trial.confounders.items():
        one_per_dose = (
            len(set(zip(batch, trial.sample.arm, strict=True))) == arms == len(set(batch))
        )
        yield "one_batch_per_dose" if one_per_dose else "unused_batch", {"name": name}


def _on_the_test(trial: Trial, analysis: Analysis, inference: Inference) -> Warnings:
    sample, alpha = trial.sample, analysis.procedure.alpha
    if (smallest_p := 1 / sample.assignments) > alpha:
        code = "too_few_subjects" if sample.cluster is None else "too_few_clusters"
        yield code, {"ways": sample.assignments, "smallest_p": smallest_p, "alpha": alpha}
    elif analysis.permutations and 1 / (1 + inference.test.used) > alpha:
        yield "too_few_permutations", {"used": inference.test.used, "alpha": alpha}
    if not analysis.permutations and sample.cluster is not None:
        yield "nominal_test_of_clusters", {}
    if sample.cluster is not None and round(inference.arms.df, 6) < _FEW_DEGREES:
        yield "few_clusters", {"df": inference.arms.df}
    if sample.inspections_differ:
        yield "inspections_differ", {}


def _on_assumptions(
    trial: Trial,
    analysis: Analysis,
    inference: Inference,
    diagnostics: Sequence[Diagnostic],
    medians: Floats,
) -> Warnings:
    words = {"opposite": "decrease", "other": "decreasing"}
    if analysis.procedure.direction == "decreasing":
        words = {"opposite": "increase", "other": "increasing"}
    unit, family = trial.subjects.time_unit, inference.arms.fit.family
    shown = ["not reached" if np.isnan(each) else with_unit(number(each), unit) for each in medians]
    words |= {"medians": listed(shown), "doses": listed(trial.doses.tolist())}
    words["advice"] = _TEXTS["_weibull" if family is WEIBULL else "_other"].format(family.title)
    for check in diagnostics:
        p = "< 0.0001" if check.value < 1e-4 else f"= {check.value:.2g}"
        yield check.code, {"p": p, "value": check.value, **words}


def _on_the_arms(trial: Trial, inference: Inference) -> Warnings:
    sample, fit, arms = trial.sample, inference.arms.fit, inference.arms
    if doses := trial.list_doses(arms.open_above):
        yield "arm_without_events", {"doses": doses}
    if doses := trial.list_doses(arms.open_below):
        yield "arm_dead_at_first_inspection", {"doses": doses}
    log_median = arms.estimate[: len(sample.sizes)] + fit.sigma * fit.family.median
    last = np.maximum.reduceat(sample.log_time, np.cumsum(sample.sizes) - sample.sizes)
    extrapolated = (log_median > last) & (sample.events < sample.sizes) & ~arms.open_above
    if doses := trial.list_doses(extrapolated):
        yield "median_past_follow_up", {"doses": doses}
    if fit.is_survreg and arms.df == np.inf and sample.events.sum() < _SMALL_FOR_MLE:
        yield "small_for_mle", {"events": sample.events.sum()}


def _on_covariates_and_blocks(trial: Trial) -> Warnings:
    if trial.levels_without_events:
        yield "level_without_events", {"levels": list_some(trial.levels_without_events)}
    sample, explained = trial.sample, {}
    if sample.covariates is not None:
        arms = np.eye(len(sample.sizes))[sample.arm]
        for term, column in zip(trial.terms, sample.covariates.T, strict=True):
            if (proportion := r_squared(column, arms)) > _FOLLOWS_DOSE:
                explained[term.covariate] = proportion
    for name, proportion in explained.items():
        yield "covariate_follows_dose", {"name": name, "proportion": proportion}
    if sample.block is not None:
        lost = np.logical_or(*sample.one_sided(sample.block))
        if lost.mean() >= _MANY_BLOCKS:
            yield "blocks_without_events", {"lost": lost.sum(), "blocks": len(lost)}


def _on_the_curve(trial: Trial, analysis: Analysis, inference: Inference) -> Warnings:
    doses, curve, med = trial.doses, inference.curve, inference.med
    if len(doses) == 2 or (len(doses) == 3 and curve is not None):
        yield "few_doses", {"count": len(doses)}
    if curve is None or med is None:
        return
    if curve.on_bound:
        name = analysis.procedure.candidates[curve.selected].name
        values = " and ".join(f"{key} = {value:.4g}" for key, value in curve.on_bound.items())
        yield "at_bound", {"name": name, "values": values}
    low, high = (number(min(limit, doses[-1])) for limit in med.interval)
    if med.place == "below":
        others = _TEXTS["_others"].format(high) if med.interval[1] > doses[1] else ""
        yield "med_below_lowest_dose", {"control": doses[0], "lowest": doses[1], "others": others}
    if med.place == "past":
        yield "med_past_top_dose", {"highest": doses[-1], "low": low}
