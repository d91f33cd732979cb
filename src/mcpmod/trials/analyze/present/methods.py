"""The methods paragraph: what was done in this trial, with the works that it cites."""

import math
from collections.abc import Iterator

from mcpmod import __version__
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.strategies import PAPER_STRATEGIES
from mcpmod.trials.analyze.present.conclusion import adjustments, expected_change
from mcpmod.trials.analyze.present.med import target
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.inference.conclusion import CLEARLY_BETTER
from mcpmod.trials.presentation.numbers import counted, listed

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
    "Holm 1979": (
        "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics 6, 65–70."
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
    "Peto and Peto 1972": (
        "Peto R, Peto J (1972). Asymptotically efficient rank invariant test procedures. Journal "
        "of the Royal Statistical Society, Series A 135, 185–207."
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
    "MLE1": f"maximum likelihood, with {_EXPECTED}",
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
    """For the recommended conclusion."""
    steps = _model, _weibull_fit, _test, _standard, _intervals, _curve
    sentences = [sentence for step in steps for sentence in step(result)]
    return " ".join([*sentences, f"The analysis used mcpmod version {__version__}."])


def references(paragraph: str) -> list[str]:
    """The works that a paragraph cites."""
    return [work for citation, work in _WORKS.items() if citation in paragraph]


def _model(result: TrialResult) -> Iterator[str]:
    family = result.inference.arms.fit.family
    adjusted = f", adjusted for {names} as fixed effects" if (names := adjustments(result)) else ""
    yield (
        f"Survival times were analysed by {family.title} regression (an accelerated failure time "
        f"model), with one location per dose and a common scale σ of log time{adjusted}."
    )
    if result.analysis.model == "auto" and isinstance(result.procedure.sigma, str):
        yield (
            "The Weibull distribution was to be used unless the maximised log-likelihood of the "
            f"log-logistic or log-normal distribution was higher by more than {CLEARLY_BETTER:g}."
        )
    if result.trial.sample.log_last_seen is not None:
        yield "Events between inspections were treated as interval-censored."
    if family is not WEIBULL:
        yield f"The {family.title} model was fitted by maximum likelihood."


def _weibull_fit(result: TrialResult) -> Iterator[str]:
    sample, sigma = result.trial.sample, result.procedure.sigma
    is_refitted = sample.is_plain and result.conclusion.test in ("combined", "weibull")
    if result.inference.arms.fit.family is not WEIBULL and not is_refitted:
        return
    fitted = f"The Weibull model was fitted by {_ESTIMATORS[result.lead]}"
    if result.lead not in PAPER_STRATEGIES:
        yield f"{fitted}."
    elif sample.log_last_seen is None:
        yield f"{fitted} (strategy {result.lead} of Diniz et al. 2023)."
    else:
        yield f"{fitted}."
        yield "The corrections of Diniz et al. 2023 assume exact event times and were not used."
    if not isinstance(sigma, str):
        yield f"Its σ was fixed at {sigma:g}."
    elif sigma == "jackknife" and result.lead != "MLE":
        yield "Its σ was estimated by the jackknife."
    else:
        yield "Its σ was estimated by maximum likelihood."
    if result.lead == "MLE":
        return
    subject = "expected information" if result.lead == "MLE1" else "small-sample corrections"
    yield f"The {subject} assumed that {result.trial.censoring['text']}."
    is_adjusted = sample.covariates is not None or sample.block is not None
    if is_adjusted and sample.follow_up.kind == "estimated":
        yield (
            "For a subject with an event, the censoring time was taken as the median of that "
            "distribution, conditional on exceeding the event time."
        )


def _test(result: TrialResult) -> Iterator[str]:
    sample, alpha = result.trial.sample, result.procedure.alpha
    yield (
        f"Whether survival {expected_change(result)}s with dose was tested by MCP-Mod (multiple "
        "comparison procedures and modelling; Bretz et al. 2005; Pinheiro et al. 2014), at a "
        f"one-sided significance level of {alpha:g}, with the optimal contrasts of "
        f"{counted(len(result.conclusion.candidates), 'candidate model')} "
        f"({listed(list(result.conclusion.candidates.index))})."
    )
    if result.conclusion.test == "nominal":
        yield "P-values were adjusted using the multivariate normal distribution of the statistics."
        return
    units = "subjects" if sample.cluster is None else "whole clusters"
    where = "" if sample.block is None else " within blocks"
    yield (
        f"P-values were obtained from {result.analysis.permutations:,} random permutations of "
        f"the doses among {units}{where}, and were adjusted for multiplicity by the single-step "
        "max-t method (Westfall and Young 1993)."
    )
    yield from _statistics(result)
    if lost := result.analysis.permutations - result.inference.test.used:
        yield f"Of the permutations, {lost:,} could not be analysed and were excluded."
    if not sample.follow_up_is_alike:
        yield (
            "To allow for unequal follow-up, unobserved survival and censoring times were imputed "
            "and only the survival times were permuted (following Heinze et al. 2003), so the test "
            "is approximate."
        )
    elif sample.inspections_differ:
        yield "The test is approximate, because inspection times differed between subjects."


def _statistics(result: TrialResult) -> Iterator[str]:
    sample, test = result.trial.sample, result.conclusion.test
    if test != "rank" and sample.is_plain:
        yield "The Weibull contrasts came from a model that was refitted for each permutation."
    elif test != "rank":
        yield "The Weibull contrasts were those of the scores from the model without dose."
    if test != "weibull":
        of = "residuals from a log-logistic model without dose" if adjustments(result) else "times"
        yield f"The rank contrasts were those of the scores of Peto and Peto 1972 for the {of}."
    if test == "combined":
        yield (
            "The test statistic was the smaller of the Weibull p-value and twice the rank p-value, "
            "and was referred to its distribution over the same permutations."
        )


def _standard(result: TrialResult) -> Iterator[str]:
    sample = result.trial.sample
    if result.analysis.permutations:
        yield (
            "Each dose was compared with the control by the corresponding score test, permuting "
            "those two arms only, and these p-values were adjusted for multiplicity (Holm 1979)."
        )
    limits = ", with log-transformed confidence intervals" if sample.cluster is None else ""
    yield f"Survival curves and medians were estimated as in Kaplan and Meier 1958{limits}."
    if result.logrank is not None:
        stratified = "" if sample.block is None else ", stratified by block"
        yield f"Two-sided log-rank tests were made for any difference and for trend{stratified}."


def _curve(result: TrialResult) -> Iterator[str]:
    response = result.inference.response
    if response is None:
        return
    yield (
        "The significant candidate models were fitted to the estimates by generalised least "
        f"squares, and {_SELECTIONS[result.procedure.selection]}."
    )
    if result.conclusion.estimates.log_scale.isna().any():
        yield (
            "An arm without a finite estimate was given the location at which its data have a "
            "probability of 50%."
        )
    yield f"The minimum effective dose (MED) was defined as the lowest dose with {target(result)}."
    shapes, regression = "sigmoid Emax, exponential and threshold", "isotonic"
    if not response.monotone:
        shapes, regression = "sigmoid Emax, exponential, threshold and beta", "unimodal"
    yield (
        "It was estimated without the candidate models, from the mean of two curves: the "
        f"likelihood-weighted fit of a dense family of {shapes} curves, and the linear "
        f"interpolation of the arms' {regression} regression. Its CI and the confidence band were "
        "obtained by inverting the generalised least squares test over that family, and were "
        "widened to the pointwise band of the interpolation if the family fitted poorly."
    )
    if result.conclusion.med_place == "below":
        yield "As the MED was below the lowest active dose, its CI was extended to the control."


def _intervals(result: TrialResult) -> Iterator[str]:
    sample, fit = result.trial.sample, result.inference.arms.fit
    arms = result.inference.arms
    df = arms.df
    distribution = "the normal distribution"
    if math.isfinite(df):
        distribution = f"a t distribution with {df:.1f} degrees of freedom"
    for_sigma = (
        ", allowing for the estimation of σ" if isinstance(result.procedure.sigma, str) else ""
    )
    yield (
        "Two-sided 95% confidence intervals (CIs) for fitted medians and for ratios were "
        f"computed by the delta method with {distribution}{for_sigma}."
    )
    if fit.is_survreg and math.isfinite(df) and for_sigma:
        yield "They were widened to allow for the downward bias of σ in small samples."
    if sample.block is not None and not fit.is_survreg:
        yield "Because the model has block effects, they were based on the observed information."
    if sample.cluster is not None:
        yield (
            "Variances were inflated for the variation between clusters, estimated from the "
            f"cluster scores (design effect {arms.design_effect:.1f} in a typical arm)."
        )
    if result.trial.one_sided_arms.any():
        yield (
            "For an arm whose times were all censored on the same side, a one-sided 97.5% "
            "confidence limit was obtained from the location at which its data have a "
            "probability of 2.5%."
        )
