"""The warnings. Each says what was observed, why it matters and what to do."""

from collections.abc import Iterator, Sequence

import numpy as np

from mcpmod.errors import list_some
from mcpmod.procedure.conclusion import Analysis, Inference
from mcpmod.procedure.diagnostics import Diagnostic
from mcpmod.survival.families import LOG_MEDIAN
from mcpmod.trial.data import Trial, r_squared
from mcpmod.trial.result import TrialWarning

Warnings = Iterator[tuple[str, str]]  # code and text

_SMALL_FOR_MLE = 100  # events
_FEW_DEGREES = 8  # of freedom between clusters
_MANY_BLOCKS = 0.1  # the proportion of blocks without an estimate from which the medians suffer
_FOLLOWS_DOSE = 0.5  # the proportion of a covariate's variance that lies between the arms

_ASSUMPTIONS = {
    "follow_up_differs": (
        "Follow-up ends earlier in some arms than in others (p {p}). The analysis allows for "
        "this, but no test is exact. All results assume that censored subjects had the same "
        "prognosis as those who stayed in the trial, so check why they were censored."
    ),
    "shape_differs": (
        "The variability of log survival time differs between the arms (p {p}), but the model "
        "assumes a common Weibull shape. One ratio per arm then describes only part of the "
        "effect, and the confidence intervals may be too narrow. Compare the Kaplan–Meier curves "
        "(--plot), and report them too."
    ),
    "poor_weibull_fit": (
        "The survival times depart from a Weibull distribution (p {p}). A permutation test "
        "remains valid, but the medians, ratios, MED and their confidence intervals rely on that "
        "distribution. See panel B of the plot (--plot), and report Kaplan–Meier estimates too."
    ),
    "heavy_ties": (
        "Many event times are tied ({value:.0%} of all pairs), but the model treats them as exact. "
        "If events were found at inspections, sigma and the ratios are biased. Give the time at "
        "which each subject was last seen alive with --last-seen-column."
    ),
    "poor_curve_fit": (
        "The selected dose-response model shows lack of fit (p {p}), so the MED is unreliable. "
        "Use the ratios of the individual arms, and see the plot (--plot) for a shape that the "
        "candidate models lack."
    ),
    "other_direction": (
        "Survival appears to {opposite} with dose (p {p}), but the one-sided test looks only in "
        "the opposite direction. The absence of a signal therefore does not mean no effect. If "
        "you had planned to test for this direction, give --direction {other}."
    ),
    "other_pattern": (
        "Survival differs between the arms (p {p}), but in a pattern that matches no candidate "
        "model. The absence of a signal therefore does not mean no effect. See the ratios of the "
        "individual arms, and check that the doses are labelled correctly. A model chosen after "
        "seeing these data needs a new trial to test it."
    ),
}


def list_warnings(
    trial: Trial, analysis: Analysis, inference: Inference, diagnostics: Sequence[Diagnostic]
) -> list[TrialWarning]:
    """Those on the test, the assumptions, the data and the curve, in that order."""
    pairs = [
        *_on_the_test(trial, analysis, inference),
        *_on_assumptions(analysis, diagnostics),
        *_on_the_arms(trial, inference),
        *_on_covariates(trial),
        *_on_blocks(trial),
        *_on_the_curve(trial, analysis, inference),
    ]
    return [TrialWarning(code=code, text=text) for code, text in pairs]


def _on_the_test(trial: Trial, analysis: Analysis, inference: Inference) -> Warnings:
    sample, alpha = trial.sample, analysis.procedure.alpha
    if (smallest_p := 1 / sample.assignments) > alpha:
        units = "subjects" if sample.cluster is None else "clusters"
        text = (
            f"There are too few {units}: they can be allocated to the doses in only "
            f"{1 / smallest_p:.0f} ways, so no permutation p-value can be below {smallest_p:.2g}. "
            f"The test cannot be significant at level {alpha:g}. The trial needs more {units}."
        )
        yield f"too_few_{units}", text
    elif analysis.permutations and 1 / (1 + inference.test.used) > alpha:
        text = (
            f"Only {inference.test.used} permutations were analysed, so the test cannot be "
            f"significant at level {alpha:g}. Increase --permutations."
        )
        yield "too_few_permutations", text
    if not analysis.permutations and sample.cluster is not None:
        text = (
            "The nominal test treats the variance between clusters as known, which inflates its "
            "type I error rate when there are few clusters. Leave --permutations at its default."
        )
        yield "nominal_test_of_clusters", text
    if sample.cluster is not None and inference.uncertainty.df < _FEW_DEGREES:
        text = (
            f"The variance between clusters is estimated with only {inference.uncertainty.df:.1f} "
            "degrees of freedom. The confidence intervals allow for this, but can still be "
            "somewhat too narrow if the clusters differ in size or follow-up. A trial with more "
            "and smaller clusters would avoid this."
        )
        yield "few_clusters", text
    if sample.inspections_differ:
        text = (
            "Not all subjects were inspected at the same times. The fit allows for this, but the "
            "permutation test is exact only if the inspection times do not depend on dose. Check "
            "that no arm was inspected more often than another."
        )
        yield "inspections_differ", text


def _on_assumptions(analysis: Analysis, diagnostics: Sequence[Diagnostic]) -> Warnings:
    words = {"opposite": "decrease", "other": "decreasing"}
    if analysis.procedure.direction == "decreasing":
        words = {"opposite": "increase", "other": "increasing"}
    for check in diagnostics:
        p = "< 0.0001" if check.value < 1e-4 else f"= {check.value:.2g}"
        yield check.code, _ASSUMPTIONS[check.code].format(p=p, value=check.value, **words)


def _on_the_arms(trial: Trial, inference: Inference) -> Warnings:
    sample, fit, uncertainty = trial.sample, inference.fit, inference.uncertainty
    if doses := trial.list_doses(uncertainty.open_above):
        text = (
            f"There were no events at {doses}. The medians and ratios there have a one-sided "
            "confidence limit only, and the fitted curve may be too low. Report these limits. A "
            "point estimate would need longer follow-up."
        )
        yield "arm_without_events", text
    if doses := trial.list_doses(uncertainty.open_below):
        text = (
            f"At {doses}, all subjects had the event before the first inspection. The medians "
            "and ratios there have a one-sided confidence limit only. Report these limits. A point "
            "estimate would need earlier inspections."
        )
        yield "arm_dead_at_first_inspection", text
    log_median = uncertainty.estimate[: len(sample.sizes)] + fit.sigma * LOG_MEDIAN
    last = np.maximum.reduceat(sample.log_time, np.cumsum(sample.sizes) - sample.sizes)
    extrapolated = (log_median > last) & (sample.events < sample.sizes) & ~uncertainty.open_above
    if doses := trial.list_doses(extrapolated):
        text = (
            f"At {doses}, the estimated median lies beyond the end of follow-up. It is "
            "extrapolated from the Weibull model, which the data cannot check there. Prefer the "
            "hazard ratio, or the survival probability at the end of follow-up."
        )
        yield "median_past_follow_up", text
    if fit.is_survreg and uncertainty.df == np.inf and sample.events.sum() < _SMALL_FOR_MLE:
        text = (
            f"With {sample.events.sum()} events, the confidence intervals of MLE (those of R's "
            "survreg) have less than 95% coverage. Use Firth, the default strategy."
        )
        yield "small_for_mle", text


def _on_covariates(trial: Trial) -> Warnings:
    if trial.levels_without_events:
        text = (
            f"There were no events where {list_some(trial.levels_without_events)}. That effect has "
            "a one-sided confidence limit only, and those subjects carry little information about "
            "dose. Merge the level with another, or leave the covariate out."
        )
        yield "level_without_events", text
    sample, explained = trial.sample, {}
    if sample.covariates is not None:
        arms = np.eye(len(sample.sizes))[sample.arm]
        for term, column in zip(trial.terms, sample.covariates.T, strict=True):
            if (proportion := r_squared(column, arms)) > _FOLLOWS_DOSE:
                explained[term.covariate] = proportion
    for name, proportion in explained.items():
        text = (
            f"The covariate '{name}' is nearly confounded with dose, which explains "
            f"{proportion:.0%} of its variance. Adjusting for it can mask an effect of dose, and "
            "reduces the power of the test. Leave it out if dose could have affected it."
        )
        yield "covariate_follows_dose", text


def _on_blocks(trial: Trial) -> Warnings:
    if trial.sample.block is None:
        return
    lost = np.logical_or(*trial.sample.one_sided(trial.sample.block))
    if lost.mean() >= _MANY_BLOCKS:
        text = (
            f"In {lost.sum()} of the {len(lost)} blocks, there were no events or all subjects had "
            "the event before the first inspection. The effects of those blocks are not estimable, "
            "so the medians and the curve are less certain than their confidence intervals show. "
            "Report the test and the ratios, which compare subjects within blocks."
        )
        yield "blocks_without_events", text


def _on_the_curve(trial: Trial, analysis: Analysis, inference: Inference) -> Warnings:
    doses, curve = trial.doses, inference.curve
    if len(doses) == 2 or (len(doses) == 3 and curve is not None):
        text = (
            f"With {len(doses)} doses, the data say little about the shape of the dose-response "
            "curve, so an MED between them depends on the candidate models. The test is not "
            "affected. To estimate the MED, study four or more doses."
        )
        yield "few_doses", text
    if curve is None:
        return
    if curve.on_bound:
        name = analysis.procedure.candidates[curve.selected].name
        values = " and ".join(f"{key} = {value:.4g}" for key, value in curve.on_bound.items())
        text = (
            f"The fit of the model {name} lies on a parameter bound ({values}). Between the doses, "
            "the curve therefore depends on that bound as well as on the data. For the MED, rely "
            "on the confidence interval. The candidate's 'bounds' in a design file set the bound."
        )
        yield "at_bound", text
    if curve.place == "below":
        text = (
            f"No dose between {doses[0]:g} and {doses[1]:g} was studied, so the shape of the curve "
            "there is unknown and the MED has no lower confidence limit. To estimate it, study "
            "doses in that range."
        )
        yield "med_below_lowest_dose", text
    if curve.place == "past":
        text = (
            f"The fitted curve does not reach the target effect by the highest dose ({doses[-1]:g})"
            ". The MED has no upper confidence limit, and any estimate of it is an extrapolation. "
            "To estimate it, study higher doses."
        )
        yield "med_past_top_dose", text
