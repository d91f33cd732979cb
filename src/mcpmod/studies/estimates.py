"""Monte Carlo estimates and their paired differences, each with its standard error."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.strategies import Failure


class MonteCarloEstimate(NamedTuple):
    """The last three columns of a tidy table. NaN, an empty field, marks too few replicates."""

    estimate: float
    mcse: float
    n_used: int

    def scaled(self, factor: float) -> "MonteCarloEstimate":
        """The same in another unit."""
        return MonteCarloEstimate(self.estimate * factor, self.mcse * factor, self.n_used)


Measures = Iterator[
    tuple[dict[str, object], str, MonteCarloEstimate]
]  # further labels, measure, value


def rate(count: float, n: int) -> MonteCarloEstimate:
    """A proportion, with its binomial error."""
    if not n:
        return MonteCarloEstimate(math.nan, math.nan, 0)
    proportion = count / n
    return MonteCarloEstimate(proportion, math.sqrt(proportion * (1 - proportion) / n), int(n))


def mean(sums: Floats) -> MonteCarloEstimate:
    """The mean, from n, Σx and Σx²."""
    n, total, squares = sums[:3].tolist()
    variance = max(squares - total * total / n, 0) / (n - 1) if n > 1 else math.nan
    return MonteCarloEstimate(total / n if n else math.nan, math.sqrt(variance / max(n, 1)), int(n))


def root_mean_square(sums: Floats) -> MonteCarloEstimate:
    """From n, Σx, Σx² and Σx⁴, with its error by the delta method."""
    square = mean(sums[[0, 2, 3]])
    root = math.sqrt(square.estimate)
    return MonteCarloEstimate(root, square.mcse / (2 * root) if root else 0.0, square.n_used)


def failure_measures(failures: Ints) -> Iterator[tuple[str, MonteCarloEstimate]]:
    """The proportion of replicates analysed, and the number of the others by cause."""
    n = int(failures.sum())
    yield "convergence", rate(failures[Failure.NONE], n)
    for failure in list(Failure)[1:]:
        yield f"failed_{failure.name.lower()}", rate(failures[failure], n).scaled(n)


def rate_difference(table: Ints, hit: Flags, counted: Flags) -> MonteCarloEstimate:
    """From a cross-table: the proportion of `counted` codes that are a `hit`, rows less columns."""
    row, column = np.indices(table.shape).reshape(2, -1)
    # The x, u, y and v of `ratio_difference`, for each cell of the table.
    terms = np.array([hit[row], counted[row], hit[column], counted[column]], dtype=float)
    return ratio_difference((terms * table.ravel()) @ terms.T)


def ratio_difference(products: Floats, root: bool = False) -> MonteCarloEstimate:
    """Σx/Σu − Σy/Σv, or the difference of their roots, from the sums of products of x, u, y, v.

    Every measure is such a ratio, in which u is 1 if a replicate counts, and x is 0 if it does not.
    By the delta method a replicate adds (x − a·u)/Σu to the error of a = Σx/Σu. The variance of
    the difference is the sum of the squared differences of these terms.
    """
    n_first, n_second = products[1, 1], products[3, 3]
    n = int(min(n_first, n_second))
    if n == 0:
        return MonteCarloEstimate(math.nan, math.nan, 0)
    first, gradient_first = _ratio(products[0, 1], n_first, root)
    second, gradient_second = _ratio(products[2, 3], n_second, root)
    gradient = np.concatenate([gradient_first, -gradient_second])
    variance = max(gradient @ products @ gradient, 0.0)
    return MonteCarloEstimate(first - second, math.sqrt(variance) if n > 1 else math.nan, n)


def _ratio(total: float, n: float, root: bool) -> tuple[float, Floats]:
    """A ratio or its root, and the weights of x and u in its error."""
    ratio = total / n
    gradient = np.array([1, -ratio]) / n
    if root and ratio > 0:
        return math.sqrt(ratio), gradient / (2 * math.sqrt(ratio))
    return ratio, gradient
