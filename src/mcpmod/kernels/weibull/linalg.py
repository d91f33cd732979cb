"""Dense linear algebra on matrices so small that a call to LAPACK costs more than the work.

Each routine skips the runs of zeros that a model matrix has once `groups` has ordered it.
"""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.kernels.jit import fill, formula, kernel, two_dots
from mcpmod.kernels.lanes import Lanes, Mask, any_lane, where


@formula
def _support(row: Floats) -> tuple[int, int]:
    """The shortest slice outside which a row is zero."""
    first, last = 0, len(row)
    while first < last and not any_lane(row[first] != 0.0):
        first += 1
    while first < last and not any_lane(row[last - 1] != 0.0):
        last -= 1
    return first, last


@kernel
def weighted_gram(columns: Floats, weight: Floats, size: int, out: Floats) -> None:
    """The lower triangle of XᵀWX, for the first `size` rows of Xᵀ."""
    for a in range(size):
        first, last = _support(columns[a])
        column, weights = columns[a][first:last], weight[first:last]
        for b in range(0, a + 1, 2):
            c = min(b + 1, a)
            others = columns[b][first:last], columns[c][first:last]
            out[a, b], out[a, c] = two_dots(column, weights, *others)


@kernel
def combine(columns: Floats, coefficients: Floats, out: Floats) -> None:
    """Xb, from the rows of Xᵀ."""
    fill(out, 0.0)
    for a in range(0, len(coefficients), 2):  # in pairs, which halves the passes over `out`
        b = min(a + 1, len(coefficients) - 1)
        first, second = coefficients[a], coefficients[b] * (b - a)
        if any_lane((first != 0.0) | (second != 0.0)):
            column, following = columns[a], columns[b]
            for i in range(len(out)):
                out[i] = (out[i] + first * column[i]) + second * following[i]


@kernel
def cholesky(matrix: Floats, size: int) -> Mask:
    """Factor a lower triangle in place, and say whether the matrix is positive definite.

    The diagonal holds reciprocals. It is zero for a column that depends on earlier ones, so the
    solvers below leave that coordinate alone.
    """
    definite = True
    for a in range(size):
        first = 0
        while first < a and not any_lane(matrix[a, first] != 0.0):  # leading zeros stay zeros
            first += 1
        for b in range(first, a + 1):
            value = matrix[a, b]
            for c in range(first, b):
                value -= matrix[a, c] * matrix[b, c]
            if b < a:
                matrix[a, b] = value * matrix[b, b]
            else:
                positive = value > 1e-14 * abs(matrix[a, a])
                matrix[a, a] = where(positive, 1.0 / np.sqrt(value), 0.0)
                definite &= positive
    return definite


@kernel
def solve_lower(factor: Floats, vector: Floats) -> None:
    """Replace v by L⁻¹v."""
    for a in range(len(vector)):
        value = vector[a]
        for b in range(a):
            value -= factor[a, b] * vector[b]
        vector[a] = value * factor[a, a]


@kernel
def solve_upper(factor: Floats, vector: Floats) -> None:
    """Replace v by L⁻ᵀv."""
    for a in range(len(vector) - 1, -1, -1):
        value, row = vector[a] * factor[a, a], factor[a]
        vector[a] = value
        for b in range(a):
            vector[b] -= row[b] * value


@kernel
def sandwich(factor: Floats, matrix: Floats) -> None:
    """Replace a symmetric M by L⁻ᵀML⁻¹."""
    for _ in range(2):
        for a in range(len(matrix)):
            solve_upper(factor, matrix[a])
        for a in range(len(matrix)):
            for b in range(a):
                matrix[a, b], matrix[b, a] = matrix[b, a], matrix[a, b]


@kernel
def solve_shifted(matrix: Floats, shift: Lanes, vector: Floats, reduced: Floats) -> Mask:
    """Put (M + shift·I)⁻¹v into the last column of `reduced`. False if a pivot is not positive."""
    size, solved = len(vector), True
    for a in range(size):
        for b in range(size):
            reduced[a, b] = matrix[a, b]
        reduced[a, a] += shift
        reduced[a, size] = vector[a]
    for a in range(size):
        solved &= reduced[a, a] > 0.0
        reduced[a, a] = 1.0 / reduced[a, a]
        for row in range(a + 1, size):
            multiple = reduced[row, a] * reduced[a, a]
            if any_lane(multiple != 0.0):
                for b in range(a + 1, size + 1):
                    reduced[row, b] -= multiple * reduced[a, b]
    for a in range(size - 1, -1, -1):
        value = reduced[a, size]
        for b in range(a + 1, size):
            value -= reduced[a, b] * reduced[b, size]
        reduced[a, size] = value * reduced[a, a]
    return solved
