"""The law of the largest contrast statistic: adjusted p-values, critical values and decisions.

Write the statistics as Zₘ = bₘU + eₘᵀV, with U the standard normal along their mean direction and
V the independent rest. Given V, the chance that some Zₘ exceeds t is a normal tail in U. That is
averaged over fixed Sobol' points for V. A singular correlation only makes V shorter.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from mcpmod.arrays import Flags, Floats
from mcpmod.compiled import dot, entry, fill, formula, kernel, total, vector_exp
from mcpmod.dose.contrasts import Centred, inner

_SCRAMBLES = 8  # independent point sets, whose spread measures the error
_POINTS = 2**18
_TILE = 256  # points at a time, to stay in the first-level cache
_RUN = _TILE // _SCRAMBLES  # points of one scramble in a tile
_SURE = 5.0  # standard errors between p and α that settle a decision
_WIDENING = 1.4  # of the first three coordinates of V, towards where the tail gets its mass
_RESOLUTION = 1e-6  # a Bonferroni bound below this is reported as it is


class _Work(NamedTuple):
    """The points, and scratch space."""

    nodes: Floats  # (tiles, dimensions + 1, _TILE): V and its weight
    residual: Floats  # (candidates, candidates)
    loading: Floats  # (dimensions + 1, candidates): b, then e
    tile: Floats  # (3, _TILE)
    sums: Floats  # (2, _SCRAMBLES)


def significant(centred: Centred, effects: Floats, alpha: float) -> Flags:
    """Whether each adjusted p-value is under α, integrating no further than that needs."""
    single, bonferroni = _bracket(alpha, len(effects))
    out = np.empty(centred.t.shape, dtype=bool)
    _decide(centred.projection, centred.t, effects, alpha, single, bonferroni, _work(effects), out)
    return out


def adjusted_p(projection: Floats, effects: Floats, t: Floats) -> Floats:
    """The chance under a flat curve that the largest statistic exceeds each t."""
    p = np.empty(len(t))
    _integrate(projection, effects, np.clip(t, -40.0, 40.0), _work(effects), p)
    bonferroni = np.minimum(len(effects) * ndtr(-t), 1)
    return np.where(bonferroni < _RESOLUTION, bonferroni, np.clip(p, ndtr(-t), bonferroni))


def critical_value(projection: Floats, effects: Floats, alpha: float) -> float:
    """The t at which the adjusted p-value is α."""
    from scipy.optimize import brentq

    single, bonferroni = _bracket(alpha, len(effects))

    def excess(t: float) -> float:
        return float(adjusted_p(projection, effects, np.array([t]))[0]) - alpha

    return float(brentq(excess, single - 1e-6, bonferroni + 1e-6, xtol=1e-10))


def _bracket(alpha: float, candidates: int) -> tuple[float, float]:
    """The critical values of one test and of Bonferroni's method, which enclose the true one."""
    return float(-ndtri(alpha)), float(-ndtri(alpha / candidates))


def _work(effects: Floats) -> _Work:
    candidates, doses = effects.shape
    rank = min(candidates, doses - 1)
    shapes = (candidates, candidates), (rank, candidates), (3, _TILE), (2, _SCRAMBLES)
    return _Work(_nodes(rank - 1), *map(np.empty, shapes))


@cache
def _nodes(dimensions: int) -> Floats:
    from scipy.stats import qmc

    points = np.empty((_POINTS // _SCRAMBLES, _SCRAMBLES, dimensions + 1))
    for scramble in range(_SCRAMBLES):
        sobol = qmc.Sobol(dimensions + 1, seed=scramble).random(len(points))
        points[:, scramble] = ndtri(sobol + 2.0**-31)
    widened = points[..., : min(dimensions, 3)]
    points[..., -1] = np.exp(0.5 * (1 - _WIDENING**2) * np.sum(widened**2, axis=-1))
    widened *= _WIDENING
    tiles = points.reshape(-1, _RUN, _SCRAMBLES, dimensions + 1).transpose(0, 3, 2, 1)
    return np.ascontiguousarray(tiles.reshape(-1, dimensions + 1, _TILE))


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
    for row in range(len(t)):
        below, above, factored = single, bonferroni, False  # the critical value lies between
        for m in range(len(effects)):
            if below < t[row, m] < above:
                if not factored:
                    _factor(projection[row], effects, work.residual, work.loading)
                    factored = True
                if _tail(t[row, m], alpha, work) < alpha:
                    above = t[row, m]
                else:
                    below = t[row, m]
            out[row, m] = t[row, m] >= above


@entry
def _integrate(projection: Floats, effects: Floats, t: Floats, work: _Work, out: Floats) -> None:
    _factor(projection, effects, work.residual, work.loading)
    for m in range(len(t)):
        out[m] = _tail(t[m], np.nan, work)


@kernel
def _factor(projection: Floats, effects: Floats, residual: Floats, loading: Floats) -> None:
    """Split the correlation into the mean direction and a pivoted Cholesky factor of the rest."""
    size, row = len(effects), loading[0]
    for m in range(size):
        variance = inner(projection, effects[m], effects[m])
        row[m] = 1.0 / math.sqrt(variance) if variance > 0.0 else 0.0
        for other in range(m + 1):
            correlation = inner(projection, effects[m], effects[other]) * row[m] * row[other]
            residual[m, other] = residual[other, m] = correlation
    for rank in range(len(loading)):
        row, pivot, variance = loading[rank], 0, 0.0
        for m in range(size):
            pivot = m if residual[m, m] > residual[pivot, pivot] else pivot
            row[m] = 0.0
            for other in range(size):
                row[m] += residual[m, other]
            variance += row[m]
        if rank > 0 or variance < 0.1:  # contrasts that cancel have no mean direction
            variance = residual[pivot, pivot]
            for m in range(size):
                row[m] = residual[pivot, m]
        scale = 1.0 / math.sqrt(variance) if variance > 1e-13 else 0.0
        for m in range(size):
            row[m] *= scale
            for other in range(m + 1):
                residual[m, other] = residual[other, m] = residual[m, other] - row[m] * row[other]


@kernel
def _tail(t: float, alpha: float, work: _Work) -> float:
    """P(max Z > t). Stops once it is surely on one side of `alpha`, and never if that is NaN."""
    mass, weight = work.sums[0], work.sums[1]
    fill(mass, 0.0)
    fill(weight, 0.0)
    estimate, checkpoint = 0.0, 1
    for tile in range(len(work.nodes)):
        nodes, chance = work.nodes[tile], work.tile[0]
        _conditional_tail(t, nodes, work.loading, work.tile)
        for s in range(_SCRAMBLES):
            importance = nodes[len(nodes) - 1][s * _RUN : (s + 1) * _RUN]
            mass[s] += dot(importance, chance[s * _RUN :])
            weight[s] += total(importance)
        if tile + 1 == checkpoint:
            checkpoint *= 2
            estimate = squares = 0.0
            for s in range(_SCRAMBLES):
                estimate += mass[s] / weight[s] / _SCRAMBLES
            for s in range(_SCRAMBLES):
                squares += (mass[s] / weight[s] - estimate) ** 2
            if (estimate - alpha) ** 2 > _SURE**2 * squares / (_SCRAMBLES * (_SCRAMBLES - 1)):
                break
    return estimate


@formula
def _conditional_tail(t: float, nodes: Floats, loading: Floats, tile: Floats) -> None:
    """Put into tile[0] the chance that U lies beyond some Zₘ's limit, above or below."""
    upward, downward, limit = tile[0], tile[1], tile[2]
    fill(upward, 40.0)
    fill(downward, 40.0)
    two_sided = False
    for m in range(loading.shape[1]):
        scale = 1.0 / max(abs(loading[0, m]), 1e-12)
        fill(limit, t * scale)
        for rank in range(1, len(loading)):
            slope, node = loading[rank, m] * scale, nodes[rank - 1]
            for i in range(_TILE):
                limit[i] -= slope * node[i]
        two_sided |= loading[0, m] < 0.0
        nearest = downward if loading[0, m] < 0.0 else upward
        for i in range(_TILE):
            nearest[i] = limit[i] if limit[i] < nearest[i] else nearest[i]
    for i in range(_TILE):
        upward[i] = _normal_tail(upward[i])
    if two_sided:
        for i in range(_TILE):
            upward[i] = min(upward[i] + _normal_tail(downward[i]), 1.0)


@formula
def _normal_tail(z: float) -> float:
    """P(U > z) to within 7.5e-8, in a form that uses SIMD (Abramowitz and Stegun, 26.2.17)."""
    k = 1.0 / (1.0 + 0.2316419 * abs(z))
    series = 1.781477937 + k * (-1.821255978 + k * 1.330274429)
    series = k * (0.319381530 + k * (-0.356563782 + k * series))
    tail = 0.3989422804014327 * series * vector_exp(max(-0.5 * z * z, -200.0))
    return tail if z > 0.0 else 1.0 - tail
