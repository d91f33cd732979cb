"""The true curves and the candidates of a study, in numbers: the content of Table 1."""

from collections.abc import Iterator, Mapping
from typing import Any

from mcpmod.errors import InputError
from mcpmod.studies.settings.config import by_name
from mcpmod.studies.settings.study import Study
from mcpmod.studies.settings.truth import Truth


def describe_studies(studies: Mapping[str, Study]) -> dict[str, Any]:
    """What the figures and tables need to know of each study beyond its settings, by name."""
    described = {}
    for name, combinations in by_name(studies).items():
        first = combinations[0]
        described[name] = describe_study(first)
        has_truth = any(s.truth.med is not None for each in combinations for s in each.scenarios)
        described[name]["has_med"] = has_truth and any(p.has_mod_step for p in first.procedures)
        if first.custom:
            described[name]["code"] = {key: each.digest for key, each in first.custom.items()}
        if first.swept:
            described[name]["sweep"] = {
                each.label: {"swept": each.swept} | describe_study(each) for each in combinations
            }
    return described


def describe_study(study: Study) -> dict[str, Any]:
    """The same for one combination of a sweep."""
    return {
        "max_effect": study.survival.max_effect.log_time(study.survival.sigma),
        "delta": study.procedure.delta,
        "rules": [rule.label for rule in study.censoring],
        "curves": list(_curves(study)),
    }


def _curves(study: Study) -> Iterator[dict[str, Any]]:
    """Each scenario, and then each candidate that is the truth of none."""
    for scenario in study.scenarios:
        numbers = _in_numbers(scenario.truth, scenario.statements)
        yield {"name": scenario.name, "scenario": True, "flat": scenario.flat} | numbers
    taken = {scenario.candidate for scenario in study.scenarios}
    for candidate in study.procedure.candidates:
        if candidate.name in taken:
            continue
        try:
            truth = study.survival.true_curve(candidate)
            numbers = _in_numbers(truth, study.statements[candidate.name])
        except InputError:  # a guess that only falls has no scale, but is a valid contrast
            shape = candidate.shape.name
            numbers = {"shape": shape, "statements": [], "parameters": {}, "med": None}
        yield {"name": candidate.name, "scenario": False} | numbers


def _in_numbers(truth: Truth, statements: tuple[str, ...]) -> dict[str, Any]:
    """A row of Table 1. Its e0 is the intercept, which need not be the value at the control."""
    curve, parameters = truth.curve, {"e0": truth.control}
    if curve is not None:
        e0 = truth.control - truth.slope * float(curve.standard(curve.doses[0], *curve.theta))
        parameters = curve.name_parameters(truth.means(curve.doses), e0, truth.slope, *curve.theta)
    return {
        "shape": truth.shape,
        "statements": list(statements),
        "parameters": parameters,
        "med": truth.med,
    }
