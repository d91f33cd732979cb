"""A plan as text, with the notes on it."""

import math
from collections.abc import Mapping

from mcpmod.planning.pilot import Pilot
from mcpmod.planning.power import MedPrecision, Power
from mcpmod.planning.protocol import arms, effect, follow_up, protocol_paragraph, scope, times
from mcpmod.planning.result import Plan, Size, Variation
from mcpmod.presentation.document import Section, Table, render
from mcpmod.presentation.numbers import number
from mcpmod.settings.planning import Assumptions

_CHANGES = {
    "sigma_larger": "sigma is a fifth larger",
    "effect_smaller": "the effect is a fifth smaller",
    "pilot_sigma_lower": "sigma is at the pilot's lower limit",
    "pilot_sigma_upper": "sigma is at the pilot's upper limit",
}
_OFTEN = 0.05  # a share of the trials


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
    return [
        f"{planned.n_per_dose} per dose, {sum(plan.arm_sizes)} subjects in all: {arms(plan)}.",
        power,
        f"The size of the test is {size.value:.3f} ± {size.error:.3f}, at a one-sided alpha of "
        f"{study.procedure.alpha:g}. {_exactness(plan)}",
        "Each ± is a Monte Carlo standard error.",
    ]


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


def list_notes(assumed: Assumptions, planned: Size, flat: Mapping[str, Power]) -> list[str]:
    """The design's own notes, how to record the trial, and any doubts."""
    sizes = assumed.study.arm_sizes(planned.n_per_dose)
    notes = [*assumed.notes, *_recording(assumed, sum(sizes))]
    if assumed.covariates:
        notes.append(
            "The covariates are simulated as one number each, without an effect. So sigma should "
            "be the spread that is left once they are allowed for."
        )
    return notes + _doubts(assumed, planned, flat)


def _recording(assumed: Assumptions, subjects: int) -> list[str]:
    """What `analyze` must be told, to draw the conclusion that was simulated."""
    rule = assumed.rule
    if rule.events is not None or rule.event_share is not None:
        event = rule.events or max(math.floor((rule.event_share or 0) * subjects + 0.5), 1)
        limit = "" if rule.time is None else f" --censor-time {rule.time:g}"
        return [f"Analyse the trial with --stop-after {event}{limit}."]
    if rule.dropout is None and not assumed.has_common_end:
        return ["Record how long each subject could have been followed, in a column censor_time."]
    return []


def _doubts(assumed: Assumptions, planned: Size, flat: Mapping[str, Power]) -> list[str]:
    doubts, powers, alpha = [], planned.powers, assumed.study.procedure.alpha
    sizes = assumed.study.arm_sizes(planned.n_per_dose)
    ways = math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))
    if ways < 1 / alpha:
        doubts.append(
            f"The doses can be assigned in only {ways} ways, so no p-value can be as small as "
            f"{alpha:g}. The trial needs more subjects."
        )
    name = max(powers, key=lambda name: powers[name].not_analysed)
    if powers[name].not_analysed > _OFTEN:
        doubts.append(
            f"In the scenario {name}, {powers[name].not_analysed:.0%} of the trials cannot be "
            "analysed, and count as misses. Longer follow-up to a fixed time, with the strategy "
            "Firth, has the fewest."
        )
    name = max(powers, key=lambda name: powers[name].arm_without_events)
    if powers[name].arm_without_events > 4 * _OFTEN:
        doubts.append(
            f"In the scenario {name}, {powers[name].arm_without_events:.0%} of the trials have an "
            "arm without events, whose survival is then bounded from one side only. Longer "
            "follow-up would mend that."
        )
    for name, size in flat.items():
        if not assumed.has_common_end and size.value > alpha + 2.5 * size.error:
            doubts.append(
                f"In the flat scenario {name} the test finds a signal in {size.value:.3f} of the "
                f"trials, which is more than alpha, {alpha:g}. It is exact only where all arms "
                "share one end of follow-up."
            )
    return doubts
