"""How much a real trial is resampled."""

from dataclasses import dataclass
from numbers import Integral

from mcpmod.errors import InputError


@dataclass(frozen=True)
class Resampling:
    """The numbers of permutations and of bootstrap draws, and the seed of both."""

    permutations: int
    draws: int
    seed: int

    def __post_init__(self) -> None:
        check_count("permutations", self.permutations, 0, 10**7)
        check_count("draws", self.draws, 100, 10**5)
        check_count("seed", self.seed, 0, 2**63)


def check_count(name: str, value: object, least: int, most: int) -> None:
    """Refuse an argument that is no whole number within bounds."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(
            f"{name} is {value!r}, but must be a whole number from {least} to {most:,}."
        )
