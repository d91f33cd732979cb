"""Reading and checking the `Features` of a design or of a validation study."""

import math
from collections.abc import Sequence
from dataclasses import fields

from mcpmod.studies.population import CensoringRule
from mcpmod.studies.settings.problems import Settings
from mcpmod.trials.features import Features
from mcpmod.trials.settings.recording import read_gaps, read_strata


def read_features(written: Settings) -> Features:
    """Those of a study's settings."""
    stated = {field.name: written.get(field.name) for field in fields(Features)}
    stated["inspect_every"] = read_gaps(written)
    if strata := read_strata(written):
        stated["strata"] = math.prod(map(len, strata.values()))
    return Features(**stated)


def check_features(
    features: Features,
    arms: Sequence[Sequence[int]],
    rules: Sequence[CensoringRule],
    strategies: Sequence[str],
) -> list[str]:
    """What is wrong with them, for trials with these arm sizes."""
    problems = []
    if features.litter_sd is not None and any(len(set(sizes)) > 1 for sizes in arms):
        problems.append(
            "litter_sd needs arms of one size, because a litter has one subject in each."
        )
    if (features.cage_size is None) != (features.cage_correlation is None):
        problems.append("cage_size and cage_correlation go together. Give both.")
    if features.cage_size is not None:
        if features.litter_sd is not None:
            problems.append("cage_size and litter_sd cannot be simulated together. Give one.")
        if min(map(min, arms)) <= features.cage_size:
            problems.append("cage_size leaves an arm with one cage. Lower it, or raise n_per_dose.")
    if (features.strata or 0) > min(map(min, arms)):
        problems.append("strata leaves an arm without one of its levels. Raise n_per_dose.")
    if features.inspect_every is not None:
        if any(rule.stated().keys() != {"time"} for rule in rules):
            problems.append("inspect_every needs censoring rules of the form {time: 8}.")
        if list(strategies) != ["MLE"]:
            problems.append("inspect_every needs 'strategies: [MLE]'.")
    if features.control_survivors and any(rule.time is None for rule in rules):
        problems.append("control_survivors needs censoring rules with a time, such as {time: 90}.")
    if (features.control_survivors or 0) >= min(sizes[0] for sizes in arms) > 0:
        problems.append("control_survivors must be fewer than the subjects of the control.")
    return problems
