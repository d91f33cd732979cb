"""The conclusion, and the test that it follows."""

from mcpmod.presentation.numbers import SPACE, is_at_floor, listed, nominal_p, permutation_p
from mcpmod.trial.present import med
from mcpmod.trial.result import StrategyFit, TrialResult


def conclusion(result: TrialResult) -> list[str]:
    """The lead strategy's answer, in a few sentences."""
    fit = result.lead_fit
    claim = f"signal that dose {expected_change(result)} survival"
    if adjusted := adjustments(result):
        claim += f", adjusted for {adjusted}"
    opening = f"Conclusion (strategy {result.lead}):"
    if not fit.conclusion.signal:
        return [
            f"{opening} there is no {claim}.",
            evidence(result, fit),
            "So no curve is selected, and there is no minimum effective dose (MED). That does not "
            "show that dose has no effect: the intervals below say how large one could be.",
        ]
    return [
        f"{opening} there is a {claim}.",
        evidence(result, fit),
        f"{curve_label(result)} {fit.conclusion.selected}.",
        med.LABEL + med.concluded(result, fit.conclusion),
        f"The MED is the least dose that {med.effect(result)}.",
    ]


def expected_change(result: TrialResult) -> str:
    """What the test asks whether dose does to survival."""
    return "lengthens" if result.design.direction == "increasing" else "shortens"


def adjustments(result: TrialResult) -> str:
    """The covariates and blocks in the model; empty if there are none."""
    subjects = result.trial.subjects
    names = [f"'{name}'" for name in subjects.covariates.columns]
    if subjects.block is not None:
        names.append(f"the blocks in '{subjects.columns['block']}'")
    return listed(names) if names else ""


def curve_label(result: TrialResult) -> str:
    """The words before the name of the curve."""
    return "Averaged curve, led by" if result.design.selection == "average" else "Selected curve:"


def shown_p(result: TrialResult, fit: StrategyFit, p: float) -> str:
    """A p-value of the conclusion's test, with a sign before it if it is a bound."""
    if fit.conclusion.test == "nominal":
        return nominal_p(p, result.design.alpha)
    return permutation_p(p, result.design.alpha, fit.permutations_used)


def p_statement(result: TrialResult, fit: StrategyFit) -> str:
    """Such as "p = 0.02" or "p ≤ 0.0001"."""
    shown = shown_p(result, fit, fit.conclusion.p)
    return f"p{SPACE}={SPACE}{shown}" if shown[0].isdigit() else f"p{SPACE}{shown}"


def evidence(result: TrialResult, fit: StrategyFit) -> str:
    """The p-value and its test."""
    p, level = p_statement(result, fit), f"one-sided at level {result.design.alpha:g}"
    if fit.conclusion.test == "nominal":
        return (
            f"The nominal test gives {p}, {level}. It rests on the normal approximation, and "
            "stands in for the permutation test, which was left out."
        )
    sample, used = result.trial.sample, fit.permutations_used
    kind = "exact" if fit.conclusion.exact else "approximate"
    sentences = [f"The {kind} permutation test gives {p}, {level}."]
    if is_at_floor(fit.conclusion.p, used):
        sentences.append(f"That is a bound: none of {used:,} permutations was as extreme.")
    elif fit.conclusion.p <= 1 / sample.assignments:
        units = "subjects" if sample.cluster is None else "clusters"
        sentences.append(f"So few {units} allow no smaller p.")
    if not sample.follow_up_is_alike:
        sentences.append("The test keeps each arm's follow-up.")
    elif not fit.conclusion.exact:
        sentences.append("It is not exact, because inspection days differ.")
    return " ".join(sentences)


def assumption(result: TrialResult, fit: StrategyFit) -> str:
    """What the permutation test rests on in this trial."""
    sample = result.trial.sample
    assigned = "doses were assigned at random"
    if sample.cluster is not None:
        assigned += " to whole clusters"
    if sample.block is not None:
        assigned += " within blocks"
    if fit.conclusion.test == "nominal":
        return "No permutation test was run. The nominal test assumes Weibull times."
    if fit.conclusion.exact:
        return (
            "The permutation p-value is exact for any distribution of survival times, provided "
            f"that {assigned} and censoring does not depend on dose."
        )
    if sample.follow_up_is_alike:
        return (
            "The permutation p-value is approximate, because inspection days differ between "
            f"subjects. It assumes that {assigned}, and that when a subject is inspected or "
            "censored does not depend on dose."
        )
    return (
        "The permutation test keeps each arm's follow-up, and is approximate. It assumes that "
        f"{assigned}, and that censored subjects were no sicker or healthier than those who stayed."
    )
