"""A plan as text for a terminal."""

import math

from mcpmod.planning.pilot import Pilot
from mcpmod.planning.precision import MedPrecision
from mcpmod.planning.protocol import protocol_paragraph
from mcpmod.planning.result import Plan, Variation
from mcpmod.planning.wording import arms, effect, follow_up, scope, times
from mcpmod.presentation.document import Section, Table, render
from mcpmod.presentation.numbers import number

_CHANGES = {
    "sigma_larger": "sigma is a fifth larger",
    "effect_smaller": "the effect is a fifth smaller",
    "pilot_sigma_lower": "sigma is at the pilot's lower limit",
    "pilot_sigma_upper": "sigma is at the pilot's upper limit",
}


def as_text(plan: Plan) -> str:
    """The answer first, and the paragraph for a protocol last."""
    return render(
        [
            Section("Plan", _answer(plan)),
            Section("Assumed", _assumed(plan)),
            Section("Power by scenario", [_powers(plan)]),
            Section("Minimum effective dose (MED)", _meds(plan)),
            Section("If the assumptions are wrong", _variations(plan)),
            Section("Notes", plan.notes),
            Section("For the protocol", [protocol_paragraph(plan)]),
        ]
    )


def _answer(plan: Plan) -> list[str]:
    planned, study, size = plan.planned, plan.assumed.study, plan.test_size
    verb = "reaches" if planned.power >= study.target_power else "falls short of"
    power = (
        f"The power is {planned.power:.3f} ± {planned.error:.3f} {scope(plan)}, which {verb} the "
        f"target of {study.target_power:g}."
    )
    if (below := plan.below) is not None:
        power += f" At {below.n_per_dose} per dose it is {below.power:.3f} ± {below.error:.3f}."
    elif plan.searched:
        power += " No smaller trial of this design can be analysed."
    sentences = [
        f"{planned.n_per_dose} per dose, {sum(plan.arm_sizes)} subjects in all: {arms(plan)}.",
        power,
        f"The size of the test is {size.value:.3f} ± {size.error:.3f}, at a one-sided alpha of "
        f"{study.procedure.alpha:g}. {_exactness(plan)}",
        "Each ± is a Monte Carlo standard error.",
    ]
    return sentences


def _exactness(plan: Plan) -> str:
    if plan.assumed.has_common_end:
        return "The test is exact, so its true size is at most alpha."
    return "As follow-up differs by subject, the test can be approximate."


def _assumed(plan: Plan) -> list[str]:
    law = times(plan)
    sentences = [
        f"{law[0].upper()}{law[1:]}.",
        f"The largest effect is {effect(plan)}.",
        follow_up(plan.assumed.rule),
    ]
    if plan.pilot is not None:
        sentences.append(_pilot(plan.pilot))
    return sentences


def _pilot(pilot: Pilot) -> str:
    lower, upper = map(number, pilot.sigma_interval)
    text = (
        f"The pilot has {pilot.subjects} subjects and {pilot.events} events. Its sigma is "
        f"{number(pilot.sigma)} (95% interval {lower} to {upper})"
    )
    if pilot.control_median is None or pilot.control_median_interval is None:
        return f"{text}."
    lower, upper = map(number, pilot.control_median_interval)
    median = f"{number(pilot.control_median)} {pilot.time_unit}".strip()
    return f"{text}, and the median at its lowest dose is {median} ({lower} to {upper})."


def _powers(plan: Plan) -> Table:
    head = ["scenario", "power", "expected events", "an arm has none", "not analysed"]
    if plan.below is not None:
        head.insert(2, f"at {plan.below.n_per_dose} per dose")
    rows = [head]
    for name, own in (plan.planned.powers | plan.flat).items():
        row = [name, f"{own.value:.3f} ± {own.error:.3f}", f"{sum(own.events):.1f}"]
        row += [f"{own.arm_without_events:.1%}", f"{own.not_analysed:.1%}"]
        if plan.below is not None:
            below = plan.below.powers.get(name)
            row.insert(2, "" if below is None else f"{below.value:.3f}")
        rows.append(row)
    return Table(head, rows[1:])


def _meds(plan: Plan) -> list[str | Table]:
    if not plan.meds:
        return []
    rows = [["scenario", "true MED", "typical 95% interval", "upper limit within the doses"]]
    for scenario in plan.assumed.rising:
        true = number(scenario.truth.med or 0)
        rows.append([scenario.name, true, *_precision(plan.meds[scenario.name])])
    remark = (
        "Among trials with a signal. The size is chosen to find a signal, not to place the MED."
    )
    return [Table(rows[0], rows[1:]), remark]


def _precision(med: MedPrecision | None) -> list[str]:
    if med is None:
        return ["too few signals", ""]
    low, high = med.interval
    upper = "past the top dose" if math.isinf(high) else number(high)
    return [f"{number(low)} to {upper}", f"{med.bounded:.0%}"]


def _variations(plan: Plan) -> list[str | Table]:
    rows = [["if", "sigma", f"power at {plan.planned.n_per_dose} per dose"]]
    if plan.searched:
        rows[0] += ["n per dose needed", "subjects"]
    for own in plan.variations:
        sigma = plan.assumed.study.survival.sigma * own.change.sigma
        row = [_CHANGES[own.change.code], number(sigma), f"{own.power:.2f}"]
        rows.append(row + _needed(plan, own))
    remark = (
        "Another sigma keeps the control median and the time ratio, so more spread is a weaker "
        "hazard ratio. The effect shrinks on log time. These powers have a standard error of 0.01"
    )
    remark += ", and the sizes one of about 3%." if plan.searched else "."
    return [Table(rows[0], rows[1:]), remark]


def _needed(plan: Plan, variation: Variation) -> list[str]:
    if not plan.searched:
        return []
    n, study = variation.n_per_dose, plan.assumed.study
    if n is None:
        return [f"none up to {plan.assumed.sizes[-1]}", ""]
    return [str(n), str(sum(study.arm_sizes(n)))]
