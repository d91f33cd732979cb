"""The null distribution of the largest contrast statistic.

Write the statistics as Zₘ = bₘU + eₘᵀV, with U the standard normal along their mean direction and
V the independent rest. Given V, the probability that some Zₘ exceeds t is a normal tail in U. That
is averaged over fixed Sobol' points for V. A singular correlation only makes V shorter.

A decision uses only as many points as it needs: none if t is beyond Bonferroni's critical value or
short of a single test's, and otherwise twice as many until p lies six standard errors from the
level. The first points err in nearly the same way for all similar correlations, so their error
under equal weights is subtracted. That control variate cuts the standard error to about a sixth.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.dose.contrasts import Contrasts
from mcpmod.kernels.dose.normal import LEADING, SCRAMBLES, lane_tail, normal_points
from mcpmod.kernels.jit import entry, formula, kernel
from mcpmod.kernels.lanes import (
    LaneArray,
    Lanes,
    as_lane_array,
    broadcast,
    in_lane,
    lane_array,
    lane_values,
)
from mcpmod.methods.curves.roots import crossing

_TILE = 8  # points of each scramble at a time, and before the first look at the error
_SURE = 6.0  # standard errors between p and α that settle a decision


class _Work(NamedTuple):
    """The points, and scratch space."""

    points: LaneArray  # (points, 1 + dimensions): a weight and V
    contrast: Floats  # (doses,)
    residual: Floats  # (candidates, candidates)
    loading: Floats  # (rank, candidates): b, then e
    scales: Floats  # (candidates,): 1/|b|; here and in `planes`, those with b ≥ 0 come first
    planes: Floats  # (candidates, 1 + dimensions): t/|b| and e/|b|
    limits: LaneArray  # (2, _TILE): how far U may go up, and down, before some Zₘ exceeds t
    estimates: LaneArray  # (looks,): by each scramble, at each look at the error
    errors: LaneArray  # (looks,): the control variate


def max_t_decisions(
    contrasts: Contrasts, effects: Floats, alpha: float, bracket: tuple[float, float]
) -> Flags:
    """Whether each `paper.max_t_p_value` is under α. The critical value lies within `bracket`."""
    out = np.empty(contrasts.t.shape, dtype=bool)
    errors = _errors_at_equal_weights(tuple(map(tuple, effects.tolist())), alpha, bracket)
    work = _work(effects)._replace(errors=errors)
    _decide(contrasts.projection, contrasts.t, effects, alpha, *bracket, work, out)
    return out


def max_t_tail(projection: Floats, effects: Floats, t: Floats, alpha: float) -> Floats:
    """`paper.max_t_p_value` of each t; unless `alpha` is NaN, only exact enough to compare."""
    p = np.empty(len(t))
    _integrate(projection, effects, np.clip(t, -40.0, 40.0), alpha, _work(effects), p)
    return p


@lru_cache(maxsize=32)
def _errors_at_equal_weights(
    curves: tuple[tuple[float, ...], ...], alpha: float, bracket: tuple[float, float]
) -> LaneArray:
    """Each scramble's error at each look, near the critical value. At the last, they sum to 0."""
    effects, p = np.array(curves), np.empty(1)
    projection, work = np.eye(effects.shape[1]) - 1 / effects.shape[1], _work(effects)

    def is_past(t: float, level: float = alpha) -> bool:
        _integrate(projection, effects, np.array([t]), level, work, p)
        return bool(p[0] < alpha)

    is_past(crossing(is_past, *bracket, width=0.01), np.nan)  # which takes every look
    return as_lane_array(lane_values(work.estimates) - p[0])


def _work(effects: Floats) -> _Work:
    candidates, doses = effects.shape
    rank = min(candidates, doses - 1)
    points = normal_points(rank - 1)
    looks = (points.shape[0] // _TILE).bit_length()
    return _Work(
        points=points,
        contrast=np.empty(doses),
        residual=np.empty((candidates, candidates)),
        loading=np.empty((rank, candidates)),
        scales=np.empty(candidates),
        planes=np.zeros((candidates, max(rank, 1 + LEADING))),
        limits=lane_array(2, _TILE),
        estimates=lane_array(looks),
        errors=lane_array(looks),
    )


@entry
def _decide(
    projection: Floats,
    t: Floats,
    effects: Floats,
    alpha: float,
    single: float,
    bonferroni: float,
    work: _Work,
    out: Flags,
) -> None:
    """Compares `paper.max_t_p_value` with α."""
    for row in range(len(t)):
        below, above = single, bonferroni  # the critical value lies between
        rising = -1  # until the row is factored
        for m in range(len(effects)):
            if below < t[row, m] < above:
                if rising < 0:
                    rising = _factor(projection[row], effects, work)
                if _tail(t[row, m], alpha, rising, work) < alpha:
                    above = t[row, m]
                else:
                    below = t[row, m]
            out[row, m] = t[row, m] >= above


@entry
def _integrate(
    projection: Floats, effects: Floats, t: Floats, alpha: float, work: _Work, out: Floats
) -> None:
    """Equals `paper.max_t_p_value`."""
    rising = _factor(projection, effects, work)
    for m in range(len(t)):
        out[m] = _tail(t[m], alpha, rising, work)


@kernel
def _factor(projection: Floats, effects: Floats, work: _Work) -> int:
    """Fill `work.scales` and the slopes of `work.planes`. Returns how many Zₘ rise with U."""
    _correlate(projection, effects, work)
    _split(work.residual, work.loading)
    rising, falling = 0, 0
    for m in range(len(effects)):
        if work.loading[0, m] < 0.0:
            falling += 1
            place = len(effects) - falling
        else:
            place = rising
            rising += 1
        scale = 1.0 / max(abs(work.loading[0, m]), 1e-12)
        work.scales[place] = scale
        for rank in range(1, len(work.loading)):
            work.planes[place, rank] = work.loading[rank, m] * scale
    return rising


@formula
def _correlate(projection: Floats, effects: Floats, work: _Work) -> None:
    """Put the correlations fᵀPg/√(fᵀPf·gᵀPg) of the statistics into `work.residual`."""
    contrast, scale = work.contrast, work.loading[0]
    for m in range(len(effects)):
        for i in range(1, len(contrast)):  # every curve is zero at the control
            value = 0.0
            for j in range(1, len(contrast)):
                value += projection[i, j] * effects[m, j]
            contrast[i] = value
        for other in range(m, -1, -1):
            value = 0.0
            for i in range(1, len(contrast)):
                value += contrast[i] * effects[other, i]
            if other == m:
                scale[m] = 1.0 / math.sqrt(value) if value > 0.0 else 0.0
            work.residual[m, other] = work.residual[other, m] = value * scale[m] * scale[other]


@formula
def _split(residual: Floats, loading: Floats) -> None:
    """Split the correlation into the mean direction and a pivoted Cholesky factor of the rest."""
    size = len(residual)
    for rank in range(len(loading)):
        row, variance = loading[rank], 0.0
        if rank == 0:
            for m in range(size):
                row[m] = 0.0
                for other in range(size):
                    row[m] += residual[m, other]
                variance += row[m]
        if variance < 0.1:  # past the first rank, or contrasts that cancel and so have no mean
            pivot = 0
            for m in range(size):
                if residual[m, m] > residual[pivot, pivot]:
                    pivot = m
            variance = residual[pivot, pivot]
            for m in range(size):
                row[m] = residual[pivot, m]
        scale = 1.0 / math.sqrt(variance) if variance > 1e-13 else 0.0
        for m in range(size):
            row[m] *= scale
            for other in range(m + 1):
                residual[m, other] = residual[other, m] = residual[m, other] - row[m] * row[other]


@kernel
def _tail(t: float, alpha: float, rising: int, work: _Work) -> float:
    """P(max Z > t). Stops once it is surely on one side of `alpha`, and never if that is NaN."""
    upward, downward = work.limits[0], work.limits[1]
    for m in range(len(work.scales)):
        work.planes[m, 0] = t * work.scales[m]
    mass = weight = broadcast(0.0)
    estimate, look = 0.0, 0
    earlier = _mean_and_its_variance(work.errors[0])[1] / 8  # the control variate leaves more
    for first in range(0, len(work.points), _TILE):
        points = work.points[first : first + _TILE]
        _nearest_limit(work.planes[:rising], points, upward)
        if rising < len(work.planes):
            _nearest_limit(work.planes[rising:], points, downward)
            for i in range(_TILE):
                mass += points[i, 0] * min(lane_tail(upward[i]) + lane_tail(downward[i]), 1.0)
                weight += points[i, 0]
        else:
            for i in range(_TILE):
                mass += points[i, 0] * lane_tail(upward[i])
                weight += points[i, 0]
        if first + _TILE == _TILE << look:
            work.estimates[look] = mass / weight
            estimate, variance = _mean_and_its_variance(work.estimates[look] - work.errors[look])
            look += 1
            # The scrambles can agree by chance. Twice the points leave over 1/8 of the variance.
            if (estimate - alpha) ** 2 > _SURE**2 * max(variance, earlier / 8):
                break
            earlier = variance
    return estimate


@formula
def _nearest_limit(planes: Floats, points: LaneArray, out: LaneArray) -> None:
    """The minimum of (t − eₘᵀV)/|bₘ| at each point. The leading coordinates stay in registers."""
    for i in range(_TILE):
        v1, v2, v3 = points[i, 1], points[i, 2], points[i, 3]
        nearest = broadcast(40.0)
        for m in range(len(planes)):
            limit = planes[m, 0] - planes[m, 1] * v1 - planes[m, 2] * v2 - planes[m, 3] * v3
            for rank in range(1 + LEADING, planes.shape[1]):
                limit -= planes[m, rank] * points[i, rank]
            nearest = min(nearest, limit)
        out[i] = nearest


@formula
def _mean_and_its_variance(estimates: Lanes) -> tuple[float, float]:
    mean = squares = 0.0
    for scramble in range(SCRAMBLES):
        mean += in_lane(estimates, scramble) / SCRAMBLES
    for scramble in range(SCRAMBLES):
        squares += (in_lane(estimates, scramble) - mean) ** 2
    return mean, squares / (SCRAMBLES * (SCRAMBLES - 1))
