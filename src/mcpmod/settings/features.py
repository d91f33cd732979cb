"""What a simulated trial may have beyond doses and times, for `validation`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from mcpmod.settings.censoring import CensoringRule
from mcpmod.settings.problems import Settings


@dataclass(frozen=True)
class Features:
    """docs/validation.md describes each key. None is a feature that the trials lack."""

    covariate_effect: float | None = None
    litter_sd: float | None = None
    cage_size: int | None = None
    cage_correlation: float | None = None
    inspect_every: float | None = None
    lag: float | None = None
    survivors: float | None = None
    survivors_by_arm: tuple[float, ...] | None = None
    control_survivors: int | None = None

    @property
    def has_survivors(self) -> bool:
        """Whether some subjects never have the event."""
        return bool(self.survivors or self.survivors_by_arm or self.control_survivors)


def read_features(written: Settings) -> Features:
    """Those of a study's settings."""
    values = {field.name: written.get(field.name) for field in fields(Features)}
    if values["survivors_by_arm"] is not None:
        values["survivors_by_arm"] = tuple(values["survivors_by_arm"])
    return Features(**values)


def check_features(
    features: Features,
    arms: Sequence[Sequence[int]],
    rules: Sequence[CensoringRule],
    strategies: Sequence[str],
    shortest_median: float,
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
    if features.inspect_every is not None:
        if any(rule.stated().keys() != {"time"} for rule in rules):
            problems.append("inspect_every needs censoring rules of the form {time: 8}.")
        if list(strategies) != ["MLE"]:
            problems.append("inspect_every needs 'strategies: [MLE]'.")
    if features.lag is not None and features.lag >= shortest_median:
        problems.append(f"lag must be below every arm's median, the lowest {shortest_median:.3g}.")
    if features.has_survivors and any(rule.time is None for rule in rules):
        problems.append("censoring needs a time, such as {time: 90}, if some subjects never die.")
    if features.survivors and features.survivors_by_arm:
        problems.append("survivors and survivors_by_arm exclude each other. Give one.")
    if features.survivors_by_arm and len(features.survivors_by_arm) != len(arms[0]):
        problems.append(f"survivors_by_arm needs one value for each of the {len(arms[0])} doses.")
    if (features.control_survivors or 0) >= min(sizes[0] for sizes in arms) > 0:
        problems.append("control_survivors must be fewer than the subjects of the control.")
    return problems
