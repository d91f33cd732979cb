"""The normal distribution in the max-t integral: its tail, and fixed points to average over."""

import math
from functools import cache

import numpy as np
import scipy

from mcpmod.arrays import Floats
from mcpmod.kernels.cache import stored
from mcpmod.kernels.jit import formula
from mcpmod.kernels.lanes import LANES, LaneArray, Lanes, as_lane_array, where

SCRAMBLES = LANES  # independent point sets, one in each lane, whose variability measures the error
_POINTS = 2**18
_WIDENING = 1.4  # of the first three coordinates, towards where the tail gets its mass
LEADING = 3  # coordinates that every point has, padded with zeros if need be
_FARTHEST = 7.0  # the tail beyond this is 1.3e-12


def upper_tail(z: float) -> float:
    """P(U > z) for a standard normal U."""
    return 0.5 * math.erfc(z / math.sqrt(2))


def _tail_polynomial(terms: int) -> tuple[tuple[float, float], ...]:
    """Interpolate the 16th root of the tail, which is nearly flat, at Chebyshev's points.

    The coefficients come in pairs of an odd and an even power, from the highest down.
    """
    z = _FARTHEST * (1 + np.cos(np.pi * (np.arange(terms) + 0.5) / terms)) / 2
    roots = [upper_tail(point) ** (1 / 16) for point in z]
    coefficients = np.linalg.solve(np.vander(z), roots).tolist()
    return tuple(zip(coefficients[::2], coefficients[1::2], strict=True))


_HIGHEST, *_REST = _tail_polynomial(14)
_LOWER = tuple(_REST)


@formula
def lane_tail(z: Lanes) -> Lanes:
    """`upper_tail` for Lanes, to within 5e-9, with no call of exp and no division."""
    size = min(abs(z), _FARTHEST)
    square = size * size
    odd, even = _HIGHEST
    for odd_coefficient, even_coefficient in _LOWER:
        odd = odd * square + odd_coefficient
        even = even * square + even_coefficient
    tail = even + size * odd
    for _ in range(4):
        tail *= tail
    return where(z > 0.0, tail, 1.0 - tail)


@cache
def normal_points(dimensions: int) -> LaneArray:
    """Normal points, as (points of a scramble, 1 + coordinates), each weight first.

    They are kept on disk, as SciPy takes half a second to load its Sobol' sequence.
    """
    return as_lane_array(stored(_make_points, dimensions, scipy.__version__))


def _make_points(dimensions: int, _scipy_version: str) -> Floats:
    from scipy.special import ndtri
    from scipy.stats import qmc

    points = np.zeros((_POINTS // SCRAMBLES, 1 + max(dimensions, LEADING), SCRAMBLES))
    for scramble in range(SCRAMBLES):
        sobol = qmc.Sobol(dimensions + 1, seed=scramble).random(len(points))
        points[:, 1 : dimensions + 1, scramble] = ndtri(sobol[:, :dimensions] + 2.0**-31)
    widened = points[:, 1 : 1 + LEADING]
    points[:, 0] = np.exp(0.5 * (1 - _WIDENING**2) * np.sum(widened**2, axis=1))
    widened *= _WIDENING
    return points
