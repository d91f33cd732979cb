"""The paragraph on sample size for a protocol or an ethics application."""

from mcpmod import __version__
from mcpmod.planning.result import Plan
from mcpmod.planning.wording import arms, effect, follow_up, scope, times
from mcpmod.presentation.numbers import listed, number, percent

_ESTIMATES = {
    "MLE": "maximum likelihood estimates",
    "MLE2": "maximum likelihood estimates and their second-order covariance",
    "BCE": "Cox-Snell bias-corrected estimates",
    "BCE2": "Cox-Snell bias-corrected estimates and their second-order covariance",
    "Firth": "Firth's bias-reduced estimates",
}


def protocol_paragraph(plan: Plan) -> str:
    """The design, the analysis, the assumptions, and the power that follows from them."""
    sentences = [
        f"The trial will assign {sum(plan.arm_sizes)} subjects at random, {arms(plan)}.",
        follow_up(plan.assumed.rule),
        _analysis(plan),
        *_assumptions(plan),
        *_power(plan),
        _size(plan),
        _variations(plan),
    ]
    return " ".join(sentences)


def _analysis(plan: Plan) -> str:
    procedure, covariates = plan.assumed.study.procedure, plan.assumed.covariates
    change = "longer" if procedure.direction == "increasing" else "shorter"
    adjusted = f", adjusted for {listed(covariates)}" if covariates else ""
    names = [candidate.name for candidate in procedure.candidates]
    return (
        "The analysis will be MCP-Mod on a Weibull model with "
        f"{_ESTIMATES[procedure.strategies[0]]} (Diniz, Gallardo and Magalhães, 2023){adjusted}. "
        f"A permutation test of the largest contrast among the candidate curves ({listed(names)}) "
        f"will test for {change} survival with dose, one-sided at the "
        f"{percent(procedure.alpha)} level."
    )


def _assumptions(plan: Plan) -> list[str]:
    sentences = [f"We assume {times(plan)}, and as the largest effect {effect(plan)}."]
    if (pilot := plan.pilot) is not None:
        lower, upper = map(number, pilot.sigma_interval)
        sentences.append(
            f"Sigma comes from earlier data on {pilot.subjects} subjects with {pilot.events} "
            f"events (95% interval {lower} to {upper})."
        )
    if len(plan.planned.powers) > 1:
        names = listed(list(plan.planned.powers))
        sentences.append(f"The scenarios for the true curve are {names}.")
    return sentences


def _power(plan: Plan) -> list[str]:
    planned, target = plan.planned, percent(plan.assumed.study.target_power)
    sentences = [
        f"In simulated trials (mcpmod {__version__}, seed {plan.seed}), the power is "
        f"{planned.power:.1%} {scope(plan)}, with a Monte Carlo standard error of "
        f"{planned.error:.1%}.",
        "Trials that could not be analysed counted as finding no effect.",
    ]
    if plan.below is not None:
        sentences.append(
            f"This is the smallest size that reaches the target of {target}: the next smaller "
            f"gives {plan.below.power:.1%}."
        )
    elif planned.power < plan.assumed.study.target_power:
        sentences.append(f"The power is below the target of {target}.")
    return sentences


def _size(plan: Plan) -> str:
    if plan.assumed.has_common_end:
        alpha = percent(plan.assumed.study.procedure.alpha)
        return f"The test is exact, so its type I error rate is at most {alpha}."
    size = plan.test_size
    return f"The simulated type I error rate is {size.value:.1%} (standard error {size.error:.1%})."


def _variations(plan: Plan) -> str:
    wider, weaker = (round(own.power, 2) for own in plan.variations[:2])
    return (
        f"The power would be about {wider:.0%} if sigma were a fifth larger at the same time "
        f"ratio, and about {weaker:.0%} if the effect on log time were a fifth smaller."
    )
