"""The bounded GLS fit of one shape: a scan of the starts, then Newton's method.

The intercept and the slope are profiled out, so the least criterion of equation (10) is yᵀPy less
the gain (fᵀPy)²/(fᵀPf). The search maximises the gain over at most two parameters.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.compiled import fill, formula, kernel
from mcpmod.dose.shapes import SHAPES
from mcpmod.dose.starts import FLAT

_TOLERANCE = 1e-9  # of the gain that a further step promises


class Problem(NamedTuple):
    """One shape and one set of estimates."""

    code: int  # the shape's position in SHAPES
    terms: Floats  # (2, doses)
    projection: Floats
    score: Floats
    values: Floats  # (doses, 6): scratch for the curve and its derivatives


class Point(NamedTuple):
    """A fit at (a, b), with half the gradient of the gain and minus half its Hessian."""

    a: float
    b: float
    gain: float
    slope: float
    g_a: float
    g_b: float
    hessian: tuple[float, float, float]  # aa, ab and bb
    outer: tuple[float, float, float]  # the Gauss–Newton form, which ignores the residuals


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


curve = _switch([shape.curve for shape in SHAPES])
dose_at = _switch([shape.dose_at for shape in SHAPES])


@kernel
def evaluate(problem: Problem, a: float, b: float) -> Point:
    """The fit at (a, b). Leaves the curve and its derivatives, at the doses, in `values`."""
    values, projection, score = problem.values, problem.projection, problem.score
    for i in range(len(score)):
        six = curve(problem.code, (problem.terms[0, i], problem.terms[1, i], a, b))
        for d in range(6):
            values[i, d] = six[d]
    # y_d is the inner product of derivative d with Py, and f_d that with Pf.
    y_f = y_a = y_b = y_aa = y_ab = y_bb = f_f = f_a = f_b = f_aa = f_ab = f_bb = 0.0
    a_a = a_b = b_b = size = 0.0
    for i in range(1, len(score)):
        p_f = p_a = p_b = 0.0
        for j in range(1, len(score)):
            p_f += projection[i, j] * (values[j, 0] - values[0, 0])
            p_a += projection[i, j] * (values[j, 1] - values[0, 1])
            p_b += projection[i, j] * (values[j, 2] - values[0, 2])
        f, d_a, d_b, d_aa, d_ab, d_bb = _over_control(values, i)
        y_f, y_a, y_b = y_f + score[i] * f, y_a + score[i] * d_a, y_b + score[i] * d_b
        y_aa, y_ab, y_bb = y_aa + score[i] * d_aa, y_ab + score[i] * d_ab, y_bb + score[i] * d_bb
        f_f, f_a, f_b = f_f + p_f * f, f_a + p_f * d_a, f_b + p_f * d_b
        f_aa, f_ab, f_bb = f_aa + p_f * d_aa, f_ab + p_f * d_ab, f_bb + p_f * d_bb
        a_a, a_b, b_b = a_a + p_a * d_a, a_b + p_a * d_b, b_b + p_b * d_b
        size += projection[i, i] * (f * f + FLAT * values[0, 0] ** 2)
    inverse = 1.0 / f_f if f_f > FLAT * size + 1e-280 else 0.0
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
def _over_control(values: Floats, i: int) -> tuple[float, float, float, float, float, float]:
    at, control = values[i], values[0]
    return (
        at[0] - control[0],
        at[1] - control[1],
        at[2] - control[2],
        at[3] - control[3],
        at[4] - control[4],
        at[5] - control[5],
    )


@formula
def _room(value: float, step: float, low: float, high: float) -> float:
    """The share of a step that stays within bounds; 0 if it starts at the bound it heads for."""
    gap = high - value if step > 0.0 else value - low
    return gap / abs(step) if gap > 1e-10 * value else 0.0


@formula
def _newton_step(at: Point, box: Floats, near: bool) -> tuple[float, float]:
    """The step in the parameters that no bound holds: Newton's near a peak, else Gauss–Newton."""
    free_a = _room(at.a, at.g_a, box[0, 0], box[0, 1]) > 0.0
    free_b = _room(at.b, at.g_b, box[1, 0], box[1, 1]) > 0.0
    if free_a and free_b:
        # Eliminate a, and take each pivot by its size, so the step is uphill at any curvature.
        aa, ab, bb = at.hessian if near and at.hessian[0] > 0.0 else at.outer
        valley = ab / (aa + 1e-100)
        step_b = (at.g_b - valley * at.g_a) / (abs(bb - valley * ab) + 1e-14 * abs(bb) + 1e-100)
        # A steep curve is a plateau with no way back. So b at most halves, and it falls far only
        # from the floor of the valley, where the slope along the valley can be trusted.
        step_b = min(max(step_b, -0.5 * at.b), at.b)
        if step_b < -0.1 * at.b and at.g_a * at.g_a > aa * step_b * (at.g_b - valley * at.g_a):
            step_b = 0.0
        step_a = at.g_a / (aa + 1e-100) - valley * step_b
        free_a = _room(at.a, step_a, box[0, 0], box[0, 1]) > 0.0
        free_b = step_b != 0.0 and _room(at.b, step_b, box[1, 0], box[1, 1]) > 0.0
        if free_a and free_b:
            return step_a, step_b
    if free_a:
        return at.g_a / (abs(at.hessian[0]) + 1e-100), 0.0
    if free_b:
        return 0.0, at.g_b / (abs(at.hessian[2]) + 1e-100)
    return 0.0, 0.0


@kernel
def climb(problem: Problem, a: float, b: float, box: Floats) -> Point:
    """The local maximum of the gain within `box`, whose rows are the bounds of a and b."""
    at = evaluate(problem, a, b)
    for iteration in range(200):
        step_a, step_b = _newton_step(at, box, iteration > 0)
        promised = at.g_a * step_a + at.g_b * step_b
        length = 1.0
        if step_a != 0.0:
            length = min(length, _room(at.a, step_a, box[0, 0], box[0, 1]))
        if step_b != 0.0:
            length = min(length, _room(at.b, step_b, box[1, 0], box[1, 1]))
        if not promised > _TOLERANCE:
            break
        while True:
            a = min(max(at.a + length * step_a, box[0, 0]), box[0, 1])
            b = min(max(at.b + length * step_b, box[1, 0]), box[1, 1])
            trial = evaluate(problem, a, b)
            if trial.gain > at.gain:
                break
            length *= 0.3
            if not length * promised > 0.01 * _TOLERANCE:
                return at
        at = trial
    return at


@kernel
def scan(
    table: Floats, first: int, projection: Floats, score: Floats, gains: Floats, spare: Floats
) -> int:
    """Fill `gains` for the starts from column `first` of the table on. Returns the best."""
    fill(gains, 0.0)
    fill(spare, 1e-280)
    row = len(score) - 1
    for i in range(1, len(score)):
        _add(score[i], table[i - 1][first:], gains)
        for j in range(1, i + 1):
            _add(projection[i, j] * (1.0 + FLAT if i == j else 2.0), table[row][first:], spare)
            row += 1
    for start in range(len(gains)):
        gains[start] *= gains[start] / spare[start]
    best, largest = 0, -np.inf
    for start in range(len(gains)):
        if gains[start] > largest:
            best, largest = start, gains[start]
    return best


@formula
def _add(multiple: float, source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] += multiple * source[i]


@formula
def least_promising(gain: float, variation: float, sine: float) -> float:
    """The gain that a start needs if a curve within an angle of it is to reach `gain`.

    A curve's gain is yᵀPy·cos²φ, with φ its angle to y under P. Angles obey the triangle
    inequality, so the start lies within φ + arcsin(`sine`) of y.
    """
    if gain <= 0.0:
        return -1.0
    rest = max(variation - gain, 0.0)
    root = math.sqrt(gain * (1.0 - sine * sine)) - math.sqrt(rest) * sine
    return root * root if root > 0.0 else -1.0


@formula
def is_peak(gains: Floats, start: int, neighbours: Ints) -> bool:
    """Whether no neighbour of a start has a larger gain."""
    for i in range(len(neighbours)):  # noqa: SIM110 (kernels cannot use generators)
        if gains[neighbours[i]] > gains[start]:
            return False
    return True


@formula
def best_across(gains: Floats, theta: Floats, b: float, box: Floats) -> int:
    """The best start in the half of b's range, on the log scale, that does not hold `b`; or −1."""
    middle, best, largest = math.sqrt(box[1, 0] * box[1, 1]), -1, -np.inf
    for start in range(len(gains)):
        if gains[start] > largest and (theta[start, 1] > middle) != (b > middle):
            best, largest = start, gains[start]
    return best
