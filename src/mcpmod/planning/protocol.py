"""The paragraph for a protocol or an ethics application, and phrases that the text shares."""

import math

from mcpmod import __version__
from mcpmod.curves.candidates import SIGNS
from mcpmod.planning.result import Plan
from mcpmod.presentation.numbers import listed, number, percent
from mcpmod.settings.censoring import ByArm, CensoringRule
from mcpmod.settings.study import Scenario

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


def arms(plan: Plan) -> str:
    """The subjects at each dose."""
    sizes, doses = plan.arm_sizes, listed(plan.assumed.study.doses)
    if len(set(sizes)) == 1:
        return f"{sizes[0]} at each of the doses {doses}"
    return f"{listed(sizes)} at the doses {doses}"


def scope(plan: Plan) -> str:
    """Which power is meant."""
    count = len(plan.planned.powers)
    if count == 1:
        return f"in the scenario {plan.planned.weakest}"
    if plan.assumed.power_over == "mean":
        return f"on average over the {count} scenarios"
    return f"in the least favourable of the {count} scenarios ({plan.planned.weakest})"


def effect(plan: Plan) -> str:
    """The largest effect on both scales, and the scenarios that have one of their own."""
    survival, written = plan.assumed.study.survival, plan.assumed.describe()["scenarios"]
    largest = survival.max_effect.log_time(survival.sigma)
    text = _ratios(plan, largest)
    for scenario in plan.assumed.rising:
        if "max_effect" in written[scenario.name]:
            text += f"; in the scenario {scenario.name}, {_ratios(plan, _largest(scenario))}"
    return text


def _largest(scenario: Scenario) -> float:
    curve = scenario.truth.curve
    assert curve is not None
    low, high = curve.doses[0], curve.doses[-1]
    grid = [*curve.doses, *(low + (high - low) * step / 1000 for step in range(1000))]
    return abs(scenario.truth.slope) * float(curve.effect(grid).max())


def _ratios(plan: Plan, log_time: float) -> str:
    survival = plan.assumed.study.survival
    signed = SIGNS[survival.direction] * log_time
    hazard, time = math.exp(-signed / survival.sigma), math.exp(signed)
    return f"a time ratio of {number(time)} (a Weibull hazard ratio of {number(hazard)})"


def times(plan: Plan) -> str:
    """The law of the survival times."""
    survival, written = plan.assumed.study.survival, plan.assumed.describe()
    names = {"weibull": "Weibull", "lognormal": "log-normal", "loglogistic": "log-logistic"}
    text = (
        f"{names[written['distribution']]} survival times with a control median of "
        f"{number(survival.control_median)} and sigma {number(survival.sigma)}"
    )
    if written["distribution"] == "weibull":
        text += f" (shape {number(1 / survival.sigma)})"
    for scenario in plan.assumed.rising:
        if scenario.distribution != written["distribution"]:
            text += f", but {names[scenario.distribution]} in the scenario {scenario.name}"
    return text


def follow_up(rule: CensoringRule) -> str:
    """A sentence on how follow-up ends."""
    ends = []
    if rule.quantile:
        ends.append(f"when {percent(1 - rule.quantile)} of all subjects have had the event")
    if rule.event_share is not None:
        ends.append(f"when {percent(rule.event_share)} of all subjects have had the event")
    if rule.events is not None:
        ends.append(f"after {rule.events} events")
    if rule.time is not None:
        ends.append(f"at time {_by_arm(rule.time)}")
    text = f"Follow-up ends {' or '.join(ends)}" if ends else "Follow-up has no planned end"
    if len(ends) > 1:
        text += ", whichever comes first"
    if rule.accrual is not None:
        entry = f"Subjects enter evenly from time 0 to {rule.accrual:g}"
        text = f"{entry}, and follow-up ends at calendar time {_by_arm(rule.time or 0)}"
    if rule.dropout is not None:
        share = _by_arm(rule.dropout)
        text += f"; subjects drop out at a rate that takes a share of {share} by the control median"
    return f"{text}."


def _by_arm(value: ByArm) -> str:
    if isinstance(value, tuple):
        return f"{listed(value)}, arm by arm"
    return f"{value:g}"
