"""Effect sizes, and the true dose-response curves that a study simulates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcpmod.errors import InputError
from mcpmod.methods.curves.candidates import SIGNS, Candidate
from mcpmod.methods.survival.effect import Effect
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.studies.settings.problems import Settings


def read_effect(written: Settings, direction: str, *, may_be_none: bool = False) -> Effect:
    """Check that an effect is one, and does not contradict the direction."""
    ((scale, value),) = written.items()
    effect = Effect(scale, value)  # type: ignore[arg-type]
    no_effect = 0 if scale == "log_time" else 1
    if value == no_effect and not may_be_none:
        raise InputError("That means no effect. For a flat curve, use {shape: constant}.")
    if scale != "hazard_ratio" and value < no_effect and direction == "increasing":
        raise InputError("That shortens survival, so set 'direction: decreasing'.")
    return effect


@dataclass(frozen=True)
class Truth:
    """A true dose-response curve on the scale of log λ."""

    curve: Candidate | None  # None if it is flat
    control: float
    slope: float  # the multiple of `curve.effect`
    med: float | None

    @property
    def shape(self) -> str:
        """The name of its shape."""
        return "constant" if self.curve is None else self.curve.shape.name

    def means(self, doses: Sequence[float]) -> tuple[float, ...]:
        """log λ at each dose."""
        effects = np.zeros(len(doses)) if self.curve is None else self.curve.effect(doses)
        return tuple((self.control + self.slope * effects).tolist())


@dataclass(frozen=True)
class Survival:
    """What scales a shape into a true curve."""

    sigma: float
    control_median: float
    direction: str
    max_effect: Effect
    delta: Effect

    def true_curve(self, curve: Candidate | None) -> Truth:
        """The curve whose largest effect within the doses is `max_effect`, with any MED."""
        from scipy.optimize import brentq

        control = math.log(self.control_median) - self.sigma * LOG_MEDIAN
        largest, delta = self.max_effect.log_time(self.sigma), self.delta.log_time(self.sigma)
        if curve is None or largest == 0:
            return Truth(None, control, 0.0, None)
        grid = np.union1d(np.linspace(curve.doses[0], curve.doses[-1], 4001), curve.doses)
        effects = curve.effect(grid)
        if effects.max() <= 0:
            raise InputError("The curve never rises over the control; 'direction' gives the sign.")
        if largest > 50 * self.sigma:
            raise InputError(f"Its effect, {largest:.3g} on log time, is over 50 sigma. Lower it.")
        slope = SIGNS[self.direction] * largest / effects.max()
        if delta > largest:
            return Truth(curve, control, slope, None)
        # The MED lies between the last dose of the grid that is below Δ and the next.
        level = effects.max() * min(delta / largest, 1 - 1e-12)
        first = int(np.argmax(effects >= level))
        below, above = grid[first - 1], grid[first]
        med = brentq(lambda dose: curve.effect(dose) - level, below, above, xtol=1e-300)
        return Truth(curve, control, slope, med)

    def require_med(self) -> None:
        """Refuse an effect that falls short of Δ."""
        largest, delta = self.max_effect.log_time(self.sigma), self.delta.log_time(self.sigma)
        if delta > largest:
            raise InputError(
                f"The curve never reaches delta, {self.delta.stated()}: that is {delta:.3g} on log "
                f"time, and the largest effect is {largest:.3g}. Lower delta or raise max_effect."
            )
