"""The bounded GLS fit of one shape by Newton's method, with a search in each lane.

The intercept and the slope are profiled out, so the minimum criterion of equation (10) is yᵀPy less
the gain (fᵀPy)²/(fᵀPf). The search maximises the gain over at most two parameters.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.dose.starts import FLAT
from mcpmod.kernels.jit import formula, kernel
from mcpmod.kernels.lanes import (
    LANES,
    LaneArray,
    Lanes,
    Mask,
    broadcast,
    load,
    pad_block,
    store,
    where,
)
from mcpmod.methods.curves.shapes import HELPERS, SHAPES

_TOLERANCE = 1e-9  # of the gain that a further step promises
_MOST_STEPS = 200


class Problem(NamedTuple):
    """One shape, and a set of estimates in each lane."""

    code: int  # the shape's position in SHAPES
    terms: Floats  # (2, doses)
    box: Floats  # (2, 2): the bounds of a, and of b
    projection: LaneArray  # (doses, doses)
    score: LaneArray  # (doses,)
    values: LaneArray  # (doses, 6): scratch for the curve and its derivatives


class Point(NamedTuple):
    """A fit at (a, b), with half the gradient of the gain and minus half its Hessian."""

    a: Lanes
    b: Lanes
    gain: Lanes
    slope: Lanes
    g_a: Lanes
    g_b: Lanes
    hessian: tuple[Lanes, Lanes, Lanes]  # aa, ab and bb
    outer: tuple[Lanes, Lanes, Lanes]  # the Gauss–Newton form, which ignores the residuals


class Searches(NamedTuple):
    """Searches of one shape. Each stands at its best point so far, with a step to try."""

    row: Ints  # of the estimates
    is_best_start: Flags  # whether it began at the row's best start
    a: Floats
    b: Floats
    gain: Floats
    step_a: Floats
    step_b: Floats
    promised: Floats  # the rise in gain that the step promises; 0 once the search has ended
    steps: Floats  # how many have been taken
    running: Ints  # the searches that have not ended
    rows: Ints  # (LANES,): scratch


def search_queue(capacity: int) -> Searches:
    """An empty queue."""
    row, running = np.empty((2, capacity + LANES), dtype=np.int64)
    a, b, gain, step_a, step_b, promised, steps = np.empty((7, capacity))
    is_best_start = np.empty(capacity, dtype=bool)
    rows = np.empty(LANES, dtype=np.int64)
    return Searches(row, is_best_start, a, b, gain, step_a, step_b, promised, steps, running, rows)


def _switch(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """A compiled function of (code, arguments) that calls functions[code](*arguments)."""
    compiled = {function: formula(function) for function in dict.fromkeys(functions)}

    def link(position: int, function: Callable[..., Any], rest: Any) -> Callable[..., Any]:
        def call(code: int, arguments: tuple[Any, ...]) -> Any:
            return function(*arguments) if code == position else rest(code, arguments)

        return formula(call)

    default = compiled[functions[0]]
    chain = formula(lambda _code, arguments: default(*arguments))
    for position, function in enumerate(functions):
        if function is not functions[0]:
            chain = link(position, compiled[function], chain)
    return chain


for helper in HELPERS:
    formula(helper)
curve = _switch([shape.curve for shape in SHAPES])
dose_at = _switch([shape.dose_at for shape in SHAPES])


@kernel
def take_rows(problem: Problem, projection: Floats, score: Floats, rows: Ints) -> None:
    """Put a row of estimates into each lane. The control is left out, as f is zero there."""
    for i in range(1, len(problem.score)):
        problem.score[i] = load(score, rows, i)
        for j in range(1, i + 1):
            problem.projection[i, j] = problem.projection[j, i] = load(projection, rows, i, j)


@kernel
def evaluate(problem: Problem, a: Lanes, b: Lanes) -> Point:
    """The fit at (a, b).

    It leaves in `values` the curve and its derivatives at the control, and at the other doses
    their differences from that.
    The gain is yᵀPy less `paper.gls_criterion`.
    """
    values, projection, score = problem.values, problem.projection, problem.score
    for i in range(len(score)):
        u, v = broadcast(problem.terms[0, i]), broadcast(problem.terms[1, i])
        six = curve(problem.code, (u, v, a, b))
        for d in range(6):
            values[i, d] = six[d]
    for i in range(1, len(score)):
        for d in range(6):
            values[i, d] -= values[0, d]
    # y_d is the inner product of derivative d with Py, and f_d that with Pf.
    y_f = y_a = y_b = y_aa = y_ab = y_bb = f_f = f_a = f_b = f_aa = f_ab = f_bb = broadcast(0.0)
    a_a = a_b = b_b = size = broadcast(0.0)
    for i in range(1, len(score)):
        p_f = p_a = p_b = broadcast(0.0)
        for j in range(1, len(score)):
            p_f += projection[i, j] * values[j, 0]
            p_a += projection[i, j] * values[j, 1]
            p_b += projection[i, j] * values[j, 2]
        f, d_a, d_b = values[i, 0], values[i, 1], values[i, 2]
        d_aa, d_ab, d_bb = values[i, 3], values[i, 4], values[i, 5]
        y_f, y_a, y_b = y_f + score[i] * f, y_a + score[i] * d_a, y_b + score[i] * d_b
        y_aa, y_ab, y_bb = y_aa + score[i] * d_aa, y_ab + score[i] * d_ab, y_bb + score[i] * d_bb
        f_f, f_a, f_b = f_f + p_f * f, f_a + p_f * d_a, f_b + p_f * d_b
        f_aa, f_ab, f_bb = f_aa + p_f * d_aa, f_ab + p_f * d_ab, f_bb + p_f * d_bb
        a_a, a_b, b_b = a_a + p_a * d_a, a_b + p_a * d_b, b_b + p_b * d_b
        size += projection[i, i] * (f * f + FLAT * values[0, 0] * values[0, 0])
    inverse = where(f_f > FLAT * size + 1e-280, 1.0 / f_f, 0.0)
    slope = y_f * inverse
    r_a, r_b = y_a - slope * f_a, y_b - slope * f_b
    s_a, s_b = r_a - slope * f_a, r_b - slope * f_b
    h_aa = slope * (slope * (a_a + f_aa) - y_aa) - s_a * inverse * s_a
    h_ab = slope * (slope * (a_b + f_ab) - y_ab) - s_a * inverse * s_b
    h_bb = slope * (slope * (b_b + f_bb) - y_bb) - s_b * inverse * s_b
    outer = (
        slope * slope * (a_a - f_a * inverse * f_a),
        slope * slope * (a_b - f_a * inverse * f_b),
        slope * slope * (b_b - f_b * inverse * f_b),
    )
    return Point(a, b, slope * y_f, slope, slope * r_a, slope * r_b, (h_aa, h_ab, h_bb), outer)


@formula
def _gap(value: Lanes, direction: Lanes, bounds: Floats) -> Lanes:
    """The distance to the bound that lies in a direction; 0 if the value is at that bound."""
    gap = where(direction > 0.0, bounds[1] - value, value - bounds[0])
    return where(gap > 1e-10 * value, gap, 0.0)


@formula
def _newton_step(at: Point, box: Floats, near: Mask) -> tuple[Lanes, Lanes]:
    """The step in the parameters that no bound holds: Newton's near a peak, else Gauss–Newton."""
    newton = near & (at.hessian[0] > 0.0)
    aa = where(newton, at.hessian[0], at.outer[0])
    ab = where(newton, at.hessian[1], at.outer[1])
    bb = where(newton, at.hessian[2], at.outer[2])
    # Eliminate a, and take each pivot by its size, so the step is uphill at any curvature.
    inverse = 1.0 / (aa + 1e-100)
    valley = ab * inverse
    along_valley = at.g_b - valley * at.g_a
    step_b = along_valley / (abs(bb - valley * ab) + 1e-14 * abs(bb) + 1e-100)
    # A steep curve is a plateau with no way back. So b at most halves, and it falls far only
    # from the floor of the valley, where the slope along the valley can be trusted.
    step_b = min(max(step_b, -0.5 * at.b), at.b)
    off_floor = at.g_a * at.g_a > aa * step_b * along_valley
    step_b = where((step_b < -0.1 * at.b) & off_floor, 0.0, step_b)
    step_a = at.g_a * inverse - valley * step_b
    # A parameter is free if neither its gradient nor the joint step pushes it against a bound.
    free_a = _gap(at.a, at.g_a, box[0]) > 0.0
    free_b = _gap(at.b, at.g_b, box[1]) > 0.0
    joint = free_a & free_b
    free_a &= ~joint | (_gap(at.a, step_a, box[0]) > 0.0)
    free_b &= ~joint | ((abs(step_b) > 0.0) & (_gap(at.b, step_b, box[1]) > 0.0))
    joint = free_a & free_b
    step_a = where(joint, step_a, at.g_a / (abs(at.hessian[0]) + 1e-100))
    step_b = where(joint, step_b, at.g_b / (abs(at.hessian[2]) + 1e-100))
    return where(free_a, step_a, 0.0), where(free_b, step_b, 0.0)


@formula
def enqueue(
    queue: Searches, search: int, row: int, a: float, b: float, is_best_start: bool
) -> None:
    """Begin a search at (a, b). Its first step has length zero, and only finds the gain there."""
    queue.row[search], queue.running[search] = row, search
    queue.is_best_start[search] = is_best_start
    queue.a[search], queue.b[search], queue.gain[search] = a, b, -np.inf
    queue.step_a[search] = queue.step_b[search] = 0.0
    queue.promised[search] = queue.steps[search] = 0.0


@kernel
def climb(problem: Problem, projection: Floats, score: Floats, queue: Searches, count: int) -> None:
    """Take the first `count` searches of the queue to local maxima of the gain within the box.

    Each sweep tries one step of every search that is still running, so no lane waits for another.
    """
    while count > 0:
        pad_block(queue.running, count)
        for first in range(0, count, LANES):
            searches = queue.running[first : first + LANES]
            for lane in range(LANES):
                queue.rows[lane] = queue.row[searches[lane]]
            take_rows(problem, projection, score, queue.rows)
            _try_step(problem, queue, searches)
        left = 0
        for position in range(count):
            search = queue.running[position]
            queue.running[left] = search
            if queue.promised[search] > 0.0:
                left += 1
        count = left


@formula
def _try_step(problem: Problem, queue: Searches, searches: Ints) -> None:
    """Where the step raises the gain, take it and plan the next. Elsewhere shorten it."""
    box = problem.box
    a, b, gain = load(queue.a, searches), load(queue.b, searches), load(queue.gain, searches)
    tried_a, tried_b = load(queue.step_a, searches), load(queue.step_b, searches)
    steps = load(queue.steps, searches)
    next_a = min(max(a + tried_a, box[0, 0]), box[0, 1])
    next_b = min(max(b + tried_b, box[1, 0]), box[1, 1])
    at = evaluate(problem, next_a, next_b)
    better = at.gain > gain

    step_a, step_b = _newton_step(at, box, steps > 0.0)
    promised = at.g_a * step_a + at.g_b * step_b
    goes_on = (promised > _TOLERANCE) & (steps < _MOST_STEPS)
    length = min(1.0, _gap(at.a, step_a, box[0]) / abs(step_a))  # min ignores a NaN from 0/0
    length = min(length, _gap(at.b, step_b, box[1]) / abs(step_b))
    promised = where(goes_on, length * promised, 0.0)

    shortened = 0.3 * load(queue.promised, searches)
    shortened = where(shortened > 0.01 * _TOLERANCE, shortened, 0.0)

    store(queue.a, searches, where(better, at.a, a))
    store(queue.b, searches, where(better, at.b, b))
    store(queue.gain, searches, where(better, at.gain, gain))
    store(queue.step_a, searches, where(better, length * step_a, 0.3 * tried_a))
    store(queue.step_b, searches, where(better, length * step_b, 0.3 * tried_b))
    store(queue.promised, searches, where(better, promised, shortened))
    store(queue.steps, searches, where(better, steps + 1.0, steps))
