"""A plan as plain values that JSON can hold. docs/plan.md describes each key."""

from dataclasses import asdict
from typing import Any

from mcpmod.planning.power import Power
from mcpmod.planning.protocol import protocol_paragraph
from mcpmod.planning.result import Plan, Size
from mcpmod.presentation.numbers import finite

FORMAT = 1


def as_plain(plan: Plan) -> dict[str, Any]:
    """None stands for what does not exist or is infinite."""
    study = plan.assumed.study
    scenarios = {name: _scenario(own) for name, own in (plan.planned.powers | plan.flat).items()}
    for scenario in plan.assumed.rising:
        if scenario.name in plan.meds:
            precision = plan.meds[scenario.name]
            known = {} if precision is None else asdict(precision)
            med = {"true": scenario.truth.med, "interval": None, "bounded": None, "trials": None}
            scenarios[scenario.name]["med"] = med | known
    variations = {
        own.change.code: {
            "sigma": study.survival.sigma * own.change.sigma,
            "effect_factor": own.change.effect,
            "power": own.power,
            "n_per_dose": own.n_per_dose,
        }
        for own in plan.variations
    }
    arms = zip(study.doses, plan.arm_sizes, strict=True)
    return finite(
        {
            "format": FORMAT,
            **_size(plan, plan.planned),
            "arms": [{"dose": dose, "subjects": subjects} for dose, subjects in arms],
            "searched": plan.searched,
            "target_power": study.target_power,
            "power_over": plan.assumed.power_over,
            "below": None if plan.below is None else _size(plan, plan.below),
            "size": plan.test_size.value,
            "size_error": plan.test_size.error,
            "scenarios": scenarios,
            "variations": variations,
            "pilot": None if plan.pilot is None else asdict(plan.pilot),
            "design": plan.assumed.describe(),
            "seed": plan.seed,
            "notes": plan.notes,
            "protocol": protocol_paragraph(plan),
        }
    )


def _size(plan: Plan, size: Size) -> dict[str, Any]:
    return {
        "n_per_dose": size.n_per_dose,
        "subjects": sum(plan.assumed.study.arm_sizes(size.n_per_dose)),
        "power": {name: own.value for name, own in size.powers.items()},
        "power_error": {name: own.error for name, own in size.powers.items()},
        "overall_power": size.power,
        "overall_power_error": size.error,
    }


def _scenario(power: Power) -> dict[str, Any]:
    return {
        "signal": power.value,
        "signal_error": power.error,
        "events": sum(power.events),
        "events_by_arm": power.events,
        "arm_without_events": power.arm_without_events,
        "not_analysed": power.not_analysed,
        "trials": power.trials,
        "tested": power.tested,
        "med": None,
    }
