"""What the reader of a plan should know beyond its numbers."""

import math
from collections.abc import Mapping

from mcpmod.planning.power import Power
from mcpmod.planning.result import Size
from mcpmod.settings.planning import Assumptions

_OFTEN = 0.05  # a share of the trials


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
