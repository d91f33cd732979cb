"""The paragraph for a protocol or an ethics application, and phrases that the text shares."""

import math
from collections.abc import Callable

from mcpmod import __version__
from mcpmod.methods.curves.candidates import SIGNS
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.studies.population import ByArm, CensoringRule
from mcpmod.studies.settings.problems import Settings
from mcpmod.studies.settings.study import Scenario
from mcpmod.trials.planning.result import PlanResult
from mcpmod.trials.presentation.numbers import counted, listed, number, percent

_ESTIMATES = {
    "MLE": "maximum likelihood estimates",
    "MLE1": "maximum likelihood estimates and their first-order covariance",
    "MLE2": "maximum likelihood estimates and their second-order covariance",
    "BCE": "Cox-Snell bias-corrected estimates",
    "BCE2": "Cox-Snell bias-corrected estimates and their second-order covariance",
    "Firth": "Firth's bias-reduced estimates",
}
_STATISTICS = {
    "combined": "combine {} and Peto-Peto rank scores",
    "weibull": "use {}",
    "rank": "use Peto-Peto rank scores",
}


def protocol_paragraph(plan: PlanResult) -> str:
    """The design, the analysis, the assumptions, and the power that follows from them."""
    sentences = [
        f"A total of {sum(plan.arm_sizes)} subjects will be randomised: {arms(plan)}.",
        _randomisation(plan),
        follow_up(plan.assumed.rule),
        *inspections(plan),
        _analysis(plan),
        *_assumptions(plan),
        *_power(plan),
        _type_i_error(plan),
        _variations(plan),
    ]
    return " ".join(sentences)


def _randomisation(plan: PlanResult) -> str:
    """The experimental unit, and the method of the allocation list."""
    method = "by a computer-generated random permutation with a recorded seed"
    if plan.cages is not None:
        return (
            f"The experimental unit is the cage. The {sum(plan.cages)} cages of "
            f"{plan.assumed.study.unit} subjects will be allocated to the doses {method}."
        )
    if plan.assumed.study.features.litter_sd is not None:
        return (
            f"The experimental unit is the subject. Within each of {plan.arm_sizes[0]} litters, "
            f"one subject will be allocated to each dose {method}."
        )
    return f"The experimental unit is the subject. Doses will be allocated {method}."


def grouping(plan: PlanResult) -> list[str]:
    """A sentence on cages or litters, if there are any."""
    features = plan.assumed.study.features
    if features.cage_correlation is not None:
        return [
            "The survival times within a cage are assumed to have an intraclass correlation of "
            f"{features.cage_correlation:.2g}, on the scale of normal scores."
        ]
    if features.litter_sd is not None:
        return [
            f"Litters are assumed to differ with a standard deviation of {features.litter_sd:g} in "
            "log time, and sigma applies within litters."
        ]
    return []


def inspections(plan: PlanResult) -> list[str]:
    """A sentence on them, if deaths are not timed exactly."""
    if (step := plan.assumed.study.features.inspect_every) is None:
        return []
    return [
        f"Subjects will be inspected at intervals of {step:g} and at the end, and deaths will be "
        "treated as interval-censored."
    ]


def _analysis(plan: PlanResult) -> str:
    procedure, covariates = plan.assumed.study.procedure, plan.assumed.covariates
    change = "longer" if procedure.direction == "increasing" else "shorter"
    adjusted = f", adjusted for {listed(covariates)}" if covariates else ""
    names = [candidate.name for candidate in procedure.candidates]
    study, weibull = plan.assumed.study, _ESTIMATES[procedure.strategies[0]]
    statistic = _STATISTICS[study.analysis.test].format(
        f"Weibull regression with {weibull} (Diniz et al. 2023)"
    )
    if covariates or study.features.stated():
        statistic = _STATISTICS[study.analysis.test].format("the scores of a Weibull model")
    permuted = ""
    if plan.cages is not None:
        permuted = ", permuting whole cages,"
    elif study.features.litter_sd is not None:
        permuted = ", permuting within litters,"
    model = "Weibull model, unless a log-logistic or log-normal model fits clearly better"
    if study.analysis.model != "auto":
        model = f"{FAMILIES[study.analysis.model].title} model"
    return (
        f"The data will be analysed by MCP-Mod{adjusted}. A permutation test of the maximum "
        f"contrast over the candidate models ({listed(names)}){permuted} will test for {change} "
        f"survival with dose, at a one-sided significance level of {percent(procedure.alpha)}. It "
        f"will {statistic}. Effects will be estimated from a {model}."
    )


def _assumptions(plan: PlanResult) -> list[str]:
    sentences = [f"We assume {times(plan)}. The assumed maximum effect is {effect(plan)}."]
    sentences += [*_derivation(plan), *grouping(plan)]
    if (pilot := plan.pilot) is not None:
        lower, upper = map(number, pilot.sigma_interval)
        sentences.append(
            f"Sigma was estimated from earlier data on {pilot.subjects} subjects with "
            f"{pilot.events} events (95% confidence interval {lower} to {upper})."
        )
        if plan.cages is not None and pilot.cage_correlation_interval is not None:
            low, high = pilot.cage_correlation_interval
            sentences.append(
                f"So was the correlation, from {pilot.cages} cages ({low:.2f} to {high:.2f})."
            )
    if len(plan.planned.powers) > 1:
        names = listed(list(plan.planned.powers))
        sentences.append(f"The dose-response scenarios are {names}.")
    return sentences


def _derivation(plan: PlanResult) -> list[str]:
    known = plan.control.known
    facts = [
        f"a survival of {percent(alive)} at time {time:g}"
        for time, alive in known.control_survival.items()
    ]
    if known.control_sd is not None:
        facts.append(f"a standard deviation of {known.control_sd:g}")
    return [f"That distribution gives the control {listed(facts)}."] if facts else []


def _power(plan: PlanResult) -> list[str]:
    planned, target = plan.planned, percent(plan.assumed.study.target_power)
    sentences = [
        f"By simulation (mcpmod {__version__}, seed {plan.seed}), the power is "
        f"{planned.power:.1%} (Monte Carlo standard error {planned.error:.1%}) "
        f"{power_scope(plan)}.",
        "Simulated trials to which no model could be fitted were counted as not significant.",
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


def _type_i_error(plan: PlanResult) -> str:
    if plan.assumed.is_exact:
        alpha = percent(plan.assumed.study.procedure.alpha)
        return f"The test is exact, so its type I error rate is at most {alpha}."
    rate = plan.type_i_error
    return f"The simulated type I error rate is {rate.value:.1%} (standard error {rate.error:.1%})."


def _variations(plan: PlanResult) -> str:
    wider, weaker = (round(variation.power, 2) for variation in plan.variations[:2])
    text = (
        f"The power would be about {wider:.0%} if sigma were 20% larger at the same time ratio, "
        f"and about {weaker:.0%} if the log time ratio were 20% smaller."
    )
    for variation in plan.variations:
        if variation.change.code == "correlation_larger":
            correlation = variation.change.correlation
            text += (
                f" With a correlation of {correlation:.2g} it would be about {variation.power:.0%}."
            )
    return text


def arms(plan: PlanResult) -> str:
    """The subjects at each dose."""
    sizes, doses = plan.arm_sizes, listed(plan.assumed.study.doses)
    if len(set(sizes)) == 1:
        cages = f" ({counted(plan.cages[0], 'cage')})" if plan.cages else ""
        return f"{sizes[0]}{cages} at each of the doses {doses}"
    cages = f" ({listed(plan.cages)} cages)" if plan.cages else ""
    return f"{listed(sizes)}{cages} at the doses {doses}, respectively"


def power_scope(plan: PlanResult) -> str:
    """Which power is meant."""
    count = len(plan.planned.powers)
    if count == 1:
        return f"in the scenario {plan.planned.weakest}"
    if plan.assumed.power_over == "mean":
        return f"on average over the {count} scenarios"
    return f"in the least favourable of the {count} scenarios ({plan.planned.weakest})"


def effect(plan: PlanResult) -> str:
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


def _ratios(plan: PlanResult, log_time: float) -> str:
    survival = plan.assumed.study.survival
    signed = SIGNS[survival.direction] * log_time
    hazard, time = math.exp(-signed / survival.sigma), math.exp(signed)
    return f"a time ratio of {number(time)} (Weibull hazard ratio {number(hazard)})"


def times(plan: PlanResult) -> str:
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
        phrases.append(
            f"{percent(written['survivors'])} long-term survivors, whom the median leaves out"
        )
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
