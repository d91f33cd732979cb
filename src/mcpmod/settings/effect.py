"""The size of an effect, on the scale that the user named."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from mcpmod.errors import InputError
from mcpmod.settings.problems import Settings


@dataclass(frozen=True)
class Effect:
    """A size without a sign: `direction` gives that. A hazard ratio may be either way up."""

    scale: Literal["hazard_ratio", "time_ratio", "log_time"]
    value: float

    def log_time(self, sigma: Any) -> Any:
        """The size on log time, for one σ or an array of them."""
        if self.scale == "log_time":
            return abs(self.value)
        if self.scale == "time_ratio":
            return abs(math.log(self.value))
        return sigma * abs(math.log(self.value))

    def stated(self) -> dict[str, float]:
        """The effect in the user's words."""
        return {self.scale: self.value}


def read_effect(written: Settings, direction: str) -> Effect:
    """Check that an effect is one, and does not contradict the direction."""
    ((scale, value),) = written.items()
    effect = Effect(scale, value)  # type: ignore[arg-type]
    none = 0 if scale == "log_time" else 1
    if value == none:
        raise InputError("That is no effect. For a flat curve, use {shape: constant}.")
    if scale != "hazard_ratio" and value < none and direction == "increasing":
        raise InputError("That shortens survival, so set 'direction: decreasing'.")
    return effect
