"""The Mod step for batches of estimates: fit the shapes, select one, and find the dose."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.compiled import entry, formula, kernel
from mcpmod.dose.candidates import Candidate
from mcpmod.dose.contrasts import Centred, inner
from mcpmod.dose.search import (
    Point,
    Problem,
    best_across,
    climb,
    curve,
    dose_at,
    evaluate,
    is_peak,
    least_promising,
    scan,
)
from mcpmod.dose.shapes import SHAPES, Interpolation, Quadratic
from mcpmod.dose.starts import starting_points

Selection = Literal["aic", "max_t", "average"]

_QUADRATIC, _INTERPOLATION = SHAPES.index(Quadratic), SHAPES.index(Interpolation)
_TIE = 1e-6  # of gAIC; the larger t breaks a tie


class ModelSet(NamedTuple):
    """The candidates as arrays. Candidate m owns the starts from first[m] to first[m + 1]."""

    doses: Floats
    code: Ints
    penalty: Floats  # twice the number of parameters
    constant: Floats
    terms: Floats  # (candidates, 2, doses)
    box: Floats  # (candidates, 2, 2)
    twin: Ints  # the first candidate that has the same fit
    reach: Floats
    first: Ints
    theta: Floats  # (starts, 2)
    table: Floats  # (rows, starts)
    neighbours: Ints  # (starts, most)


class ModelFits(NamedTuple):
    """Fits of sign·mean. A candidate that was not fitted has an infinite gAIC."""

    aic: Floats  # (rows, candidates)
    coef: Floats  # (rows, candidates, 4): e0, slope, a and b
    med: Floats  # (rows, candidates): not clipped; NaN if the curve never reaches Δ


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
    neighbours = np.empty((first[-1], max(own.neighbours.shape[1] for own in starts)), np.int64)
    for own, rows in zip(starts, np.split(neighbours, first[1:-1]), strict=True):
        rows[:] = np.arange(len(rows))[:, None]
        rows[:, : own.neighbours.shape[1]] = own.neighbours
    models = [(c.shape, c.constant, c.bounds) for c in candidates]
    return ModelSet(
        doses=doses,
        code=np.array([SHAPES.index(c.shape) for c in candidates]),
        penalty=np.array([2.0 * c.n_parameters for c in candidates]),
        constant=np.array([c.constant for c in candidates]),
        terms=np.array([c.shape.terms(doses, c.constant) for c in candidates]),
        box=np.array([[*c.bounds, (1.0, 1.0), (1.0, 1.0)][:2] for c in candidates]),
        twin=np.array([models.index(model) for model in models]),
        reach=np.array([own.reach for own in starts]),
        first=first,
        theta=np.vstack([own.theta for own in starts]),
        table=np.hstack([own.table for own in starts]),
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
    size = wanted.shape
    fits = ModelFits(np.full(size, np.inf), np.full((*size, 4), np.nan), np.full(size, np.nan))
    values, gains = (
        np.empty((len(models.doses), 6)),
        np.empty((2, len(models.theta) + len(models.doses))),
    )
    deltas = np.full(len(wanted), delta, dtype=float)
    _fit_models(models, centred, wanted.copy(), deltas, best_only, values, gains, fits)
    return fits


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
def _fit_models(
    models: ModelSet,
    centred: Centred,
    waiting: Flags,
    deltas: Floats,
    best_only: bool,
    values: Floats,
    gains: Floats,
    fits: ModelFits,
) -> None:
    for row in range(len(waiting)):
        projection, variation, to_beat = centred.projection[row], centred.variation[row], np.inf
        delta = deltas[row]
        for _ in range(len(models.code)):
            m = _pop_most_hopeful(waiting[row], centred.t[row], models.penalty)
            if m < 0:
                break
            code, needed = models.code[m], variation + models.penalty[m] - to_beat
            if needed > variation:  # no curve gains more than yᵀPy
                continue
            if code == _INTERPOLATION:
                fits.aic[row, m] = models.penalty[m]
                fits.med[row, m] = _interpolated_dose(
                    models.doses, centred.y[row], projection, delta
                )
            else:
                problem = Problem(code, models.terms[m], projection, centred.score[row], values)
                best = _best_fit(
                    problem, models, m, needed, variation, centred.distortion[row], gains
                )
                if not best.gain >= needed:
                    continue
                fits.aic[row, m] = max(variation - best.gain, 0.0) + models.penalty[m]
                _store(problem, best, centred.y[row], centred.average[row], fits.coef[row, m])
                level = values[0, 0] + delta / best.slope
                dose = dose_at(code, (level, best.slope > 0.0, best.a, best.b, models.constant[m]))
                fits.med[row, m] = dose if models.doses[0] <= dose < np.inf else np.nan
            if best_only:
                to_beat = min(to_beat, fits.aic[row, m] + 2.0 * _TIE)


@formula
def _pop_most_hopeful(waiting: Flags, t: Floats, penalty: Floats) -> int:
    """The waiting candidate whose guess has the least gAIC, or −1. A good first fit prunes most."""
    best, least = -1, np.inf
    for m in range(len(waiting)):
        value = penalty[m] - max(t[m], 0.0) ** 2
        if waiting[m] and value < least:
            best, least = m, value
    if best >= 0:
        waiting[best] = False
    return best


@formula
def _best_fit(
    problem: Problem,
    models: ModelSet,
    m: int,
    needed: float,
    variation: float,
    distortion: float,
    space: Floats,
) -> Point:
    """Climb from every peak among the starts that could still lead to the gain that is needed."""
    first, last = models.first[m], models.first[m + 1]
    if first == last:
        a, b = _fit_quadratic(problem, space) if problem.code == _QUADRATIC else (1.0, 1.0)
        return evaluate(problem, a, b)
    gains = space[0][: last - first]
    top = scan(
        models.table, first, problem.projection, problem.score, gains, space[1][: len(gains)]
    )
    # Unequal weights stretch the tangent of half an angle by at most `distortion` (Wielandt).
    half = min(distortion * 0.51 * models.reach[m], 1.0)
    sine = 2.0 * half / (1.0 + half * half)
    best = Point(1.0, 1.0, -np.inf, 0.0, 0.0, 0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    floor = least_promising(needed, variation, sine)
    if gains[top] < floor:
        return best
    theta, box = models.theta[first:last], models.box[m]
    for turn in range(-1, len(gains) + 1):
        if turn == len(gains):
            # A valley can hold a second optimum, too shallow for the starts to show as a peak.
            start = best_across(gains, theta, best.b, box)
        elif turn < 0:
            start = top
        elif gains[turn] >= floor and is_peak(gains, turn, models.neighbours[first + turn]):
            start = turn
        else:
            continue
        if turn < 0 or (start >= 0 and start != top and gains[start] >= floor):
            found = climb(problem, theta[start, 0], theta[start, 1], box)
            if found.gain > best.gain + 0.01 * _TIE:
                best = found
                floor = max(floor, least_promising(best.gain, variation, sine))
    return best


@kernel
def _fit_quadratic(problem: Problem, space: Floats) -> tuple[float, float]:
    """The GLS coefficients of dose² and dose; a straight line if only two doses have weight."""
    dose, projection, score = problem.terms[0], problem.projection, problem.score
    line, square = space[0][: len(dose)], space[1][: len(dose)]
    y_line = y_square = 0.0
    for i in range(len(dose)):
        line[i], square[i] = dose[i] - dose[0], (dose[i] - dose[0]) ** 2
        y_line += score[i] * line[i]
        y_square += score[i] * square[i]
    line_line, cross = inner(projection, line, line), inner(projection, line, square)
    square_square = inner(projection, square, square)
    left = square_square - cross * cross / line_line
    a = (y_square - cross * y_line / line_line) / left if left > 1e-12 * square_square else 0.0
    return a, (y_line - a * cross) / line_line - 2.0 * a * dose[0]


@formula
def _store(problem: Problem, best: Point, y: Floats, average: Floats, coef: Floats) -> None:
    """Record a fit with its intercept. Leaves its standard curve in `problem.values`."""
    intercept = 0.0
    for i in range(len(y)):
        f = curve(problem.code, (problem.terms[0, i], problem.terms[1, i], best.a, best.b))[0]
        problem.values[i, 0] = f
        intercept += average[i] * (y[i] - best.slope * f)
    coef[0], coef[1], coef[2], coef[3] = intercept, best.slope, best.a, best.b


@kernel
def _interpolated_dose(doses: Floats, y: Floats, projection: Floats, delta: float) -> float:
    """Where the broken line through the doses with weight first rises by Δ; NaN if never."""
    previous, level = -1, np.nan
    for i in range(len(doses)):
        if projection[i, i] > 0.0:
            if previous < 0:
                level = y[i] + delta
            elif y[i] >= level:
                share = (level - y[previous]) / (y[i] - y[previous])
                return doses[previous] + share * (doses[i] - doses[previous])
            previous = i
    return np.nan


@entry
def _choose(fits: ModelFits, t: Floats, twin: Ints, average: bool, out: Choice) -> None:
    for row in range(len(t)):
        aic, weight, best, least = fits.aic[row], out.weight[row], -1, np.inf
        for m in range(len(aic)):
            least = min(least, aic[m])
        for m in range(len(aic)):
            if aic[m] < least + _TIE and (best < 0 or t[row, m] > t[row, best]):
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
