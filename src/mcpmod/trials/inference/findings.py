"""What the checks of a trial find."""

from dataclasses import dataclass

from mcpmod.arrays import Flags

LEVEL = 0.02  # of each check


@dataclass(frozen=True, eq=False)
class Diagnostic:
    """A check that failed. The codes are those of the warnings."""

    code: str
    value: float  # a p-value; for `heavy_ties`, the probability of a tie


@dataclass(frozen=True, eq=False)
class Downturn(Diagnostic):
    """Survival rises with dose, and then falls to that of the control or below."""

    helps: Flags  # by arm
    harms: Flags


@dataclass(frozen=True, eq=False)
class EarlyDeaths(Diagnostic):
    """A few events long before all others."""

    subjects: Flags
