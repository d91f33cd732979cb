"""Optimal contrasts and their statistics, for batches of estimates.

The contrast of equation (8) is Pf. Its statistic, the signed root of equation (9), is
t = fᵀPy/√(fᵀPf), because PSP = P for the covariance S.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.jit import entry, formula
from mcpmod.kernels.lanes import (
    LaneArray,
    Lanes,
    broadcast,
    lane_array,
    load,
    row_blocks,
    store,
    where,
)


class Contrasts(NamedTuple):
    """Estimates with the intercept taken out, and what the later steps need of them."""

    y: Floats  # (rows, doses): 0 where a dose has no weight
    projection: Floats  # (rows, doses, doses): P
    score: Floats  # (rows, doses): Py
    average: Floats  # (rows, doses): the weights of the GLS mean, W1/(1ᵀW1)
    variation: Floats  # (rows,): yᵀPy
    distortion: Floats  # (rows,): a bound on the square root of the condition number of W
    t: Floats  # (rows, candidates): −inf where the doses with weight cannot show the shape


class _Work(NamedTuple):
    """Scratch space: the fields of `Contrasts`, with a row in each lane."""

    projection: LaneArray
    average: LaneArray
    y: LaneArray
    score: LaneArray


def contrast_statistics(mean: Floats, precision: Floats, effects: Floats, sign: float) -> Contrasts:
    """The statistics of sign·mean, one row for each position along the leading axes."""
    doses = mean.shape[-1]
    mean, precision = mean.reshape(-1, doses), precision.reshape(-1, doses, doses)
    rows = len(mean)
    out = Contrasts(
        y=np.empty_like(mean),
        projection=np.empty_like(precision),
        score=np.empty_like(mean),
        average=np.empty_like(mean),
        variation=np.empty(rows),
        distortion=np.empty(rows),
        t=np.empty((rows, len(effects))),
    )
    work = _Work(lane_array(doses, doses), lane_array(doses), lane_array(doses), lane_array(doses))
    _contrast_statistics(mean, precision, effects, float(sign), row_blocks(rows), work, out)
    return out


@entry
def _contrast_statistics(
    mean: Floats,
    precision: Floats,
    effects: Floats,
    sign: float,
    blocks: Ints,
    work: _Work,
    out: Contrasts,
) -> None:
    """Equals `paper.optimal_contrast` followed by `paper.contrast_statistics`."""
    projection, average, y, score = work
    for block in range(len(blocks)):
        rows = blocks[block]
        for i in range(len(y)):
            for j in range(i + 1):
                projection[i, j] = projection[j, i] = load(precision, rows, i, j)
            y[i] = where(projection[i, i] > 0.0, sign * load(mean, rows, i), 0.0)
        store(out.distortion, rows, _project(projection, average))
        level = variation = trace = broadcast(0.0)
        for i in range(len(y)):
            level += average[i] * y[i]
        for i in range(len(y)):
            value = broadcast(0.0)
            for j in range(len(y)):
                value += projection[i, j] * (y[j] - level)
                store(out.projection, rows, i, j, projection[i, j])
            score[i] = value
            variation += value * (y[i] - level)
            trace += projection[i, i]
            store(out.y, rows, i, y[i])
            store(out.score, rows, i, value)
            store(out.average, rows, i, average[i])
        store(out.variation, rows, variation)
        for m in range(len(effects)):
            store(out.t, rows, m, _statistic(effects[m], projection, score, trace))


@formula
def _project(matrix: LaneArray, average: LaneArray) -> Lanes:
    """Turn W into P, and fill the weights of the mean. Returns the distortion.

    Gershgorin's discs bound the eigenvalues of W from both sides.
    """
    weight, smallest, largest = broadcast(0.0), broadcast(np.inf), broadcast(0.0)
    for i in range(len(average)):
        row_sum = absolute_sum = broadcast(0.0)
        for j in range(len(average)):
            row_sum += matrix[i, j]
            absolute_sum += abs(matrix[i, j])
        average[i] = row_sum
        weight += row_sum
        smallest = min(smallest, 2.0 * matrix[i, i] - absolute_sum)
        largest = max(largest, absolute_sum)
    scale = where(weight > 0.0, 1.0 / weight, 0.0)
    for i in range(len(average)):
        for j in range(len(average)):
            matrix[i, j] -= average[i] * scale * average[j]
    for i in range(len(average)):
        average[i] *= scale
    return where(smallest > 0.0, np.sqrt(largest / smallest), np.inf)


@formula
def _statistic(f: Floats, projection: LaneArray, score: LaneArray, trace: Lanes) -> Lanes:
    """fᵀPy/√(fᵀPf), for a curve that is zero at the control."""
    numerator = variance = broadcast(0.0)
    for i in range(1, len(f)):
        contrast = broadcast(0.0)
        for j in range(1, len(f)):
            contrast += projection[i, j] * f[j]
        numerator += f[i] * score[i]
        variance += f[i] * contrast
    return where(variance > 1e-14 * trace, numerator / np.sqrt(variance), -np.inf)
