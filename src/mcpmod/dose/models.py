"""The Mod step for batches of estimates: fit the shapes, select one, and find the dose."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.compiled import entry, formula
from mcpmod.dose.candidates import Candidate
from mcpmod.dose.contrasts import Centred
from mcpmod.dose.fitting import TIE, ModelFits, ModelSet, fit_wanted
from mcpmod.dose.shapes import SHAPES, Interpolation
from mcpmod.dose.starts import starting_points

Selection = Literal["aic", "max_t", "average"]


class Choice(NamedTuple):
    """The outcome of selection."""

    selected: Ints  # (rows,): −1 if no candidate is eligible
    weight: Floats  # (rows, candidates)
    med: Floats  # (rows,)


def model_set(candidates: Sequence[Candidate]) -> ModelSet:
    """Lay the candidates and their starts out for the kernels."""
    doses = np.array(candidates[0].doses)
    starts = [starting_points(candidate) for candidate in candidates]
    first = np.cumsum([0] + [len(own.theta) for own in starts])
    neighbours = np.empty((first[-1], max(own.neighbours.shape[1] for own in starts)), np.uint32)
    for own, rows in zip(starts, np.split(neighbours, first[1:-1]), strict=True):
        rows[:] = np.arange(len(rows))[:, None]
        rows[:, : own.neighbours.shape[1]] = own.neighbours
    models = [(c.shape, c.constant, c.origin, c.bounds) for c in candidates]
    return ModelSet(
        doses=doses,
        code=np.array([SHAPES.index(c.shape) for c in candidates]),
        penalty=np.array([2.0 * c.n_parameters for c in candidates]),
        constant=np.array([c.constant for c in candidates]),
        origin=np.array([c.origin for c in candidates]),
        terms=np.array([c.terms(doses) for c in candidates]),
        box=np.array([[*c.bounds, (1.0, 1.0), (1.0, 1.0)][:2] for c in candidates]),
        twin=np.array([models.index(model) for model in models]),
        reach=np.array([own.reach for own in starts]),
        first=first,
        theta=np.vstack([own.theta for own in starts]),
        first_group=np.cumsum([0] + [len(own.table) for own in starts]),
        table=np.vstack([own.table for own in starts]),
        neighbours=neighbours,
    )


def fit_models(
    models: ModelSet,
    centred: Centred,
    wanted: Flags,
    delta: float | Floats,
    *,
    best_only: bool = False,
) -> ModelFits:
    """Fit the wanted candidates. With `best_only`, skip those that cannot have the least gAIC.

    `delta` is one number, or one for each row.
    """
    deltas = np.full(len(wanted), delta, dtype=float)
    return fit_wanted(models, centred, np.ascontiguousarray(wanted), deltas, best_only)


def select(
    models: ModelSet, centred: Centred, eligible: Flags, delta: float | Floats, rule: Selection
) -> tuple[ModelFits, Choice]:
    """Fit what a rule needs, and apply it. Under averaging, the heaviest model is `selected`."""
    if rule == "max_t":
        eligible = eligible & (np.arange(len(models.code)) == centred.t.argmax(axis=1)[:, None])
    fits = fit_models(models, centred, eligible, delta, best_only=rule == "aic")
    rows = len(eligible)
    choice = Choice(np.empty(rows, dtype=np.int64), np.zeros(eligible.shape), np.empty(rows))
    _choose(fits, centred.t, models.twin, rule == "average", choice)
    return fits, choice


def fitted_curves(
    candidates: Sequence[Candidate], centred: Centred, fits: ModelFits, weight: Floats, at: Floats
) -> Floats:
    """The weighted mean of the fitted curves at the doses `at`, as (rows, len(at))."""
    curves = np.zeros((len(weight), len(at)))
    for m, candidate in enumerate(candidates):
        rows = np.flatnonzero(weight[:, m])
        if candidate.shape is Interpolation:
            for row in rows:
                known = np.diag(centred.projection[row]) > 0
                doses = np.array(candidate.doses)[known]
                curves[row] += weight[row, m] * np.interp(at, doses, centred.y[row, known])
        else:
            e0, slope, a, b = fits.coef[rows, m].T[..., None]
            curves[rows] += weight[rows, m, None] * (e0 + slope * candidate.standard(at, a, b))
    return curves


@entry
def _choose(fits: ModelFits, t: Floats, twin: Ints, average: bool, out: Choice) -> None:
    for row in range(len(t)):
        aic, weight, best, least = fits.aic[row], out.weight[row], -1, np.inf
        for m in range(len(aic)):
            least = min(least, aic[m])
        for m in range(len(aic)):
            if aic[m] < least + TIE and (best < 0 or t[row, m] > t[row, best]):
                best = m
        out.selected[row], out.med[row] = best, np.nan
        if best >= 0 and average:
            out.med[row] = _average(aic, t[row], twin, fits.med[row], least, weight)
        elif best >= 0:
            weight[best], out.med[row] = 1.0, fits.med[row, best]


@formula
def _average(
    aic: Floats, t: Floats, twin: Ints, med: Floats, least: float, weight: Floats
) -> float:
    """Fill the weights exp(−gAIC/2), counting each fit once. Returns the mean of their doses."""
    weight_sum = weight_with_dose = dose_sum = 0.0
    for m in range(len(aic)):
        weight[m] = math.exp(0.5 * (least - aic[m]))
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
