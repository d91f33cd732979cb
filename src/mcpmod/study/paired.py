"""Differences between strategies that analyse the same replicates, with their paired errors.

Every measure is a ratio Σx/Σu over the replicates, where u is 1 if a replicate counts and x is 0
if it does not. The error of a difference of two ratios needs only the sums of products of x, u and
the other strategy's y, v.
"""

import math
from itertools import combinations

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.study.estimates import Estimate


def pairs(strategies: int) -> list[tuple[int, int]]:
    """The pairs of strategies, each with the later one first."""
    return [(later, earlier) for earlier, later in combinations(range(strategies), 2)]


def count_pairs(codes: Ints, size: int) -> Ints:
    """For each pair of columns of (replicates, strategies), the cross-table of their codes."""
    columns = np.ascontiguousarray(codes.T)
    tables = [
        np.bincount(columns[first] * size + columns[second], minlength=size * size)
        for first, second in pairs(len(columns))
    ]
    return np.array(tables, dtype=np.int64).reshape(-1, size, size)


def rate_difference(table: Ints, hit: Flags, counted: Flags) -> Estimate:
    """From a cross-table: the share of the `counted` codes that are a `hit`, rows less columns."""
    row, column = np.indices(table.shape).reshape(2, -1)
    terms = np.array([hit[row], counted[row], hit[column], counted[column]], dtype=float)
    return ratio_difference((terms * table.ravel()) @ terms.T)


def ratio_difference(products: Floats, root: bool = False) -> Estimate:
    """Σx/Σu − Σy/Σv, or the difference of their roots, from the sums of products of x, u, y, v.

    By the delta method a replicate adds (x − a·u)/Σu to the error of a = Σx/Σu. The variance of
    the difference is the sum of the squared differences of these terms.
    """
    n_first, n_second = products[1, 1], products[3, 3]
    n = int(min(n_first, n_second))
    if n == 0:
        return Estimate(math.nan, math.nan, 0)
    first, gradient_first = _ratio(products[0, 1], n_first, root)
    second, gradient_second = _ratio(products[2, 3], n_second, root)
    gradient = np.concatenate([gradient_first, -gradient_second])
    variance = max(gradient @ products @ gradient, 0.0)
    return Estimate(first - second, math.sqrt(variance) if n > 1 else math.nan, n)


def _ratio(total: float, n: float, root: bool) -> tuple[float, Floats]:
    """A ratio or its root, and the weights of x and u in its error."""
    ratio = total / n
    gradient = np.array([1, -ratio]) / n
    if root and ratio > 0:
        return math.sqrt(ratio), gradient / (2 * math.sqrt(ratio))
    return ratio, gradient
