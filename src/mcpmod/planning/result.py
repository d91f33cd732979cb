"""A finished plan."""

import math
from dataclasses import dataclass

from mcpmod.planning.pilot import Pilot
from mcpmod.planning.power import MedPrecision, Power
from mcpmod.settings.planning import Assumptions


@dataclass(frozen=True)
class Size:
    """The power of one size."""

    n_per_dose: int
    powers: dict[str, Power]  # by scenario
    over: str  # worst or mean

    @property
    def weakest(self) -> str:
        """The scenario with the least power."""
        return min(self.powers, key=lambda name: self.powers[name].value)

    @property
    def power(self) -> float:
        """The power that is to reach the target."""
        if self.over == "worst":
            return self.powers[self.weakest].value
        return round(sum(own.value for own in self.powers.values()) / len(self.powers), 12)

    @property
    def error(self) -> float:
        """Its Monte Carlo standard error."""
        if self.over == "worst":
            return self.powers[self.weakest].error
        return math.hypot(*(own.error for own in self.powers.values())) / len(self.powers)


@dataclass(frozen=True)
class Change:
    """Another truth than the assumed one. The control median stays."""

    code: str
    sigma: float = 1.0  # a multiple of the assumed σ
    effect: float = 1.0  # a multiple of the assumed effect on log time


@dataclass(frozen=True)
class Variation:
    """What such a change does."""

    change: Change
    power: float  # at the planned size
    n_per_dose: int | None  # None if the size was given, or none up to the limit is enough


@dataclass(frozen=True)
class Plan:
    """All that is shown."""

    assumed: Assumptions
    searched: bool  # False if the size was given
    planned: Size
    below: Size | None  # one fewer per dose, if that was searched and can be run
    flat: dict[str, Power]  # by scenario: the size of the test
    meds: dict[str, MedPrecision | None]
    variations: list[Variation]
    pilot: Pilot | None
    notes: list[str]
    seed: int

    @property
    def arm_sizes(self) -> tuple[int, ...]:
        """The subjects in each arm."""
        return self.assumed.study.arm_sizes(self.planned.n_per_dose)

    @property
    def test_size(self) -> Power:
        """The largest share of signals under a flat curve."""
        return max(self.flat.values(), key=lambda own: own.value)
