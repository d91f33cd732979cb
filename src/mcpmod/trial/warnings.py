"""The warnings. Each says what was seen, why it matters and what to do."""

from collections.abc import Iterator, Sequence

import numpy as np

from mcpmod.errors import list_some
from mcpmod.procedure.conclusion import Analysis, Inference
from mcpmod.procedure.diagnostics import Diagnostic
from mcpmod.survival.families import LOG_MEDIAN
from mcpmod.trial.data import Trial, explained_share
from mcpmod.trial.result import TrialWarning

Warnings = Iterator[tuple[str, str]]  # code and text

_SMALL_FOR_MLE = 100  # events
_FEW_DEGREES = 8  # of freedom between clusters
_MANY_BLOCKS = 0.1  # the share of one-sided blocks from which the medians suffer
_FOLLOWS_DOSE = 0.5  # the share of a covariate's variance that lies between the arms

_ASSUMPTIONS = {
    "follow_up_differs": (
        "Follow-up ends earlier in some arms than in others (p {p}). Each arm keeps its own in the "
        "analysis, but then no test is exact. All results assume that the censored subjects were "
        "no sicker or healthier than those who stayed: check why they left."
    ),
    "shape_differs": (
        "The spread of survival times differs between the arms (p {p}), but the model gives them "
        "one Weibull shape. One ratio per arm then hides part of the effect, and the intervals "
        "may be too narrow. Compare the Kaplan–Meier curves (--plot), and report them too."
    ),
    "poor_weibull_fit": (
        "The times do not follow a Weibull law (p {p}). A permutation test does not need them to, "
        "but the medians, ratios, MED and their intervals do. Look at the check in the plot "
        "(--plot), and set Kaplan–Meier estimates beside ours."
    ),
    "heavy_ties": (
        "Many events share their time (two do so with a chance of {value:.0%}), but the model "
        "takes the times as exact. If deaths were found at inspections, σ and the ratios are "
        "biased: give the day on which each subject was last seen alive with --last-seen-column."
    ),
    "poor_curve_fit": (
        "The arms depart from the selected curve by more than chance (p {p}), so the MED rests "
        "on a curve that does not fit. Read the ratios of the arms themselves, and see the plot "
        "(--plot) for a shape that the candidates lack."
    ),
    "other_direction": (
        "The data run the other way: dose seems to {opposite} survival (p {p}), while the test "
        "looks only for the reverse. So 'no signal' does not mean no effect. If that is the "
        "direction that you planned to test, give --direction {other}."
    ),
    "other_pattern": (
        "The arms differ (p {p}), but in the way of no candidate. So 'no signal' does not mean no "
        "effect. Read the ratios of the arms, and check the doses for a mix-up. A curve chosen "
        "after seeing these data needs a new trial to test it."
    ),
}


def list_warnings(
    trial: Trial, analysis: Analysis, found: Inference, diagnostics: Sequence[Diagnostic]
) -> list[TrialWarning]:
    """Those on the test, the assumptions, the data and the curve, in that order."""
    pairs = [
        *_on_the_test(trial, analysis, found),
        *_on_assumptions(analysis, diagnostics),
        *_on_the_arms(trial, found),
        *_on_covariates(trial),
        *_on_blocks(trial),
        *_on_the_curve(trial, analysis, found),
    ]
    return [TrialWarning(code=code, text=text) for code, text in pairs]


def _on_the_test(trial: Trial, analysis: Analysis, found: Inference) -> Warnings:
    sample, alpha = trial.sample, analysis.procedure.alpha
    if (least := 1 / sample.assignments) > alpha:
        units = "subjects" if sample.cluster is None else "clusters"
        text = (
            f"There are too few {units}: the doses can be assigned to them in only "
            f"{1 / least:.0f} ways, so no permutation p-value can be under {least:.2g}, and none "
            f"can reach {alpha:g}. The trial cannot show a signal. It needs more {units}."
        )
        yield f"too_few_{units}", text
    elif analysis.permutations and 1 / (1 + found.test.used) > alpha:
        text = (
            f"Only {found.test.used} permutations were analysed, so no p-value can reach "
            f"{alpha:g}. Raise --permutations."
        )
        yield "too_few_permutations", text
    if not analysis.permutations and sample.cluster is not None:
        text = (
            "Without permutations, the test takes the variation between clusters as known, and "
            "finds too many signals when they are few. Leave --permutations at its default."
        )
        yield "nominal_test_of_clusters", text
    if sample.cluster is not None and found.uncertainty.df < _FEW_DEGREES:
        text = (
            f"The variation between clusters is known to only {found.uncertainty.df:.1f} "
            "degrees of freedom. The intervals allow for that, but can still be somewhat too "
            "narrow if the clusters differ in size or follow-up. More and smaller clusters "
            "would help."
        )
        yield "few_clusters", text
    if sample.inspections_differ:
        text = (
            "Not all subjects were inspected on the same days. The fit allows for that, but the "
            "permutation test is exact only if the days have nothing to do with dose. Check that "
            "no arm was watched more closely than another."
        )
        yield "inspections_differ", text


def _on_assumptions(analysis: Analysis, diagnostics: Sequence[Diagnostic]) -> Warnings:
    words = {"opposite": "shorten", "other": "decreasing"}
    if analysis.procedure.direction == "decreasing":
        words = {"opposite": "lengthen", "other": "increasing"}
    for diagnostic in diagnostics:
        p = "< 0.0001" if diagnostic.value < 1e-4 else f"= {diagnostic.value:.2g}"
        yield (
            diagnostic.code,
            _ASSUMPTIONS[diagnostic.code].format(p=p, value=diagnostic.value, **words),
        )


def _on_the_arms(trial: Trial, found: Inference) -> Warnings:
    sample, uncertainty = trial.sample, found.uncertainty
    if uncertainty.open_above.any():
        text = (
            f"Nobody died at dose {trial.list_doses(uncertainty.open_above)}. The data bound "
            "survival there from below only, so the medians and ratios have one limit, and "
            "the curve may be too low. Report the bounds. Only longer follow-up can give more."
        )
        yield "arm_without_events", text
    if uncertainty.open_below.any():
        doses = trial.list_doses(uncertainty.open_below)
        text = (
            f"All died before the first inspection at dose {doses}"
            ". The data bound survival there from above only, so the medians and ratios have one "
            "limit. Report the bounds. Only earlier inspections can give more."
        )
        yield "arm_dead_at_first_inspection", text
    log_median = uncertainty.estimate[: len(sample.sizes)] + found.fit.sigma * LOG_MEDIAN
    last = np.maximum.reduceat(sample.log_time, np.cumsum(sample.sizes) - sample.sizes)
    if (
        past := (log_median > last) & (sample.events < sample.sizes) & ~uncertainty.open_above
    ).any():
        text = (
            f"At dose {trial.list_doses(past)}, the median lies past the end of follow-up. It is "
            "extrapolated by the Weibull law, which the data cannot check there. Prefer the "
            "hazard ratio, or the share alive at the end."
        )
        yield "median_past_follow_up", text
    if found.fit.is_survreg and uncertainty.df == np.inf and sample.events.sum() < _SMALL_FOR_MLE:
        text = (
            f"With {sample.events.sum()} events, the intervals of MLE, which are those of R's "
            "survreg, cover less often than they say. Use Firth, the default."
        )
        yield "small_for_mle", text


def _on_covariates(trial: Trial) -> Warnings:
    if trial.levels_without_events:
        text = (
            f"Nobody died where {list_some(trial.levels_without_events)}. The data bound that "
            "effect from one side only, and those subjects say little about dose. Join the level "
            "to another, or leave the covariate out."
        )
        yield "level_without_events", text
    sample, shares = trial.sample, {}
    if sample.covariates is not None:
        arms = np.eye(len(sample.sizes))[sample.arm]
        for term, column in zip(trial.terms, sample.covariates.T, strict=True):
            if (share := explained_share(column, arms)) > _FOLLOWS_DOSE:
                shares[term.covariate] = share
    for name, share in shares.items():
        text = (
            f"The covariate '{name}' is nearly confounded with dose, which explains {share:.0%} "
            "of its variance. Adjusting for it hides any effect of dose that it shares, and "
            "weakens the test. Leave it out if dose could have changed it."
        )
        yield "covariate_follows_dose", text


def _on_blocks(trial: Trial) -> Warnings:
    if trial.sample.block is None:
        return
    lost = np.logical_or(*trial.sample.one_sided(trial.sample.block))
    if lost.mean() >= _MANY_BLOCKS:
        text = (
            f"In {lost.sum()} of the {len(lost)} blocks, nobody died or all died before the first "
            "inspection. Their levels are unknown, so the medians of the average block may be "
            "off by more than their intervals and the band show. Report the test and the ratios, "
            "which compare subjects within blocks."
        )
        yield "blocks_without_events", text


def _on_the_curve(trial: Trial, analysis: Analysis, found: Inference) -> Warnings:
    doses, curve = trial.doses, found.curve
    if len(doses) == 2 or (len(doses) == 3 and curve is not None):
        text = (
            f"With {len(doses)} doses, the data say little about the shape of the curve, and an "
            "MED between them would rest on the candidates. The test is not affected. To find a "
            "dose, try four or more."
        )
        yield "few_doses", text
    if curve is None:
        return
    if curve.on_bound:
        name = analysis.procedure.candidates[curve.selected].name
        values = " and ".join(f"{key} = {value:.4g}" for key, value in curve.on_bound.items())
        text = (
            f"The fit of {name} lies on a bound, at {values}. The data do not settle that "
            "parameter, so between the doses the curve reflects the bound too. For the MED, rely "
            "on the interval. The candidate's 'bounds' in a design file can move the bound."
        )
        yield "at_bound", text
    if curve.place == "below":
        text = (
            f"The curve reaches the effect between the control and the next dose, {doses[1]:g}. "
            "No arm shows how it rises there, so the data give the MED an upper limit only. To "
            f"place it, try doses between {doses[0]:g} and {doses[1]:g}."
        )
        yield "med_below_lowest_dose", text
    if curve.place == "past":
        text = (
            f"The curve does not reach the effect by {doses[-1]:g}, the top dose. So the data "
            "give the MED a lower limit only, and any figure for it is an extrapolation past the "
            "top dose. To place it, try higher doses."
        )
        yield "med_past_top_dose", text
