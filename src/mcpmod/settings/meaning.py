"""From the user's words to numbers: effects, true curves, arm sizes and censoring rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.dose.candidates import SIGNS, Candidate, read_candidates, read_curve
from mcpmod.errors import InputError, suggest

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Truth:
    """A true dose-response curve on the scale of log λ."""

    curve: Candidate | None  # None if it is flat
    control: float
    slope: float  # the multiple of `curve.effect`
    med: float | None

    def means(self, doses: list[float]) -> tuple[float, ...]:
        """log λ at each dose."""
        effects = np.zeros(len(doses)) if self.curve is None else self.curve.effect(doses)
        return tuple((self.control + self.slope * effects).tolist())


def log_effect(effect: Settings, sigma: float, direction: str) -> float:
    """The size of an effect on log time. A hazard ratio may be given either way up."""
    ((scale, value),) = effect.items()
    size = value if scale == "log_time" else math.log(value)
    if size == 0:
        raise InputError("That is no effect. For a flat curve, use {shape: constant}.")
    if scale == "hazard_ratio":
        return sigma * abs(size)
    if size < 0 and direction == "increasing":
        raise InputError("That shortens survival, so set 'direction: decreasing'.")
    return abs(size)


def true_curve(study: Settings, scenario: Settings) -> Truth:
    """A scenario's curve, scaled so that its largest effect within the doses is the maximum."""
    from scipy.optimize import brentq

    sigma, direction, doses = study["sigma"], study["direction"], study["doses"]
    control = math.log(study["control_median"]) - sigma * math.log(math.log(2))
    curve = _scenario_curve(study, scenario)
    if curve is None:
        return Truth(None, control, 0.0, None)
    largest = log_effect(scenario.get("max_effect", study["max_effect"]), sigma, direction)
    delta = log_effect(study["delta"], sigma, direction)
    grid = np.union1d(np.linspace(doses[0], doses[-1], 4001), doses)
    effects = curve.effect(grid)
    if effects.max() <= 0:
        raise InputError("The curve never rises over the control; 'direction' gives the sign.")
    if largest > 50 * sigma:
        raise InputError(f"Its effect, {largest:.3g} on log time, is over 50 sigma. Lower it.")
    if delta > largest:
        raise InputError(
            f"The curve never reaches delta, {dict(study['delta'])}: that is {delta:.3g} on log "
            f"time, and the largest effect is {largest:.3g}. Lower delta or raise max_effect."
        )
    level = effects.max() * min(delta / largest, 1 - 1e-12)
    first = int(np.argmax(effects >= level))
    med = brentq(lambda dose: curve.effect(dose) - level, grid[first - 1], grid[first], xtol=1e-300)
    return Truth(curve, control, SIGNS[direction] * largest / effects.max(), med)


def _scenario_curve(study: Settings, scenario: Settings) -> Candidate | None:
    spec = {k: v for k, v in scenario.items() if k not in ("max_effect", "distribution")}
    if "candidate" not in spec and spec.get("shape") != "constant":
        return read_curve(spec, study["doses"], "truth")
    if len(spec) > 1:
        raise InputError("Beside a candidate or a constant, give only max_effect or distribution.")
    if "shape" in spec:
        return None
    candidates = {c.name: c for c in read_candidates(study["candidates"], study["doses"])}
    if str(spec["candidate"]) not in candidates:
        raise InputError(f"There is no such candidate. {suggest(spec['candidate'], candidates)}")
    return candidates[str(spec["candidate"])]


def arm_sizes(study: Settings, n_per_dose: int) -> tuple[int, ...]:
    """The subjects in each arm, rounded half up."""
    allocation = study.get("allocation", [1] * len(study["doses"]))
    return tuple(math.floor(n_per_dose * multiple + 0.5) for multiple in allocation)


def censoring_rule(item: float | Settings) -> dict[str, float]:
    """An item of `censoring` as a mapping."""
    return dict(sorted(item.items())) if isinstance(item, Mapping) else {"quantile": item}


def censoring_label(rule: Settings) -> str:
    """The name of a rule in the tables, such as 'events=20 time=8'."""
    return " ".join(f"{key}={value:.10g}" for key, value in rule.items())


def tested_counts(regression: Settings, p: int) -> list[int]:
    """The values of q in a model with p coefficients."""
    written = regression["q"]
    counts = {q if isinstance(q, int) else p - int(q.partition("-")[2] or 0) for q in written}
    return sorted(q for q in counts if 1 <= q <= p)
