"""What can be read off the selected or averaged curve of one analysis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.errors import InputError, list_some
from mcpmod.kernels.dose import Contrasts, ModelFits
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.roots import crossing
from mcpmod.methods.curves.shapes import Beta, Interpolation
from mcpmod.methods.dose.mod_step import fitted_curves

_GRID = 20_001  # doses, which find the height of a peak to about 1e-9


@dataclass(frozen=True, eq=False)
class FittedCurves:
    """The candidates' fits of sign·estimate, with their weights in the selection."""

    candidates: Sequence[Candidate]
    contrasts: Contrasts
    fits: ModelFits
    weight: Floats  # (1, candidates)
    sign: float

    def predict(self, at: Floats) -> Floats:
        """The weighted mean of the curves."""
        for position in np.flatnonzero(self.weight).tolist():
            _check_domain(self.candidates[position], at)
        return self.sign * self._curve(self.weight, at)

    def effective_dose(self, fraction: float) -> float | None:
        """The weighted mean of ED_p, over the curves that have one."""
        doses = {m: self._effective_dose(m, fraction) for m in np.flatnonzero(self.weight).tolist()}
        found = {m: dose for m, dose in doses.items() if dose is not None}
        if not found:
            return None
        return float(np.average(list(found.values()), weights=self.weight[0, list(found)]))

    def _effective_dose(self, position: int, fraction: float) -> float | None:
        """That of one candidate: found on a grid, and refined between two of its doses."""
        candidate, alone = self.candidates[position], np.eye(len(self.candidates))[[position]]
        doses, is_beta = candidate.doses, candidate.shape is Beta
        end = candidate.origin + candidate.constant * (1 - 1e-9) if is_beta else doses[-1]
        grid = np.union1d(np.linspace(doses[0], end, _GRID), doses)
        curve = self._curve(alone, grid)
        if curve.max() <= curve[0]:
            return None
        level = curve[0] + fraction * (curve.max() - curve[0])
        first = max(int(np.argmax(curve >= level)), 1)

        def is_past(dose: float) -> bool:
            return bool(self._curve(alone, np.array([dose]))[0] >= level)

        return crossing(is_past, grid[first - 1], grid[first])

    def _curve(self, weight: Floats, at: Floats) -> Floats:
        return fitted_curves(self.candidates, self.contrasts, self.fits, weight, at)[0]


def _check_domain(candidate: Candidate, at: Floats) -> None:
    low, high = candidate.origin, np.inf
    if candidate.shape is Interpolation:
        low, high = candidate.doses[0], candidate.doses[-1]
    elif candidate.shape is Beta:
        high = candidate.origin + candidate.constant
    outside = at[(at < low * (1 - 1e-12)) | (at > high * (1 + 1e-12))]
    if outside.size:
        reach = f"from {low:g} up" if high == np.inf else f"from {low:g} to {high:g}"
        raise InputError(
            f"The curve '{candidate.name}' exists only for doses {reach}, "
            f"and so not at {list_some([f'{dose:g}' for dose in outside], 5)}."
        )
