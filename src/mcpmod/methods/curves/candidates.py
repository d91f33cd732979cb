"""A candidate curve: a shape with guessed parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.curves.shapes import Interpolation, Quadratic, Shape

SIGNS = {"increasing": 1.0, "decreasing": -1.0}


@dataclass(frozen=True)
class Candidate:
    """A shape with guessed parameters, at a set of doses."""

    name: str
    shape: type[Shape]
    doses: tuple[float, ...]
    guess: tuple[float, ...]  # for an interpolation, the effect at each dose above the control
    constant: float
    bounds: tuple[tuple[float, float], ...]
    origin: float = 0.0  # the shape is a function of the dose less this

    @property
    def n_parameters(self) -> int:
        """The number that gAIC counts."""
        return len(self.doses) if self.shape is Interpolation else self.shape.n_parameters

    @property
    def theta(self) -> tuple[float, float]:
        """The guess as the a and b of `Shape.curve`."""
        a, b, *_ = *self.guess, 1.0, 1.0  # 1 stands in for a parameter that the shape lacks
        return a, b

    def terms(self, dose: Any) -> tuple[Any, Any]:
        """The functions of dose that `Shape.curve` takes."""
        return self.shape.terms(np.asarray(dose) - self.origin, self.constant)

    def standard(self, dose: Any, a: Any, b: Any) -> Floats:
        """f(dose; a, b), broadcast over its arguments."""
        return self.shape.curve(*self.terms(dose), a, b)[0]

    def effect(self, dose: Any) -> Floats:
        """The guessed curve less its value at the control, on an arbitrary scale."""
        if self.shape is Interpolation:
            return np.interp(dose, self.doses, [0.0, *self.guess])
        return self.standard(dose, *self.theta) - self.standard(self.doses[0], *self.theta)

    def name_parameters(
        self, means: Sequence[float], e0: float, slope: float, a: float, b: float
    ) -> dict[str, float]:
        """The parameters of the curve e0 + slope·f(dose; a, b), as DoseFinding reports them.

        Those of an interpolation are the `means` that it joins.
        """
        if self.shape is Interpolation:
            return {f"at {dose:g}": mean for dose, mean in zip(self.doses, means, strict=True)}
        if self.shape is Quadratic:
            return {"e0": e0, "b1": slope * b, "b2": slope * a}
        linear = {"e0": e0, self.shape.slope_name: slope * self.shape.height(a, b)}
        return linear | dict(zip(self.shape.guesses, (a, b), strict=False))

    def describe(self) -> dict[str, Any]:
        """The description by parameters that gives this candidate back."""
        spec: dict[str, Any] = {"name": self.name, "shape": self.shape.name}
        if self.shape is Interpolation:
            return spec | {"values": list(self.guess)}
        spec |= dict(zip(self.shape.guesses, self.guess, strict=True))
        if self.shape.constant:
            spec[self.shape.constant] = self.constant
        if self.origin:
            spec["origin"] = self.origin
        if self.bounds:
            spec["bounds"] = dict(zip(self.shape.guesses, map(list, self.bounds), strict=True))
        return spec
