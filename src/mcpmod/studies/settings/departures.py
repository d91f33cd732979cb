"""Ways in which the true survival times depart from one distribution with one σ."""

from collections.abc import Sequence

from mcpmod.errors import InputError
from mcpmod.studies.population import CensoringRule, Departures
from mcpmod.studies.settings.problems import Settings

# What a scenario may say beside its curve.
TIME_KEYS = "distribution", "lag", "survivors", "sigma_by_arm", "survivors_by_arm"


def read_departures(scenario: Settings, study: Settings) -> Departures:
    """Those of a scenario, which overrides its study."""
    arms, both = len(study["doses"]), {**study, **scenario}
    for key in ("sigma_by_arm", "survivors_by_arm"):
        if key in scenario and len(scenario[key]) != arms:
            raise InputError(f"{key} needs one value for each of the {arms} doses.")
    if {"survivors", "survivors_by_arm"} <= scenario.keys():
        raise InputError("survivors and survivors_by_arm exclude each other. Give one.")
    survivors = scenario.get("survivors_by_arm", [both.get("survivors", 0)] * arms)
    sigmas = scenario.get("sigma_by_arm", [study["sigma"]] * arms)
    if both["distribution"] == "gompertz" and max(sigmas) > 1:
        raise InputError(
            f"No Gompertz times vary as much as Weibull times with sigma {max(sigmas):g}. "
            "Give a sigma of at most 1, or another distribution."
        )
    return Departures(
        lag=both.get("lag") or None,
        survivors=tuple(survivors) if any(survivors) else None,
        sigma_by_arm=None if set(sigmas) == {study["sigma"]} else tuple(sigmas),
    )


def check_departures(
    departures: Departures, shortest_median: float, rules: Sequence[CensoringRule]
) -> None:
    """Refuse those that the medians or the censoring rules contradict."""
    if departures.lag is not None and departures.lag >= shortest_median * (1 - 1e-9):
        raise InputError(
            f"lag is {departures.lag:g}, but must be below the median of every arm. "
            f"The lowest is {shortest_median:.3g}."
        )
    endless = [rule.label for rule in rules if rule.time is None]
    if departures.survivors and endless:
        raise InputError(
            f"With survivors, a trial under the censoring rule {endless[0]} might never end. "
            "Give every rule a time, as in 'censoring: [{time: 12}]'."
        )
