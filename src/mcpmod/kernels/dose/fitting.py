"""The GLS fits of the candidates, and their minimum effective doses, for batches of estimates.

One candidate is fitted at a time, to all the rows that need it: scan its starts, climb from the
promising ones, and record the best fit of each row.
"""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.dose.contrasts import Contrasts
from mcpmod.kernels.dose.scan import Scan, best_starts, gain_needed, propose, scan_gains
from mcpmod.kernels.dose.search import (
    Problem,
    Searches,
    climb,
    dose_at,
    evaluate,
    search_queue,
    take_rows,
)
from mcpmod.kernels.dose.starts import GROUP, ModelSet
from mcpmod.kernels.jit import entry, formula, kernel
from mcpmod.kernels.lanes import (
    LANES,
    LaneArray,
    Lanes,
    broadcast,
    in_lane,
    lane_array,
    load,
    pad_block,
    store,
    where,
)
from mcpmod.methods.curves.shapes import SHAPES, Interpolation, Quadratic

TIE = 1e-6  # of gAIC; the larger t breaks a tie
_QUADRATIC, _INTERPOLATION = SHAPES.index(Quadratic), SHAPES.index(Interpolation)
_QUEUED = 512  # searches that climb together; they should fit in the processor's cache


class ModelFits(NamedTuple):
    """Fits of sign·mean. A candidate that was not fitted has an infinite gAIC."""

    aic: Floats  # (rows, candidates)
    coef: Floats  # (rows, candidates, 4): e0, slope, a and b
    med: Floats  # (rows, candidates): not clipped; NaN if the curve never reaches Δ


class _Work(NamedTuple):
    """Scratch space."""

    rows: Ints  # those to which the present candidate is fitted, padded to whole blocks
    needed: Floats  # (rows,): the smallest gain of a fit that matters
    best: Floats  # (rows, 3): the gain, a and b of the best fit so far
    to_beat: Floats  # (rows,): a gAIC
    hopeful: Ints  # (rows,): the candidate that is fitted first
    projection: LaneArray
    score: LaneArray
    values: LaneArray
    coefficients: LaneArray
    gains: LaneArray


def fit_models(
    models: ModelSet,
    contrasts: Contrasts,
    wanted: Flags,
    delta: float | Floats,
    *,
    best_only: bool = False,
) -> ModelFits:
    """`paper.gls_fit` and `paper.minimum_effective_dose` for the wanted candidates.

    `delta` is one number, or one for each row. With `best_only`, the candidates that cannot have
    the lowest gAIC are skipped.
    """
    deltas, wanted = np.full(len(wanted), delta, dtype=float), np.ascontiguousarray(wanted)
    size, rows, doses = wanted.shape, len(wanted), len(models.doses)
    fits = ModelFits(np.full(size, np.inf), np.full((*size, 4), np.nan), np.full(size, np.nan))
    most_starts = np.diff(models.first).max()
    work = _Work(
        rows=np.empty(rows + LANES, dtype=np.int64),
        needed=np.empty(rows),
        best=np.empty((rows, 3)),
        to_beat=np.full(rows, np.inf),
        hopeful=np.empty(rows, dtype=np.int64),
        projection=lane_array(doses, doses),
        score=lane_array(doses),
        values=lane_array(doses, 6),
        coefficients=lane_array(models.table.shape[1]),
        gains=lane_array(most_starts + GROUP),
    )
    queue = search_queue(_QUEUED + LANES * most_starts)
    order = np.argsort(models.penalty, kind="stable")
    _fit_wanted(models, contrasts, wanted, deltas, best_only, order, queue, work, fits)
    return fits


@entry
def _fit_wanted(
    models: ModelSet,
    contrasts: Contrasts,
    wanted: Flags,
    deltas: Floats,
    best_only: bool,
    order: Ints,
    queue: Searches,
    work: _Work,
    fits: ModelFits,
) -> None:
    """Fit each row's most hopeful candidate and then the others. A good first fit prunes most.

    Equals `paper.gls_fit`, `paper.gaic` and `paper.minimum_effective_dose`.
    """
    for row in range(len(wanted)):
        work.hopeful[row] = _most_hopeful(wanted[row], contrasts.t[row], models.penalty)
    for turn in range(2 * len(order)):
        m, first_round = order[turn % len(order)], turn < len(order)
        count = 0
        for row in range(len(wanted)):
            in_turn = wanted[row, m] and (work.hopeful[row] == m) == first_round
            if in_turn and models.penalty[m] <= work.to_beat[row]:  # gAIC is at least the penalty
                work.needed[row] = contrasts.variation[row] + models.penalty[m] - work.to_beat[row]
                work.rows[count] = row
                count += 1
        if models.code[m] == _INTERPOLATION:
            for row in work.rows[:count]:
                y, projection = contrasts.y[row], contrasts.projection[row]
                fits.aic[row, m] = models.penalty[m]
                fits.med[row, m] = _interpolated_dose(models.doses, y, projection, deltas[row])
        else:
            shape = models.code[m], models.terms[m], models.box[m]
            problem = Problem(*shape, work.projection, work.score, work.values)
            if models.first[m] < models.first[m + 1]:
                count = _search(problem, models, m, contrasts, count, queue, work)
            _record(problem, models, m, contrasts, count, deltas, work, fits)
        if best_only:
            for row in work.rows[:count]:
                work.to_beat[row] = min(work.to_beat[row], fits.aic[row, m] + 2.0 * TIE)


@formula
def _most_hopeful(wanted: Flags, t: Floats, penalty: Floats) -> int:
    """The wanted candidate whose guess has the lowest gAIC, or −1."""
    best, lowest = -1, np.inf
    for m in range(len(wanted)):
        value = penalty[m] - max(t[m], 0.0) ** 2
        if wanted[m] and value < lowest:
            best, lowest = m, value
    return best


@formula
def _search(
    problem: Problem,
    models: ModelSet,
    m: int,
    contrasts: Contrasts,
    count: int,
    queue: Searches,
    work: _Work,
) -> int:
    """Fill `work.best` for the rows, and keep those that gain what they need. Returns how many."""
    first, last = models.first[m], models.first[m + 1]
    theta, neighbours = models.theta[first:last], models.neighbours[first:last]
    table = models.table[models.first_group[m] : models.first_group[m + 1]]
    scan = Scan(theta, table, neighbours, work.coefficients, work.gains)
    pad_block(work.rows, count)
    queued = 0
    for first in range(0, count, LANES):
        rows = work.rows[first : first + LANES]
        take_rows(problem, contrasts.projection, contrasts.score, rows)
        store(work.best, rows, 0, -np.inf)
        scan_gains(problem, scan)
        best = best_starts(scan, problem.box)
        target = max(load(work.needed, rows), max(best[0], best[1]))
        variation, distortion = load(contrasts.variation, rows), load(contrasts.distortion, rows)
        floor = gain_needed(target, variation, distortion, models.reach[m])
        queued = propose(scan, problem.box, best, floor, rows[: count - first], queue, queued)
        if queued >= _QUEUED or first + LANES >= count:
            climb(problem, contrasts.projection, contrasts.score, queue, queued)
            _keep_best(queue, queued, work.best)
            queued = 0
    kept = 0
    for position in range(count):
        row = work.rows[position]
        if work.best[row, 0] >= max(work.needed[row], 0.0):
            work.rows[kept] = row
            kept += 1
    return kept


@formula
def _keep_best(queue: Searches, count: int, best: Floats) -> None:
    """Of fits that are as good, that from the best start is kept, or else the earliest."""
    for search in range(count):
        row = queue.row[search]
        merit = queue.gain[search]
        if queue.is_best_start[search]:
            merit += 0.02 * TIE
        if merit > best[row, 0] + 0.01 * TIE:
            best[row, 0] = merit
            best[row, 1] = queue.a[search]
            best[row, 2] = queue.b[search]


@formula
def _record(
    problem: Problem,
    models: ModelSet,
    m: int,
    contrasts: Contrasts,
    count: int,
    deltas: Floats,
    work: _Work,
    fits: ModelFits,
) -> None:
    """Store the rows' fits, with their intercepts and the doses at which they rise by Δ."""
    pad_block(work.rows, count)
    for first in range(0, count, LANES):
        rows = work.rows[first : first + LANES]
        take_rows(problem, contrasts.projection, contrasts.score, rows)
        a = b = broadcast(1.0)
        if models.first[m] < models.first[m + 1]:
            a, b = load(work.best, rows, 1), load(work.best, rows, 2)
        elif problem.code == _QUADRATIC:
            a, b = _fit_quadratic(problem)
        best = evaluate(problem, a, b)
        control = problem.values[0, 0]
        intercept = (
            load(contrasts.average, rows, 0) * load(contrasts.y, rows, 0) - best.slope * control
        )
        for i in range(1, len(problem.score)):
            residual = load(contrasts.y, rows, i) - best.slope * problem.values[i, 0]
            intercept += load(contrasts.average, rows, i) * residual
        criterion = max(load(contrasts.variation, rows) - best.gain, 0.0)
        store(fits.aic, rows, m, criterion + models.penalty[m])
        for position, value in enumerate((intercept, best.slope, a, b)):
            store(fits.coef, rows, m, position, value)
        levels = control + load(deltas, rows) / best.slope
        for lane in range(min(LANES, count - first)):
            row = rows[lane]
            rising = fits.coef[row, m, 1] > 0.0
            fit = fits.coef[row, m, 2], fits.coef[row, m, 3], models.constant[m]
            dose = models.origin[m] + dose_at(problem.code, (in_lane(levels, lane), rising, *fit))
            fits.med[row, m] = dose if models.doses[0] <= dose < np.inf else np.nan


@formula
def _fit_quadratic(problem: Problem) -> tuple[Lanes, Lanes]:
    """The GLS coefficients of dose² and dose; a straight line if only two doses have weight."""
    dose = problem.terms[0]
    y_line = y_square = line_line = cross = square_square = broadcast(0.0)
    for i in range(1, len(dose)):
        line = dose[i] - dose[0]
        y_line += problem.score[i] * line
        y_square += problem.score[i] * line * line
        for j in range(1, len(dose)):
            other = dose[j] - dose[0]
            product = problem.projection[i, j] * line * other
            line_line += product
            cross += product * other
            square_square += product * line * other
    left = square_square - cross * cross / line_line
    a = where(left > 1e-12 * square_square, (y_square - cross * y_line / line_line) / left, 0.0)
    return a, (y_line - a * cross) / line_line - 2.0 * a * dose[0]


@kernel
def _interpolated_dose(doses: Floats, y: Floats, projection: Floats, delta: float) -> float:
    """Where the broken line through the doses with weight first rises by Δ; NaN if never."""
    previous, level = -1, np.nan
    for i in range(len(doses)):
        if projection[i, i] > 0.0:
            if previous < 0:
                level = y[i] + delta
            elif y[i] >= level:
                fraction = (level - y[previous]) / (y[i] - y[previous])
                return doses[previous] + fraction * (doses[i] - doses[previous])
            previous = i
    return np.nan
