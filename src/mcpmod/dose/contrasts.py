"""Optimal contrasts and their statistics, for batches of estimates.

The contrast of equation (8) is Pf. Its statistic, the signed root of equation (9), is
t = fᵀPy/√(fᵀPf), because PSP = P for the covariance S.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.compiled import entry, formula
from mcpmod.dose.candidates import Candidate


class Centred(NamedTuple):
    """Estimates with the intercept taken out, and what the later steps need of them."""

    y: Floats  # (rows, doses): 0 where a dose has no weight
    projection: Floats  # (rows, doses, doses): P
    score: Floats  # (rows, doses): Py
    average: Floats  # (rows, doses): the weights of the GLS mean, W1/(1ᵀW1)
    variation: Floats  # (rows,): yᵀPy
    distortion: Floats  # (rows,): a bound on the square root of the condition number of W
    t: Floats  # (rows, candidates): −inf where the doses with weight cannot show the shape


def guessed_effects(candidates: Sequence[Candidate]) -> Floats:
    """Each candidate's effect over the control at each dose, scaled to at most 1."""
    effects = np.array([candidate.effect(candidate.doses) for candidate in candidates])
    return effects / np.abs(effects).max(axis=1, keepdims=True)


def centre(mean: Floats, precision: Floats, effects: Floats, sign: float) -> Centred:
    """The statistics of sign·mean, one row for each position along the leading axes."""
    doses = mean.shape[-1]
    mean, precision = mean.reshape(-1, doses), precision.reshape(-1, doses, doses)
    rows = len(mean)
    out = Centred(
        y=np.empty_like(mean),
        projection=np.empty_like(precision),
        score=np.empty_like(mean),
        average=np.empty_like(mean),
        variation=np.empty(rows),
        distortion=np.empty(rows),
        t=np.empty((rows, len(effects))),
    )
    _centre(mean, precision, effects, sign, out)
    return out


@formula
def inner(projection: Floats, f: Floats, g: Floats) -> float:
    """fᵀPg for two curves that are zero at the control."""
    result = 0.0
    for i in range(1, len(f)):
        row = 0.0
        for j in range(1, len(f)):
            row += projection[i, j] * g[j]
        result += f[i] * row
    return result


@entry
def _centre(mean: Floats, precision: Floats, effects: Floats, sign: float, out: Centred) -> None:
    for row in range(len(mean)):
        y, projection, score = out.y[row], out.projection[row], out.score[row]
        out.distortion[row] = _project(precision[row], out.average[row], projection)
        level = 0.0
        for i in range(len(y)):
            y[i] = sign * mean[row, i] if precision[row, i, i] > 0.0 else 0.0
            level += out.average[row, i] * y[i]
        variation = trace = 0.0
        for i in range(len(y)):
            value = 0.0
            for j in range(len(y)):
                value += projection[i, j] * (y[j] - level)
            score[i] = value
            variation += value * (y[i] - level)
            trace += projection[i, i]
        out.variation[row] = variation
        for m in range(len(effects)):
            numerator = 0.0
            for i in range(1, len(y)):
                numerator += effects[m, i] * score[i]
            variance = inner(projection, effects[m], effects[m])
            out.t[row, m] = numerator / math.sqrt(variance) if variance > 1e-14 * trace else -np.inf


@formula
def _project(precision: Floats, average: Floats, projection: Floats) -> float:
    """Fill P and the weights of the mean. Returns the distortion, from Gershgorin's discs."""
    weight, smallest, largest = 0.0, np.inf, 0.0
    for i in range(len(average)):
        row_sum = absolute_sum = 0.0
        for j in range(len(average)):
            row_sum += precision[i, j]
            absolute_sum += abs(precision[i, j])
        average[i] = row_sum
        weight += row_sum
        smallest = min(smallest, 2.0 * precision[i, i] - absolute_sum)
        largest = max(largest, absolute_sum)
    scale = 1.0 / weight if weight > 0.0 else 0.0
    for i in range(len(average)):
        for j in range(len(average)):
            projection[i, j] = precision[i, j] - average[i] * scale * average[j]
    for i in range(len(average)):
        average[i] *= scale
    return math.sqrt(largest / smallest) if smallest > 0.0 else np.inf
