"""P-values from permuted statistics: of the Weibull test, the rank test, and their combination."""

from typing import Literal, NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.methods.permutation import TIE, permutation_p

TestName = Literal["combined", "weibull", "rank"]

RANK_PENALTY = 2  # the rank test's p-value is multiplied by this in the combination


class Statistic(NamedTuple):
    """A contrast statistic."""

    observed: Floats  # (candidates,)
    permuted: Floats  # (permutations,): the largest; −inf where the trial could not be analysed


class Permutations(NamedTuple):
    """Both statistics of one trial, on the same permutations."""

    weibull: Statistic
    rank: Statistic
    assignments: int  # how many there are in all
    exchangeable: bool  # whether each was a plain permutation of the subjects as observed

    def used(self, test: TestName) -> int:
        """How many permutations the test rests on."""
        statistic = self.rank if test == "rank" else self.weibull
        return int(np.sum(statistic.permuted > -np.inf))

    def p(self, test: TestName) -> Floats:
        """Each candidate's adjusted p-value."""
        rounds = self.exchangeable and self.used(test) == len(self.rank.permuted)
        rounds = rounds and can_round(self.used(test), self.assignments)
        if test == "combined":
            statistic = self._combined(self.assignments if rounds else None)
        else:
            statistic = self.weibull if test == "weibull" else self.rank
        p = permutation_p(*statistic)
        if rounds:
            p = np.round(p * self.assignments) / self.assignments
        return np.maximum(p, 1 / self.assignments)

    def _combined(self, steps: int | None) -> Statistic:
        """−min(p_Weibull, 2·p_rank), for the observed assignment and for each permutation.

        All of them are ranked together, so the combination is exact wherever its parts are.
        """
        valid, candidates = self.weibull.permuted > -np.inf, len(self.weibull.observed)
        ranks = []
        for observed, permuted in self.weibull, self.rank:
            everything = np.sort(np.append(permuted[valid], observed.max()))
            values = np.append(observed, permuted[valid])
            as_large = _count_as_large(everything, values)
            ranks.append(
                as_large if steps is None else np.round(as_large / len(everything) * steps)
            )
        smallest = np.minimum(ranks[0], RANK_PENALTY * ranks[1] + 0.5)  # the half breaks ties
        return Statistic(-smallest[:candidates], -smallest[candidates:])


def _count_as_large(increasing: Floats, values: Floats) -> Ints:
    """How many of the sorted statistics reach each value. The search is faster in their order."""
    order, count = np.argsort(values), np.empty(len(values), dtype=np.int64)
    count[order] = len(increasing) - np.searchsorted(increasing, values[order] - TIE)
    return count


def can_round(permutations: int, assignments: int) -> bool:
    """Whether rounding finds the p-value over all assignments, a multiple of 1/assignments.

    It does once the standard error is under a tenth of that step. Chance then does not decide a
    p-value of exactly α.
    """
    return permutations >= 25 * assignments**2
