"""The methods paragraph: what was done in this trial, with the works that it cites."""

import math
from collections.abc import Iterator

from mcpmod import __version__
from mcpmod.presentation.numbers import counted, listed
from mcpmod.trial.present.conclusion import adjustments, expected_change
from mcpmod.trial.present.med import effect
from mcpmod.trial.result import StrategyFit, TrialResult

# By the words with which the paragraph cites them.
_WORKS = {
    "Bretz et al. 2005": (
        "Bretz F, Pinheiro JC, Branson M (2005). Combining multiple comparisons and modeling "
        "techniques in dose-response studies. Biometrics 61, 738–748."
    ),
    "Cox and Snell 1968": (
        "Cox DR, Snell EJ (1968). A general definition of residuals. Journal of the Royal "
        "Statistical Society, Series B 30, 248–275."
    ),
    "Diniz et al. 2023": (
        "Diniz MA, Gallardo DI, Magalhães TM (2023). Improved inference for MCP-Mod approach using "
        "time-to-event endpoints with small sample sizes. Pharmaceutical Statistics. "
        "doi:10.1002/pst.2303."
    ),
    "Firth 1993": (
        "Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika 80, 27–38."
    ),
    "Heinze et al. 2003": (
        "Heinze G, Gnant M, Schemper M (2003). Exact log-rank tests for unequal follow-up. "
        "Biometrics 59(4)."
    ),
    "Kaplan and Meier 1958": (
        "Kaplan EL, Meier P (1958). Nonparametric estimation from incomplete observations. "
        "Journal of the American Statistical Association 53, 457–481."
    ),
    "Magalhães et al. 2021": (
        "Magalhães TM, Botter DA, Sandoval MC (2021). A general expression for second-order "
        "covariance matrices: an application to dispersion models. Brazilian Journal of "
        "Probability and Statistics 35, 37–49."
    ),
    "Pinheiro et al. 2014": (
        "Pinheiro J, Bornkamp B, Glimm E, Bretz F (2014). Model-based dose finding under model "
        "uncertainty using general parametric models. Statistics in Medicine 33, 1646–1661."
    ),
    "Westfall and Young 1993": (
        "Westfall PH, Young SS (1993). Resampling-Based Multiple Testing: Examples and Methods "
        "for p-Value Adjustment. Wiley."
    ),
}

_CORRECTED = "maximum likelihood with a bias correction (Cox and Snell 1968)"
_SECOND_ORDER = "a second-order covariance matrix (Magalhães et al. 2021)"
_EXPECTED = "the covariance matrix from the expected information"
_ESTIMATORS = {
    "MLE": "maximum likelihood, with the covariance matrix from the observed information",
    "MLE2": f"maximum likelihood, with {_SECOND_ORDER}",
    "BCE": f"{_CORRECTED}, with {_EXPECTED}",
    "BCE2": f"{_CORRECTED}, with {_SECOND_ORDER}",
    "Firth": f"bias reduction (Firth 1993), with {_EXPECTED}",
}
_SELECTIONS = {
    "aic": "the model with the smallest generalised Akaike information criterion was selected",
    "max_t": "the model with the largest contrast statistic was selected",
    "average": "were averaged with weights from the generalised Akaike information criterion",
}


def methods(result: TrialResult) -> str:
    """For the lead strategy."""
    steps = _model, _test, _intervals, _curve
    sentences = [sentence for step in steps for sentence in step(result, result.lead_fit)]
    sentences.append("Survival curves are product-limit estimates (Kaplan and Meier 1958).")
    return " ".join([*sentences, f"The analysis used mcpmod version {__version__}."])


def references(paragraph: str) -> list[str]:
    """The works that a paragraph cites."""
    return [work for citation, work in _WORKS.items() if citation in paragraph]


def _model(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, sigma = result.trial.sample, result.design.sigma
    adjusted = f", adjusted for {names} as fixed effects" if (names := adjustments(result)) else ""
    yield (
        "Survival times were analysed by Weibull regression, with one scale parameter per dose "
        f"and a common shape parameter 1/σ{adjusted}."
    )
    fitted = f"The model was fitted by {_ESTIMATORS[result.lead]}"
    if sample.log_last_seen is None:
        yield f"{fitted} (strategy {result.lead} of Diniz et al. 2023)."
    else:
        yield f"{fitted}. Events between inspections were treated as interval-censored."
        yield "The corrections of Diniz et al. 2023 assume exact event times and were not used."
    if not isinstance(sigma, str):
        yield f"The parameter σ was fixed at {sigma:g}."
    elif sigma == "jackknife" and result.lead != "MLE":
        yield "The parameter σ was estimated by the jackknife."
    else:
        yield "The parameter σ was estimated by maximum likelihood."
    if result.lead == "MLE":
        return
    yield f"The small-sample corrections assumed that {result.trial.censoring['text']}."
    is_adjusted = sample.covariates is not None or sample.block is not None
    if is_adjusted and sample.follow_up.kind == "estimated":
        yield (
            "For a subject with an event, the censoring time was taken as the median of that "
            "distribution, conditional on exceeding the event time."
        )


def _test(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, design = result.trial.sample, result.design
    yield (
        f"Whether survival {expected_change(result)}s with dose was tested by MCP-Mod (multiple "
        "comparison procedures and modelling; Bretz et al. 2005; Pinheiro et al. 2014), at a "
        f"one-sided significance level of {design.alpha:g}, with the optimal contrasts of "
        f"{counted(len(fit.conclusion.candidates), 'candidate model')} "
        f"({listed(list(fit.conclusion.candidates.index))})."
    )
    if fit.conclusion.test == "nominal":
        yield "P-values were adjusted using the multivariate normal distribution of the statistics."
        return
    units = "subjects" if sample.cluster is None else "whole clusters"
    where = "" if sample.block is None else " within blocks"
    yield (
        f"P-values were obtained from {result.resampling.permutations:,} random permutations of "
        f"the doses among {units}{where}, and were adjusted for multiplicity by the single-step "
        "max-t method (Westfall and Young 1993)."
    )
    if sample.is_plain:
        yield "The Weibull model was refitted for each permutation."
    else:
        yield "The test statistics were contrasts of the scores from the model without dose."
    if lost := result.resampling.permutations - fit.permutations_used:
        yield f"Of the permutations, {lost:,} could not be analysed and were excluded."
    if not sample.follow_up_is_alike:
        yield (
            "To allow for unequal follow-up, unobserved survival and censoring times were imputed "
            "and only the survival times were permuted (following Heinze et al. 2003), so the test "
            "is approximate."
        )
    elif sample.inspections_differ:
        yield "The test is approximate, because inspection times differed between subjects."


def _curve(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    if not fit.conclusion.signal:
        return
    yield (
        "The significant candidate models were fitted to the estimated log scale parameters by "
        f"generalised least squares, and {_SELECTIONS[result.design.selection]}."
    )
    if fit.estimates.log_scale.isna().any():
        yield (
            "An arm without a finite estimate was given the scale parameter at which its data have "
            "a probability of 50%."
        )
    yield f"The minimum effective dose (MED) was defined as the lowest dose with {effect(result)}."
    drawn = " and σ" if isinstance(result.design.sigma, str) else ""
    yield (
        "The CI of the MED and the pointwise confidence band of the curve are percentile intervals "
        f"from {result.resampling.draws:,} parametric bootstrap samples of the log scale "
        f"parameters{drawn}, with the modelling step repeated over all candidates in each sample."
    )
    if fit.conclusion.med_place == "below":
        yield "As the MED was below the lowest active dose, its CI was extended to the control."


def _intervals(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, df = result.trial.sample, fit.degrees_of_freedom
    distribution = "the normal distribution"
    if math.isfinite(df):
        distribution = f"a t distribution with {df:.1f} degrees of freedom"
    for_sigma = ", allowing for the estimation of σ" if isinstance(result.design.sigma, str) else ""
    yield (
        "Two-sided 95% confidence intervals (CIs) for medians, time ratios and hazard ratios were "
        f"computed by the delta method with {distribution}{for_sigma}."
    )
    if result.lead == "MLE" and math.isfinite(df) and for_sigma:
        yield "They were widened to allow for the downward bias of σ in small samples."
    if sample.block is not None and result.lead != "MLE":
        yield "Because the model has block effects, they were based on the observed information."
    if sample.cluster is not None:
        yield (
            "Variances were inflated for the variation between clusters, estimated from the "
            f"cluster scores (design effect {fit.design_effect:.1f} in a typical arm)."
        )
    if result.trial.one_sided_arms.any():
        yield (
            "For an arm whose times were all censored on the same side, a one-sided 97.5% "
            "confidence limit was obtained from the scale parameter at which its data have a "
            "probability of 2.5%."
        )
