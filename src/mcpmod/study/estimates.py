"""Monte Carlo estimates, each with its standard error and denominator."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mcpmod.arrays import Floats, Ints
from mcpmod.strategies import Failure


class Estimate(NamedTuple):
    """The last three columns of a tidy table. NaN, an empty field, marks too few replicates."""

    estimate: float
    mcse: float
    n_used: int

    def scaled(self, factor: float) -> "Estimate":
        """The same in another unit."""
        return Estimate(self.estimate * factor, self.mcse * factor, self.n_used)


Measures = Iterator[tuple[dict[str, object], str, Estimate]]  # further labels, measure, value


def rate(count: float, n: int) -> Estimate:
    """A share, with its binomial error."""
    share = count / n if n else math.nan
    return Estimate(share, math.sqrt(share * (1 - share) / n) if n else math.nan, int(n))


def mean(sums: Floats) -> Estimate:
    """The mean, from n, Σx and Σx²."""
    n, first, second = sums[:3].tolist()
    variance = max(second - first * first / n, 0) / (n - 1) if n > 1 else math.nan
    return Estimate(first / n if n else math.nan, math.sqrt(variance / max(n, 1)), int(n))


def root_mean_square(sums: Floats) -> Estimate:
    """From n, Σx, Σx² and Σx⁴, with its error by the delta method."""
    square = mean(sums[[0, 2, 3]])
    root = math.sqrt(square.estimate)
    return Estimate(root, square.mcse / (2 * root) if root else 0.0, square.n_used)


def failure_measures(failures: Ints) -> Iterator[tuple[str, Estimate]]:
    """The share of replicates analysed, and the number of the others by cause."""
    n = int(failures.sum())
    yield "convergence", rate(failures[Failure.NONE], n)
    for failure in list(Failure)[1:]:
        yield f"failed_{failure.name.lower()}", rate(failures[failure], n).scaled(n)
