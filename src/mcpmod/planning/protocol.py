"""The paragraph for a protocol or an ethics application, and phrases that the text shares."""

import math
from collections.abc import Callable

from mcpmod import __version__
from mcpmod.curves.candidates import SIGNS
from mcpmod.planning.result import Plan
from mcpmod.presentation.numbers import listed, number, percent
from mcpmod.settings.censoring import ByArm, CensoringRule
from mcpmod.settings.problems import Settings
from mcpmod.settings.study import Scenario
from mcpmod.survival.families import FAMILIES

_ESTIMATES = {
    "MLE": "maximum likelihood estimates",
    "MLE2": "maximum likelihood estimates and their second-order covariance",
    "BCE": "Cox-Snell bias-corrected estimates",
    "BCE2": "Cox-Snell bias-corrected estimates and their second-order covariance",
    "Firth": "Firth's bias-reduced estimates",
}
_STATISTICS = {
    "combined": "combine Weibull regression with {} (Diniz et al. 2023) and Peto-Peto rank scores",
    "weibull": "use Weibull regression with {} (Diniz et al. 2023)",
    "rank": "use Peto-Peto rank scores",
}


def protocol_paragraph(plan: Plan) -> str:
    """The design, the analysis, the assumptions, and the power that follows from them."""
    sentences = [
        f"A total of {sum(plan.arm_sizes)} subjects will be randomised: {arms(plan)}.",
        follow_up(plan.assumed.rule),
        _analysis(plan),
        *_assumptions(plan),
        *_power(plan),
        _type_i_error(plan),
        _variations(plan),
    ]
    return " ".join(sentences)


def _analysis(plan: Plan) -> str:
    procedure, covariates = plan.assumed.study.procedure, plan.assumed.covariates
    change = "longer" if procedure.direction == "increasing" else "shorter"
    adjusted = f", adjusted for {listed(covariates)}" if covariates else ""
    names = [candidate.name for candidate in procedure.candidates]
    study, weibull = plan.assumed.study, _ESTIMATES[procedure.strategies[0]]
    model = "Weibull model, unless a log-logistic or log-normal model fits clearly better"
    if study.model != "auto":
        model = f"{FAMILIES[study.model].title} model"
    return (
        f"The data will be analysed by MCP-Mod{adjusted}. A permutation test of the maximum "
        f"contrast over the candidate models ({listed(names)}) will test for {change} survival "
        f"with dose, at a one-sided significance level of {percent(procedure.alpha)}. It will "
        f"{_STATISTICS[study.test].format(weibull)}. Effects will be estimated from a {model}."
    )


def _assumptions(plan: Plan) -> list[str]:
    sentences = [f"We assume {times(plan)}. The assumed maximum effect is {effect(plan)}."]
    if (pilot := plan.pilot) is not None:
        lower, upper = map(number, pilot.sigma_interval)
        sentences.append(
            f"Sigma was estimated from earlier data on {pilot.subjects} subjects with "
            f"{pilot.events} events (95% confidence interval {lower} to {upper})."
        )
    if len(plan.planned.powers) > 1:
        names = listed(list(plan.planned.powers))
        sentences.append(f"The dose-response scenarios are {names}.")
    return sentences


def _power(plan: Plan) -> list[str]:
    planned, target = plan.planned, percent(plan.assumed.study.target_power)
    sentences = [
        f"By simulation (mcpmod {__version__}, seed {plan.seed}), the power is "
        f"{planned.power:.1%} (Monte Carlo standard error {planned.error:.1%}) "
        f"{power_scope(plan)}.",
        "Simulated trials that could not be analysed were counted as not significant.",
    ]
    if (below := plan.below) is not None:
        subjects = sum(plan.assumed.study.arm_sizes(below.n_per_dose))
        sentences.append(
            f"This is the smallest sample size with at least {target} power; {subjects} subjects "
            f"give {below.power:.1%}."
        )
    elif planned.power < plan.assumed.study.target_power:
        sentences.append(f"The power is below the target of {target}.")
    return sentences


def _type_i_error(plan: Plan) -> str:
    if plan.assumed.is_exact:
        alpha = percent(plan.assumed.study.procedure.alpha)
        return f"The test is exact, so its type I error rate is at most {alpha}."
    rate = plan.type_i_error
    return f"The simulated type I error rate is {rate.value:.1%} (standard error {rate.error:.1%})."


def _variations(plan: Plan) -> str:
    wider, weaker = (round(variation.power, 2) for variation in plan.variations[:2])
    return (
        f"The power would be about {wider:.0%} if sigma were 20% larger at the same time ratio, "
        f"and about {weaker:.0%} if the log time ratio were 20% smaller."
    )


def arms(plan: Plan) -> str:
    """The subjects at each dose."""
    sizes, doses = plan.arm_sizes, listed(plan.assumed.study.doses)
    if len(set(sizes)) == 1:
        return f"{sizes[0]} at each of the doses {doses}"
    return f"{listed(sizes)} at the doses {doses}, respectively"


def power_scope(plan: Plan) -> str:
    """Which power is meant."""
    count = len(plan.planned.powers)
    if count == 1:
        return f"in the scenario {plan.planned.weakest}"
    if plan.assumed.power_over == "mean":
        return f"on average over the {count} scenarios"
    return f"in the least favourable of the {count} scenarios ({plan.planned.weakest})"


def effect(plan: Plan) -> str:
    """The maximum effect on both scales, and the scenarios that have a different one."""
    survival, written = plan.assumed.study.survival, plan.assumed.describe()["scenarios"]
    largest = survival.max_effect.log_time(survival.sigma)
    text = _ratios(plan, largest)
    for scenario in plan.assumed.rising:
        if "max_effect" in written[scenario.name] and scenario.truth.curve is not None:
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
    return f"a time ratio of {number(time)} (Weibull hazard ratio {number(hazard)})"


def times(plan: Plan) -> str:
    """The distribution of the survival times."""
    survival, written = plan.assumed.study.survival, plan.assumed.describe()
    names = {name: family.title for name, family in FAMILIES.items()} | {"gompertz": "Gompertz"}
    text = (
        f"{names[written['distribution']]} survival times with a control median of "
        f"{number(survival.control_median)} and sigma = {number(survival.sigma)}"
    )
    if written["distribution"] == "weibull":
        text += f" (shape 1/sigma = {number(1 / survival.sigma)})"
    else:
        text += " (the scale of log time)"
    for scenario in plan.assumed.rising:
        if scenario.distribution != written["distribution"]:
            text += f", but {names[scenario.distribution]} in the scenario {scenario.name}"
    if common := _departures(written):
        text += f", with {common}"
    for name, scenario in written["scenarios"].items():
        if special := _departures(scenario):
            text += f"; the scenario {name} has {special}"
    return text


def _departures(written: Settings) -> str:
    """Those that a design, or one of its scenarios, states."""
    phrases = []
    if "lag" in written:
        phrases.append(f"no event before time {written['lag']:g}")
    if "survivors" in written:
        phrases.append(f"{percent(written['survivors'])} long-term survivors")
    if "survivors_by_arm" in written:
        proportions = listed([percent(each) for each in written["survivors_by_arm"]])
        phrases.append(f"{proportions} long-term survivors in the successive arms")
    if "sigma_by_arm" in written:
        phrases.append(f"sigma = {listed(written['sigma_by_arm'])} in the successive arms")
    return listed(phrases) if phrases else ""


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
    text = f"Follow-up will end {' or '.join(ends)}" if ends else "Follow-up has no planned end"
    if len(ends) > 1:
        text += ", whichever comes first"
    if rule.accrual is not None:
        entry = f"Subjects will enter uniformly between time 0 and {rule.accrual:g}"
        text = f"{entry}, and follow-up will end at calendar time {_by_arm(rule.time or 0)}"
    if rule.dropout is not None:
        text += (
            ". Dropout is assumed to occur at a constant rate, with a cumulative probability of "
            f"{_by_arm(rule.dropout, percent)} by the median survival time of the control"
        )
    return f"{text}."


def _by_arm(value: ByArm, show: Callable[[float], str] = "{:g}".format) -> str:
    if isinstance(value, tuple):
        return f"{listed([show(each) for each in value])} (in order of dose)"
    return show(value)
