"""A finished plan."""

import math
from dataclasses import dataclass

from mcpmod.trials.planning.control import Control
from mcpmod.trials.planning.pilot import Pilot
from mcpmod.trials.planning.power import MedPrecision, Power
from mcpmod.trials.settings.planning import Assumptions


@dataclass(frozen=True)
class SampleSize:
    """A sample size with its power."""

    n_per_dose: int
    powers: dict[str, Power]  # by scenario
    over: str  # worst or mean

    @property
    def weakest(self) -> str:
        """The scenario with the lowest power."""
        return min(self.powers, key=lambda name: self.powers[name].value)

    @property
    def power(self) -> float:
        """The power that is to reach the target."""
        if self.over == "worst":
            return self.powers[self.weakest].value
        return round(sum(power.value for power in self.powers.values()) / len(self.powers), 12)

    @property
    def error(self) -> float:
        """Its Monte Carlo standard error."""
        if self.over == "worst":
            return self.powers[self.weakest].error
        return math.hypot(*(power.error for power in self.powers.values())) / len(self.powers)


@dataclass(frozen=True)
class Change:
    """A departure from the assumptions. The control median is held fixed."""

    code: str
    sigma: float = 1.0  # a multiple of the assumed σ
    effect: float = 1.0  # a multiple of the assumed effect on log time
    correlation: float | None = None  # in place of the assumed one, between cage mates


@dataclass(frozen=True)
class Variation:
    """The sensitivity of the plan to such a change."""

    change: Change
    power: float  # at the planned sample size
    n_per_dose: int | None  # None if the sample size was given, or none is large enough


@dataclass(frozen=True)
class PlanResult:
    """All that is shown."""

    assumed: Assumptions
    control: Control
    searched: bool  # False if the sample size was given
    planned: SampleSize
    below: SampleSize | None  # one step smaller, if that was searched and can be run
    flat: dict[str, Power]  # by scenario: the type I error rate
    meds: dict[str, MedPrecision | None]
    variations: list[Variation]
    pilot: Pilot | None
    warnings: list[str]  # which stand beside the answer
    notes: list[str]
    seed: int

    @property
    def arm_sizes(self) -> tuple[int, ...]:
        """The subjects in each arm."""
        return self.assumed.study.arm_sizes(self.planned.n_per_dose)

    @property
    def cages(self) -> tuple[int, ...] | None:
        """The cages in each arm, if doses go to cages."""
        size = self.assumed.study.features.cage_size
        return None if size is None else tuple(subjects // size for subjects in self.arm_sizes)

    @property
    def type_i_error(self) -> Power:
        """The largest rejection rate under a flat curve."""
        return max(self.flat.values(), key=lambda power: power.value)
