"""The true curves and the candidates of a study, in numbers: the content of Table 1."""

from collections.abc import Iterator
from typing import Any

from mcpmod.dose.candidates import read_candidates
from mcpmod.dose.shapes import Interpolation
from mcpmod.errors import InputError
from mcpmod.settings.meaning import (
    Settings,
    censoring_label,
    censoring_rule,
    log_effect,
    true_curve,
)


def describe_study(study: Settings) -> dict[str, Any]:
    """What the figures and tables need to know of a study beyond its settings."""
    scale = study["sigma"], study["direction"]
    return {
        "max_effect": log_effect(study["max_effect"], *scale),
        "delta": log_effect(study["delta"], *scale),
        "rules": [censoring_label(censoring_rule(item)) for item in study["censoring"]],
        "curves": list(_curves(study)),
    }


def _curves(study: Settings) -> Iterator[dict[str, Any]]:
    """Each scenario, and then each candidate that is the truth of none."""
    names = [c.name for c in read_candidates(study["candidates"], study["doses"])]
    specs = dict(zip(names, study["candidates"], strict=True))
    for name, scenario in study["scenarios"].items():
        spec = specs[str(scenario["candidate"])] if "candidate" in scenario else scenario
        yield {"name": name, "scenario": True} | _in_numbers(study, scenario, spec)
    for name, spec in specs.items():
        if all(str(scenario.get("candidate")) != name for scenario in study["scenarios"].values()):
            try:
                yield {"name": name, "scenario": False} | _in_numbers(
                    study, {"candidate": name}, spec
                )
            except InputError:  # a guess that only falls has no scale, but is a valid contrast
                blank: dict[str, Any] = {"statements": [], "parameters": {}, "med": None}
                yield {"name": name, "scenario": False, "shape": spec["shape"]} | blank


def _in_numbers(study: Settings, scenario: Settings, spec: Settings) -> dict[str, Any]:
    truth = true_curve(study, scenario)
    curve, parameters = truth.curve, {"e0": truth.control}
    if curve is not None and curve.shape is Interpolation:
        parameters = {
            f"at {d:g}": y for d, y in zip(curve.doses, truth.means(study["doses"]), strict=True)
        }
    elif curve is not None:
        e0 = truth.control - truth.slope * float(curve.standard(curve.doses[0], *curve.theta))
        parameters = curve.name_parameters(e0, truth.slope, *curve.theta)
    statements = spec.get("statements", [])
    return {
        "shape": curve.shape.name if curve else "constant",
        "statements": [statements] if isinstance(statements, str) else statements,
        "parameters": parameters,
        "med": truth.med,
    }
