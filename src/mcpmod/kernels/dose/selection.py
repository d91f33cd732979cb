"""Selection among the fitted curves, or their average."""

import math
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.dose.fitting import TIE, ModelFits
from mcpmod.kernels.dose.starts import ModelSet
from mcpmod.kernels.jit import entry, formula


class Choice(NamedTuple):
    """The outcome of selection."""

    selected: Ints  # (rows,): −1 if no candidate is eligible
    weight: Floats  # (rows, candidates)
    med: Floats  # (rows,)


def choose_model(models: ModelSet, fits: ModelFits, t: Floats, *, average: bool) -> Choice:
    """`paper.select_model` for each row. With `average`, the fits are weighted instead."""
    rows = len(t)
    choice = Choice(np.empty(rows, dtype=np.int64), np.zeros(t.shape), np.empty(rows))
    _choose(fits, t, models.twin, average, choice)
    return choice


@entry
def _choose(fits: ModelFits, t: Floats, twin: Ints, average: bool, out: Choice) -> None:
    """Equals `paper.select_model`, except that the larger t breaks a tie."""
    for row in range(len(t)):
        aic, weight, best, lowest = fits.aic[row], out.weight[row], -1, np.inf
        for m in range(len(aic)):
            lowest = min(lowest, aic[m])
        for m in range(len(aic)):
            if aic[m] < lowest + TIE and (best < 0 or t[row, m] > t[row, best]):
                best = m
        out.selected[row], out.med[row] = best, np.nan
        if best >= 0 and average:
            out.med[row] = _average(aic, t[row], twin, fits.med[row], lowest, weight)
        elif best >= 0:
            weight[best], out.med[row] = 1.0, fits.med[row, best]


@formula
def _average(
    aic: Floats, t: Floats, twin: Ints, med: Floats, lowest: float, weight: Floats
) -> float:
    """Fill the weights exp(−gAIC/2), counting each fit once. Returns the mean of their doses."""
    weight_sum = weight_with_dose = dose_sum = 0.0
    for m in range(len(aic)):
        weight[m] = math.exp(0.5 * (lowest - aic[m]))
        for other in range(len(aic)):
            ahead = t[other] > t[m] or (t[other] == t[m] and other < m)
            if ahead and twin[other] == twin[m] and aic[other] < np.inf:
                weight[m] = 0.0
        weight_sum += weight[m]
        if not math.isnan(med[m]):
            weight_with_dose += weight[m]
            dose_sum += weight[m] * med[m]
    for m in range(len(aic)):
        weight[m] /= weight_sum
    return dose_sum / weight_with_dose
