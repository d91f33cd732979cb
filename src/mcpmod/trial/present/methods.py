"""The paragraph of methods: what was done in this very trial, with the works that it cites."""

import math
from collections.abc import Iterator

from mcpmod.presentation.numbers import counted
from mcpmod.trial.present.conclusion import adjustments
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

_CORRECTED = "maximum likelihood with a correction for bias (Cox and Snell 1968)"
_SECOND_ORDER = "a second-order covariance (Magalhães et al. 2021)"
_ESTIMATORS = {
    "MLE": "maximum likelihood, with the covariance from the observed information",
    "MLE2": f"maximum likelihood, with {_SECOND_ORDER}",
    "BCE": f"{_CORRECTED}, with the covariance from the expected information",
    "BCE2": f"{_CORRECTED}, with {_SECOND_ORDER}",
    "Firth": "bias-reduced scores (Firth 1993), with the covariance from the expected information",
}
_SELECTIONS = {
    "aic": "the one with the least generalised AIC was selected",
    "max_t": "the one with the largest statistic was selected",
    "average": "they were averaged with weights from their generalised AIC",
}


def methods(result: TrialResult) -> str:
    """For the lead strategy."""
    fit = result.lead_fit
    steps = _model, _test, _curve, _intervals
    sentences = [sentence for step in steps for sentence in step(result, fit)]
    sentences.append("The plot shows product-limit estimates (Kaplan and Meier 1958).")
    return " ".join(sentences)


def references(paragraph: str) -> list[str]:
    """The works that a paragraph cites."""
    return [work for citation, work in _WORKS.items() if citation in paragraph]


def _model(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, sigma = result.trial.sample, result.design.sigma
    model = "Survival times were modelled as Weibull, with a scale per dose and one shape 1/σ"
    if adjusted := adjustments(result):
        model += f", and with fixed effects on log time for {adjusted}"
    yield f"{model}."
    fitted = f"The model was fitted by {_ESTIMATORS[result.lead]}"
    if sample.log_last_seen is None:
        yield f"{fitted}: the strategy {result.lead} of Diniz et al. 2023."
    else:
        yield f"{fitted}, and with the events between inspections as interval-censored."
        yield "The corrections of Diniz et al. 2023 assume exact times, and were not used."
    if not isinstance(sigma, str):
        yield f"σ was taken as known, at {sigma:g}."
    elif sigma == "jackknife" and result.lead != "MLE":
        yield "σ was estimated by the jackknife."
    else:
        yield "σ was estimated by maximum likelihood."
    if result.lead == "MLE":
        return
    yield f"For the corrections, {result.trial.censoring['text']}."
    is_adjusted = sample.covariates is not None or sample.block is not None
    if is_adjusted and sample.follow_up.kind == "estimated":
        yield "A subject who died took as its limit the median of that law past its death."


def _test(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, design = result.trial.sample, result.design
    yield (
        "A dose-response signal was tested by MCP-Mod (Bretz et al. 2005; Pinheiro et al. 2014), "
        f"one-sided at level {design.alpha:g}, with the optimal contrasts of "
        f"{counted(len(fit.conclusion.candidates), 'candidate curve')}."
    )
    if fit.conclusion.test == "nominal":
        yield "The p-values were adjusted by the joint normal law of the contrast statistics."
        return
    units = "The subjects" if sample.cluster is None else "Whole clusters"
    where = "" if sample.block is None else " within blocks"
    yield (
        f"{units} were reassigned to the doses at random{where} "
        f"{result.resampling.permutations:,} times, and each candidate was set against the largest "
        "statistic of each reassignment (single-step max-t; Westfall and Young 1993)."
    )
    if sample.is_plain:
        yield "The model was fitted again each time."
    else:
        yield "The statistics were contrasts of the subjects' scores from one fit without dose."
    if lost := result.resampling.permutations - fit.permutations_used:
        yield f"Of the reassignments, {lost:,} could not be analysed and were left out."
    if not sample.follow_up_is_alike:
        yield (
            "Each arm kept its follow-up: censored survival times and unseen ends of follow-up "
            "were imputed, and only the survival times were reassigned (after Heinze et al. 2003), "
            "so the test is approximate."
        )
    elif sample.inspections_differ:
        yield "As inspection days differ between subjects, the test is approximate."


def _curve(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    if not fit.conclusion.signal:
        return
    yield (
        "The significant candidates were fitted to the arms' log scales by generalised least "
        f"squares, and {_SELECTIONS[result.design.selection]}."
    )
    if fit.estimates.log_scale.isna().any():
        yield "An arm without an estimate stood at the scale that gives its data an even chance."
    drawn = "log scales and σ" if isinstance(result.design.sigma, str) else "log scales"
    yield (
        "The curve's band and the MED's interval are percentiles of a parametric bootstrap: "
        f"{result.resampling.draws:,} draws of the {drawn}, each with a new selection among all "
        "the candidates."
    )
    if fit.conclusion.med_place == "below":
        yield "As the MED lies below the active doses, its interval was extended to the control."


def _intervals(result: TrialResult, fit: StrategyFit) -> Iterator[str]:
    sample, df = result.trial.sample, fit.degrees_of_freedom
    quantile = "the normal quantile"
    if math.isfinite(df):
        quantile = f"Student's t on {df:.1f} degrees of freedom"
    carried = ", and carry the uncertainty of σ" if isinstance(result.design.sigma, str) else ""
    yield f"Intervals for medians and ratios are by the delta method with {quantile}{carried}."
    if result.lead == "MLE" and math.isfinite(df) and carried:
        yield "They were widened for the downward bias of σ in a small sample."
    if sample.block is not None and result.lead != "MLE":
        yield "Because of the blocks, they rest on the observed information."
    if sample.cluster is not None:
        yield (
            "Variances were widened for the variation between clusters, estimated from their "
            f"scores (a design effect of {fit.design_effect:.3g} in a typical arm)."
        )
    if result.trial.one_sided_arms.any():
        yield (
            "An arm whose times are bounded from one side only got one limit, from the scale at "
            "which its data have a chance of 2.5%."
        )
