"""The size of an effect on survival, on the scale that the user named."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from mcpmod.methods.survival.families import WEIBULL, Family

Ratio = Literal["hazard_ratio", "time_ratio"]


@dataclass(frozen=True)
class Effect:
    """A magnitude: `direction` gives the sign. A hazard ratio may be either way up."""

    scale: Literal["hazard_ratio", "time_ratio", "log_time"]
    value: float

    def log_time(self, sigma: Any) -> Any:
        """The size on log time, for one σ or an array of them."""
        if self.scale == "log_time":
            return abs(self.value)
        if self.scale == "time_ratio":
            return abs(math.log(self.value))
        return sigma * abs(math.log(self.value))

    def ratio(self, family: Family) -> Ratio:
        """The ratio to the control on which a model can express it."""
        on_hazard = self.scale == "hazard_ratio" and family is WEIBULL
        return "hazard_ratio" if on_hazard else "time_ratio"

    def in_family(self, family: Family, sigma: float, sign: float, at: float = 0.5) -> float:
        """The size on log time under any family, for longer (+1) or shorter (−1) survival.

        Only the Weibull has a constant hazard ratio. For another family, the effect is the one that
        changes the control's survival probability `at` as that ratio would: 0.5 to 0.71 for 2.
        """
        if self.scale != "hazard_ratio" or family is WEIBULL:
            return float(self.log_time(sigma))
        hazard_ratio = math.exp(-sign * self.log_time(1.0))
        survival = np.array([at, max(at**hazard_ratio, 1e-300)])
        control, changed = family.from_normal(-ndtri(survival))  # the quantiles of Z
        return sigma * abs(float(changed - control))

    def stated(self) -> dict[str, float]:
        """The effect in the user's words."""
        return {self.scale: self.value}
