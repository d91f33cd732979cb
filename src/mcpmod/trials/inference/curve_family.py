"""A dense family of shapes for the effect of dose, which stands in for the candidate models."""

from functools import lru_cache

import numpy as np
from scipy.special import expit

from mcpmod.arrays import Floats

POINTS = 12  # of the grid, from one dose to the next

_HILLS = 2.0 ** np.arange(-1, 5)

_ED50S_PER_DECADE = 16

_RATES = np.geomspace(0.5, 16, 11)  # of exponential curves, over the dose range

_BETA_POWERS = np.geomspace(0.05, 4, 14)


@lru_cache(maxsize=8)
def curve_family(doses: tuple[float, ...], monotone: bool) -> tuple[Floats, Floats]:
    """The grid, on which every `POINTS`-th dose is one of the trial's, and the curves there."""
    steps = len(doses) - 1
    grid = np.interp(np.arange(steps * POINTS + 1) / POINTS, range(len(doses)), doses)
    x = (grid[1:] - doses[0]) / (doses[-1] - doses[0])
    first = x[POINTS - 1] / 10
    ed50 = np.geomspace(first, 4, int(_ED50S_PER_DECADE * np.log10(4 / first)))
    sigmoids = expit(_HILLS[:, None, None] * np.log(x / ed50[:, None])).reshape(-1, len(x))
    hinges = np.maximum(x - np.append(0, x[:-1])[:, None], 0)
    families = [sigmoids, hinges, np.expm1(_RATES[:, None] * x)]
    if not monotone:  # the beta model
        a, b = (power.reshape(-1, 1) for power in np.meshgrid(_BETA_POWERS, _BETA_POWERS))
        families.append(x**a * (1.2 - x) ** b)
    curves = np.pad(np.vstack(families), ((0, 0), (1, 0)))
    return grid, curves / curves.max(axis=1, keepdims=True)
