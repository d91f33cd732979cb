"""The conclusion, and the test that it follows."""

from mcpmod.presentation.numbers import SPACE, is_at_floor, listed, nominal_p, permutation_p
from mcpmod.trial.present import med
from mcpmod.trial.result import StrategyFit, TrialResult


def conclusion(result: TrialResult) -> list[str]:
    """The lead strategy's answer, in a few sentences."""
    fit, verb = result.lead_fit, expected_change(result)
    opening = f"Conclusion (strategy {result.lead}): survival"
    adjusted = f", adjusted for {names}" if (names := adjustments(result)) else ""
    if not fit.conclusion.signal:
        return [
            f"{opening} does not {verb} significantly with dose{adjusted} "
            "(no dose-response signal).",
            _evidence(result, fit),
            "No model is selected, and no minimum effective dose (MED) is estimated. This does not "
            "show that dose has no effect: see the confidence intervals below.",
        ]
    return [
        f"{opening} {verb}s significantly with dose{adjusted} (dose-response signal).",
        _evidence(result, fit),
        f"{model_label(result)} {fit.conclusion.selected}.",
        med.LABEL + med.concluded(result, fit.conclusion),
        med.definition(result),
    ]


def expected_change(result: TrialResult) -> str:
    """What survival does with dose under the alternative hypothesis."""
    return "increase" if result.design.direction == "increasing" else "decrease"


def adjustments(result: TrialResult) -> str:
    """The covariates and blocks in the model; empty if there are none."""
    subjects = result.trial.subjects
    names = [f"'{name}'" for name in subjects.covariates.columns]
    if subjects.block is not None:
        names.append(f"the blocks in '{subjects.columns['block']}'")
    return listed(names) if names else ""


def model_label(result: TrialResult) -> str:
    """The words before the name of the dose-response model."""
    if result.design.selection == "average":
        return "Models are averaged; the largest weight is on"
    return "Selected model:"


def shown_p(result: TrialResult, fit: StrategyFit, p: float) -> str:
    """A p-value of the conclusion's test, with a sign before it if it is a bound."""
    if fit.conclusion.test == "nominal":
        return nominal_p(p, result.design.alpha)
    return permutation_p(p, result.design.alpha, fit.permutations_used)


def p_statement(result: TrialResult, fit: StrategyFit) -> str:
    """Such as "p = 0.02" or "p ≤ 0.0001"."""
    shown = shown_p(result, fit, fit.conclusion.p)
    return f"p{SPACE}={SPACE}{shown}" if shown[0].isdigit() else f"p{SPACE}{shown}"


def _evidence(result: TrialResult, fit: StrategyFit) -> str:
    """The p-value and its test."""
    p = f"{p_statement(result, fit)} (one-sided, significance level {result.design.alpha:g})"
    if fit.conclusion.test == "nominal":
        return f"The nominal test gives {p}. It uses the normal approximation, not permutations."
    sample, used = result.trial.sample, fit.permutations_used
    kind = "exact" if fit.conclusion.exact else "approximate"
    sentences = [f"The {kind} permutation test gives {p}."]
    if is_at_floor(fit.conclusion.p, used):
        sentences.append(f"None of the {used:,} permutations was as extreme as the data.")
    elif fit.conclusion.p <= 1 / sample.assignments:
        units = "subjects" if sample.cluster is None else "clusters"
        sentences.append(f"No smaller p-value is possible with so few {units}.")
    if not sample.follow_up_is_alike:
        sentences.append("The test allows follow-up to differ between the arms.")
    elif not fit.conclusion.exact:
        sentences.append("It is not exact, because inspection times differ between subjects.")
    return " ".join(sentences)


def assumption(result: TrialResult, fit: StrategyFit) -> str:
    """What the test assumes in this trial."""
    sample = result.trial.sample
    assigned = "subjects" if sample.cluster is None else "whole clusters"
    assigned += " were randomised" if sample.block is None else " were randomised within blocks"
    if fit.conclusion.test == "nominal":
        return "No permutation test was run. The nominal test assumes Weibull survival times."
    if fit.conclusion.exact:
        return (
            "The permutation p-value is exact for any distribution of survival times, provided "
            f"that {assigned} and censoring does not depend on dose."
        )
    if sample.follow_up_is_alike:
        return (
            "The permutation p-value is approximate, because inspection times differ between "
            f"subjects. It assumes that {assigned}, and that inspection and censoring times do "
            "not depend on dose."
        )
    return (
        "The permutation p-value is approximate, because follow-up may differ between the arms. "
        f"It assumes that {assigned}, and that censoring is non-informative: censored subjects "
        "had the same prognosis as those who stayed in the trial."
    )
