"""A plan as text, with the notes on it."""

import math
from collections.abc import Mapping

from mcpmod.trials.planning.limits import can_have_signal, why_no_signal
from mcpmod.trials.planning.pilot import Pilot
from mcpmod.trials.planning.power import Power
from mcpmod.trials.planning.prose import Prose
from mcpmod.trials.planning.protocol import protocol_paragraph
from mcpmod.trials.planning.result import PlanResult, SampleSize, Variation
from mcpmod.trials.presentation.document import Section, TextTable
from mcpmod.trials.presentation.numbers import listed, number, with_unit
from mcpmod.trials.settings.planning import Assumptions

_CHANGES = {
    "sigma_larger": "sigma 20% larger",
    "effect_smaller": "effect 20% smaller",
    "correlation_larger": "cage correlation {:.2g}",
    "pilot_correlation_upper": "cage correlation at its upper confidence limit, {:.2g}",
    "pilot_sigma_lower": "sigma at its lower confidence limit",
    "pilot_sigma_upper": "sigma at its upper confidence limit",
}
_OFTEN = 0.05  # a proportion of the trials


def sections(plan: PlanResult) -> list[Section]:
    """The answer first, and the paragraph for a protocol last."""
    prose = Prose(plan.assumed, plan=plan)
    answer = [f"Warning: {warning}" for warning in plan.warnings] + [_sample_size(plan, prose)]
    simulated = []
    if can_have_signal(plan.assumed, plan.planned.n_per_dose):
        answer += _error_rates(plan, prose)
        simulated = [
            Section("Power by scenario", [_powers(plan)]),
            Section("Minimum effective dose (MED)", _meds(plan)),
            Section("Sensitivity to the assumptions", _variations(plan)),
        ]
    return [
        Section("Sample size and power", answer),
        Section("Assumptions", _assumed(plan, prose)),
        *simulated,
        Section("Notes", plan.notes),
        Section("For the protocol", [protocol_paragraph(plan)]),
    ]


def _sample_size(plan: PlanResult, prose: Prose) -> str:
    total = f"{sum(plan.arm_sizes)} subjects in total"
    if plan.cages is not None:
        total += f", in {sum(plan.cages)} cages of {plan.assumed.study.features.cage_size}"
    text = f"{plan.planned.n_per_dose} per dose, {total}: {prose.say('protocol.arms')}."
    return f"{text} {prose.say('protocol.balance')}".strip()


def _error_rates(plan: PlanResult, prose: Prose) -> list[str]:
    planned, study, rate = plan.planned, plan.assumed.study, plan.type_i_error
    verb = "reaches" if planned.power >= study.target_power else "falls short of"
    power = (
        f"The power is {planned.power:.3f} ± {planned.error:.3f} {prose.say('protocol.scope')}, "
        f"which {verb} the target of {study.target_power:g}."
    )
    if (below := plan.below) is not None:
        power += f" At {below.n_per_dose} per dose it is {below.power:.3f} ± {below.error:.3f}."
        if not can_have_signal(plan.assumed, below.n_per_dose):
            power += f" There, {why_no_signal(prose, below.n_per_dose)}."
    elif plan.searched:
        power += " No smaller trial of this design can be analysed."
    cause = "sigma differs between arms"
    if not plan.assumed.has_common_end:
        cause = "follow-up differs between subjects"
    exactness = f"The test can be approximate, because {cause}."
    if plan.assumed.is_exact:
        exactness = "The test is exact, so the true rate is at most that level."
    return [
        f"{power} Each ± is a Monte Carlo standard error.",
        f"The simulated type I error rate is {rate.value:.3f} ± {rate.error:.3f}, at a one-sided "
        f"significance level of {study.procedure.alpha:g}. {exactness}",
    ]


def _assumed(plan: PlanResult, prose: Prose) -> list[str]:
    distribution = prose.say("protocol.times")
    conduct = (prose.say(f"protocol.{block}") for block in ("grouping", "follow_up", "inspections"))
    return [
        f"{distribution[0].upper()}{distribution[1:]}.",
        _control(plan, prose),
        f"The maximum effect is {prose.say('protocol.effect')}.",
        " ".join(filter(None, conduct)),
        *([] if plan.pilot is None else [_pilot(plan.pilot)]),
    ]


def _control(plan: PlanResult, prose: Prose) -> str:
    control = plan.control
    points = [
        f"{control.survival(time):.0%} at {prose.when(time)}" for time in control.usual_times()
    ]
    text = f"Compare with your experience: the survival of the control is {listed(points)}."
    if control.sd == math.inf:
        return text
    whose = "the times of those that die" if control.known.survivors else "its times"
    return f"{text} The standard deviation of {whose} is {prose.duration(number(control.sd))}."


def _pilot(pilot: Pilot) -> str:
    lower, upper = map(number, pilot.sigma_interval)
    text = (
        f"The pilot has {pilot.subjects} subjects and {pilot.events} events. It gives sigma = "
        f"{number(pilot.sigma)}, with a 95% confidence interval (CI) of {lower} to {upper}."
    )
    if pilot.control_median is not None and pilot.control_median_interval is not None:
        lower, upper = map(number, pilot.control_median_interval)
        median = with_unit(number(pilot.control_median), pilot.time_unit)
        text += f" The median at its lowest dose is {median} (95% CI {lower} to {upper})."
    if pilot.cage_correlation_interval is not None:
        low, high = pilot.cage_correlation_interval
        text += (
            f" The correlation within its {pilot.cages} cages is {pilot.cage_correlation:.2f} "
            f"(95% CI {low:.2f} to {high:.2f})."
        )
    return text


def _powers(plan: PlanResult) -> TextTable:
    header = ["scenario", "power", "mean events", "P(an arm has no events)", "P(fit fails)"]
    if plan.below is not None:
        header.insert(2, f"at {plan.below.n_per_dose} per dose")
    rows = []
    for name, power in (plan.planned.powers | plan.flat).items():
        row = [name, f"{power.value:.3f} ± {power.error:.3f}", f"{sum(power.events):.1f}"]
        row += [f"{power.arm_without_events:.1%}", f"{power.not_analysed:.1%}"]
        if plan.below is not None:
            below = plan.below.powers.get(name)
            row.insert(2, "" if below is None else f"{below.value:.3f}")
        rows.append(row)
    return TextTable(header, rows)


def _meds(plan: PlanResult) -> list[str | TextTable]:
    if not plan.meds:
        return []
    header = ["scenario", "true MED", "median 95% confidence limits", "P(upper limit in range)"]
    rows = [
        [scenario.name, number(scenario.truth.med), *_precision(plan, scenario.name)]
        for scenario in plan.assumed.rising
        if scenario.truth.med is not None
    ]
    remark = "Among trials with a signal. The trial is powered for the test, not for the MED."
    return [remark, TextTable(header, rows)]


def _precision(plan: PlanResult, scenario: str) -> list[str]:
    if (med := plan.meds[scenario]) is None:
        return ["too few trials with a signal", ""]
    low, high = med.interval
    upper = f"above {plan.assumed.study.doses[-1]:g}" if math.isinf(high) else number(high)
    return [f"{number(low)} to {upper}", f"{med.upper_in_range:.0%}"]


def _variations(plan: PlanResult) -> list[str | TextTable]:
    header, rows = ["assumption", "sigma", f"power at {plan.planned.n_per_dose} per dose"], []
    if plan.searched:
        header += ["n per dose needed", "subjects"]
    for variation in plan.variations:
        sigma = plan.assumed.study.survival.sigma * variation.change.sigma
        title = _CHANGES[variation.change.code].format(variation.change.correlation)
        row = [title, number(sigma), f"{variation.power:.2f}"]
        rows.append(row + _needed(plan, variation))
    remark = (
        "A larger sigma keeps the control median and the time ratio, so the hazard ratio is closer "
        "to 1. The effect is the log time ratio. Standard errors are 0.01 for power"
    )
    remark += " and about 3% for n." if plan.searched else "."
    return [remark, TextTable(header, rows)]


def _needed(plan: PlanResult, variation: Variation) -> list[str]:
    if not plan.searched:
        return []
    n, study = variation.n_per_dose, plan.assumed.study
    if n is None:
        return [f"none up to {plan.assumed.sizes[-1]}", ""]
    return [str(n), str(sum(study.arm_sizes(n)))]


def list_notes(assumed: Assumptions, planned: SampleSize, flat: Mapping[str, Power]) -> list[str]:
    """The notes on the design, how to record the trial, and any warnings."""
    sizes = assumed.study.arm_sizes(planned.n_per_dose)
    notes = [*assumed.notes, *_recording(assumed, sum(sizes))]
    if assumed.covariates:
        notes.append(
            "Each covariate is simulated as a normal variable with no effect, so sigma should "
            "describe the residual variability after adjustment."
        )
    if assumed.design.strata:
        notes.append(
            "The strata are simulated with no effect on survival, so sigma should describe the "
            "variability within a stratum."
        )
    return notes + _warnings(assumed, planned, flat)


def _recording(assumed: Assumptions, subjects: int) -> list[str]:
    """What `analyze` must be told, to draw the conclusion that was simulated."""
    rule = assumed.rule
    if rule.events is not None or rule.event_share is not None:
        event = rule.events or max(math.floor((rule.event_share or 0) * subjects + 0.5), 1)
        limit = "" if rule.time is None else f" --censor-time {rule.time:g}"
        return [f"Analyse the trial with --stop-after {event}{limit}."]
    if rule.dropout is None and not assumed.has_common_end:
        return ["Record each subject's planned end of follow-up in a column censor_time."]
    return []


def _warnings(assumed: Assumptions, planned: SampleSize, flat: Mapping[str, Power]) -> list[str]:
    warnings, powers, alpha = [], planned.powers, assumed.study.procedure.alpha
    name = max(powers, key=lambda name: powers[name].not_analysed)
    if can_have_signal(assumed, planned.n_per_dose) and powers[name].not_analysed > _OFTEN:
        remedy = "the strategy Firth and long follow-up to a fixed time"
        if assumed.study.features.inspect_every is not None:
            remedy = "frequent inspections and long follow-up"
        warnings.append(
            f"In the scenario {name}, {powers[name].not_analysed:.0%} of the trials get no fit, "
            f"and so only a rank test. They count as not significant. This is rarest with {remedy}."
        )
    name = max(powers, key=lambda name: powers[name].arm_without_events)
    if powers[name].arm_without_events > 4 * _OFTEN:
        warnings.append(
            f"In the scenario {name}, {powers[name].arm_without_events:.0%} of the trials have an "
            "arm without events, whose median then has only a lower confidence limit. Longer "
            "follow-up would make this rarer."
        )
    for name, rate in flat.items():
        if not assumed.is_exact and rate.value > alpha + 2.5 * rate.error:
            warnings.append(
                f"In the flat scenario {name}, the type I error rate is {rate.value:.3f}, above "
                f"the significance level of {alpha:g}. The test is exact only if follow-up ends "
                "at the same time for all subjects, and all arms have one distribution of times."
            )
    return warnings
