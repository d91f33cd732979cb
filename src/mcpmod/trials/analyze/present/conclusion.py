"""The conclusion, and the test that it follows."""

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.present import med
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.inference.conclusion import best_rival
from mcpmod.trials.presentation.numbers import SPACE, is_at_floor, listed, nominal_p, permutation_p

STATISTICS = {
    "combined": "Weibull and rank contrasts",
    "weibull": "Weibull contrasts",
    "rank": "rank contrasts",
}


def conclusion(result: TrialResult) -> list[str]:
    """The recommended answer, in a few sentences."""
    opening = [f"Conclusion: {verdict(result)}.", _evidence(result)]
    if not result.conclusion.signal:
        no_med = (
            "No minimum effective dose (MED) is estimated. This does not show that dose has no "
            "effect: see the confidence intervals below."
        )
        return [*opening, no_med, model_reason(result)]
    dose = med.LABEL + med.concluded(result, result.conclusion)
    return [*opening, dose, med.definition(result), model_reason(result)]


def verdict(result: TrialResult) -> str:
    """Whether there is a signal."""
    verb = expected_change(result)
    adjusted = f", adjusted for {names}" if (names := adjustments(result)) else ""
    if result.conclusion.signal:
        return f"survival {verb}s significantly with dose{adjusted} (dose-response signal)"
    return f"survival does not {verb} significantly with dose{adjusted} (no dose-response signal)"


def model_reason(result: TrialResult) -> str:
    """Which distribution the estimates come from, and why."""
    family = result.inference.arms.fit.family
    source = f"Estimates are from the {family.title} model"
    if family is WEIBULL:
        source += f" (strategy {result.lead})"
    if result.analysis.model != "auto":
        return f"{source}, as specified."
    if not isinstance(result.procedure.sigma, str):
        return f"{source}, whose sigma is specified."
    if family is WEIBULL:
        return f"{source}, as no other fits clearly better."
    gain = best_rival(result.models)[1]
    return f"{source}, whose log-likelihood exceeds the Weibull's by {gain:.1f}."


def expected_change(result: TrialResult) -> str:
    """What survival does with dose under the alternative hypothesis."""
    return "increase" if result.procedure.direction == "increasing" else "decrease"


def adjustments(result: TrialResult) -> str:
    """The covariates and blocks in the model; empty if there are none."""
    subjects = result.trial.subjects
    names = [f"'{name}'" for name in subjects.covariates.columns]
    if subjects.block is not None:
        names.append(f"the blocks in '{subjects.columns['block']}'")
    return listed(names) if names else ""


def model_label(result: TrialResult) -> str:
    """The words before the name of the dose-response model."""
    if result.procedure.selection == "average":
        return "Models are averaged; the largest weight is on"
    return "Selected candidate:"


def shown_p(result: TrialResult, p: float, used: int) -> str:
    """A p-value from so many permutations, with a sign before it if it is a bound."""
    if not result.analysis.permutations:
        return nominal_p(p, result.procedure.alpha)
    return permutation_p(p, result.procedure.alpha, used)


def p_statement(result: TrialResult) -> str:
    """Such as "p = 0.02" or "p ≤ 0.0001", for the conclusion."""
    return equals("p", shown_p(result, result.conclusion.p, result.inference.test.used))


def equals(name: str, shown: str) -> str:
    """The name with its value, or with its bound."""
    return f"{name}{SPACE}={SPACE}{shown}" if shown[0].isdigit() else f"{name}{SPACE}{shown}"


def _evidence(result: TrialResult) -> str:
    """The p-value and its test."""
    test, sample = result.inference.test, result.trial.sample
    p = f"{p_statement(result)} (one-sided, significance level {result.procedure.alpha:g})"
    if test.name == "nominal":
        return f"The nominal test gives {p}. It uses the normal approximation, not permutations."
    kind = "exact" if test.exact else "approximate"
    sentences = [f"The {kind} permutation test of {STATISTICS[test.name]} gives {p}."]
    if is_at_floor(result.conclusion.p, test.used):
        sentences.append(f"None of the {test.used:,} permutations was as extreme as the data.")
    elif result.conclusion.p <= 1 / sample.assignments:
        units = "subjects" if sample.cluster is None else "clusters"
        sentences.append(f"No smaller p-value is possible with so few {units}.")
    if not sample.follow_up_is_alike:
        sentences.append("The test allows follow-up to differ between the arms.")
    elif not test.exact:
        sentences.append("It is not exact, because inspection times differ between subjects.")
    return " ".join(sentences)


def assumption(result: TrialResult) -> str:
    """What the test assumes in this trial."""
    sample = result.trial.sample
    assigned = "subjects" if sample.cluster is None else "whole clusters"
    assigned += " were randomised" if sample.block is None else " were randomised within blocks"
    if result.conclusion.test == "nominal":
        return "No permutation test was run. The nominal test assumes Weibull survival times."
    if result.conclusion.exact:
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
