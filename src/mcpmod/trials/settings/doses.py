"""Candidates and bounds that suit the doses of a real trial.

DoseFinding scales its bounds by the highest dose. That suits doses which start at or near zero and
lie within two powers of ten, and there we keep them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.shapes import Emax, Exponential, Logistic, SigmoidEmax
from mcpmod.methods.curves.specs import read_candidates
from mcpmod.studies.settings.problems import Settings

_WIDE = 100  # the highest dose over the lowest active one, past which doses are on a log scale
_FAR = 0.25  # the control's dose over the highest, past which it is far from zero


def suited_candidates(specs: Sequence[Settings] | None, doses: Sequence[float]) -> list[Candidate]:
    """The stated candidates, or else ours. Bounds that are not stated are widened as needed."""
    specs = specs or default_candidates(doses)
    suited = []
    for spec, candidate in zip(specs, read_candidates(specs, doses), strict=True):
        stated = spec.get("bounds", {})
        bounds = tuple(
            bound if name in stated else _widened(candidate, name, *bound)
            for name, bound in zip(candidate.shape.guesses, candidate.bounds, strict=False)
        )
        suited.append(replace(candidate, bounds=bounds))
    return suited


def default_candidates(doses: Sequence[float]) -> list[Settings]:
    """Straight, concave, convex and S-shaped curves, as far as the doses can fit them."""
    origin = float(doses[0]) if doses[0] > _FAR * doses[-1] else 0.0
    highest, lowest = float(doses[-1]) - origin, _lowest(doses, origin)
    curves: list[Settings] = []
    if len(doses) >= 3:
        steps = math.ceil(math.log(highest / 5 / lowest, 20)) if is_wide(doses, origin) else 0
        for ed50 in np.geomspace(highest / 5, lowest, steps + 1)[::-1].tolist():
            curves.append({"shape": "emax", "ed50": ed50})
        curves.append({"shape": "exponential", "delta": highest / 3})
    if len(doses) >= 4:
        curves.append({"shape": "sigmoid_emax", "ed50": highest / 2.5, "hill": 4})
    return [{"shape": "linear"}, *({**curve, "origin": origin} for curve in curves)]


def is_wide(doses: Sequence[float], origin: float = 0.0) -> bool:
    """Whether the doses span more than two powers of ten."""
    return doses[-1] - origin > _WIDE * _lowest(doses, origin) * (1 + 1e-9)


def _lowest(doses: Sequence[float], origin: float) -> float:
    return min(float(dose) - origin for dose in doses if dose > origin)


def _widened(candidate: Candidate, name: str, low: float, high: float) -> tuple[float, float]:
    doses, shape = candidate.doses, candidate.shape
    highest, span = doses[-1] - candidate.origin, doses[-1] - doses[0]
    if is_wide(doses, candidate.origin):
        if shape is Logistic or (shape in (Emax, SigmoidEmax) and name == "ed50"):
            low = _lowest(doses, candidate.origin) / 100
    elif doses[0] - candidate.origin > _FAR * highest:
        if shape in (Exponential, Logistic) and name == "delta":
            low *= span / highest
        if shape is Exponential:
            low = max(low, highest / 200)  # exp(dose/delta) must not overflow
        if name == "hill":
            high *= highest / span
    return low, high
