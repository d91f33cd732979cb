"""Dense linear algebra on matrices so small that a call to LAPACK costs more than the work.

Each routine skips the runs of zeros that a model matrix has once `groups` has ordered it.
"""

import math

from mcpmod.arrays import Floats
from mcpmod.kernels.jit import dot3, fill, formula, kernel


@formula
def _support(row: Floats) -> tuple[int, int]:
    """The shortest slice outside which a row is zero."""
    first, last = 0, len(row)
    while first < last and row[first] == 0.0:
        first += 1
    while first < last and row[last - 1] == 0.0:
        last -= 1
    return first, last


@kernel
def weighted_gram(columns: Floats, weight: Floats, size: int, out: Floats) -> None:
    """The lower triangle of XᵀWX, for the first `size` rows of Xᵀ."""
    for a in range(size):
        first, last = _support(columns[a])
        column, weights = columns[a][first:last], weight[first:last]
        for b in range(a + 1):
            out[a, b] = dot3(column, columns[b][first:last], weights)


@kernel
def combine(columns: Floats, coefficients: Floats, out: Floats) -> None:
    """Xb, from the rows of Xᵀ."""
    fill(out, 0.0)
    for a in range(len(coefficients)):
        column, coefficient = columns[a], coefficients[a]
        if coefficient != 0.0:
            for i in range(len(out)):
                out[i] += coefficient * column[i]


@kernel
def cholesky(matrix: Floats, size: int) -> bool:
    """Factor a lower triangle in place, and say whether the matrix is positive definite.

    The diagonal holds reciprocals. It is zero for a column that depends on earlier ones, so the
    solvers below leave that coordinate alone.
    """
    definite = True
    for a in range(size):
        first = 0
        while first < a and matrix[a, first] == 0.0:  # zeros at the start of a row stay zeros
            first += 1
        for b in range(first, a + 1):
            value = matrix[a, b]
            for c in range(first, b):
                value -= matrix[a, c] * matrix[b, c]
            if b < a:
                matrix[a, b] = value * matrix[b, b]
            elif value > 1e-14 * abs(matrix[a, a]):
                matrix[a, a] = 1.0 / math.sqrt(value)
            else:
                matrix[a, a], definite = 0.0, False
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
def solve_shifted(matrix: Floats, shift: float, vector: Floats, reduced: Floats) -> bool:
    """Replace v by (M + shift·I)⁻¹v. Gives up, with v unchanged, if a pivot is not positive."""
    size = len(vector)
    for a in range(size):
        for b in range(size):
            reduced[a, b] = matrix[a, b]
        reduced[a, a] += shift
        reduced[a, size] = vector[a]
    for a in range(size):
        if not reduced[a, a] > 0.0:
            return False
        for row in range(a + 1, size):
            multiple = reduced[row, a] / reduced[a, a]
            if multiple != 0.0:
                for b in range(a + 1, size + 1):
                    reduced[row, b] -= multiple * reduced[a, b]
    for a in range(size - 1, -1, -1):
        value = reduced[a, size]
        for b in range(a + 1, size):
            value -= reduced[a, b] * vector[b]
        vector[a] = value / reduced[a, a]
    return True
