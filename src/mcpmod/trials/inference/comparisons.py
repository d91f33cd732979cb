"""Each active dose against the control, by a closed test (Marcus, Peritz and Gabriel, 1976).

A set of active doses is tested by permuting the units of those arms and of the control. The
statistic is the largest standardised difference from the control. Its scores come from these arms
alone, so the test holds whatever the other doses do. A dose's adjusted p-value is the largest
p-value of the sets that contain it, which controls the familywise error rate.

The number of sets doubles with each dose. With many doses, only those of a step-down procedure are
tested: all doses, then all but the most significant, and so on; and each dose alone.
"""

from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.progress import Progress, silent
from mcpmod.trials.inference.assignments import other_assignments
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.inference.permutation import ByScores
from mcpmod.trials.inference.sample import TrialSample
from mcpmod.trials.inference.scores import group_sums, score_statistics

MOST_FOR_ALL_SETS = 4  # active doses
_MOST_ENUMERATED = 20_000  # assignments, which limits the memory
_NO_VARIANCE = 1e-6  # a floor, so that the rounding errors of equal scores count for nothing
_TWO_ARMS = np.array([[0.0, 1.0]])

Arms = tuple[int, ...]  # a set of active arms, in order


class Comparisons(NamedTuple):
    """One-sided p-values, by active dose."""

    adjusted: Floats
    unadjusted: Floats


class _SetTest(NamedTuple):
    """The test that no dose of a set differs from the control."""

    p: float
    strongest: int  # the arm with the most evidence


def compare_with_control(
    sample: TrialSample,
    test: TestName,
    sign: float,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Comparisons:
    """The test is on scores, which cannot fail. `progress` is told each fraction of the work."""
    active = tuple(range(1, len(sample.sizes)))
    has_all_sets = len(active) <= MOST_FOR_ALL_SETS
    count = 2 ** len(active) - 1 if has_all_sets else 2 * len(active) - 1
    p: dict[Arms, float] = {}

    def advance(done: float) -> None:
        progress(done / permutations / count)

    def test_set(arms: Arms) -> int:
        p[arms], strongest = _test_set(sample, arms, test, sign, permutations, rng, advance)
        return strongest

    for arm in active:
        test_set((arm,))
    if has_all_sets:
        for size in range(2, len(active) + 1):
            for arms in combinations(active, size):
                test_set(arms)
    else:
        remaining = active
        while len(remaining) > 1:
            strongest = test_set(remaining)
            remaining = tuple(arm for arm in remaining if arm != strongest)
    adjusted = [max(value for arms, value in p.items() if arm in arms) for arm in active]
    return Comparisons(np.array(adjusted), np.array([p[arm,] for arm in active]))


def _test_set(
    sample: TrialSample,
    arms: Arms,
    test: TestName,
    sign: float,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress,
) -> _SetTest:
    part, trial = sample.with_control(arms), np.array([0])
    if not part.event.any() or part.assignments == 1:
        progress(permutations)
        return _SetTest(1.0, arms[-1])
    if len(arms) == 1:
        scores = ByScores(part.stack, partial(score_statistics, effects=_TWO_ARMS, sign=sign))
    else:
        scores = ByScores(part.stack, partial(_differences, sample=part, sign=sign))
    # Few assignments are all tried, so that chance does not decide a p-value of exactly α.
    if part.follow_up_is_alike and part.assignments <= min(permutations + 1, _MOST_ENUMERATED):
        ((permuted,),) = scores.enumerate(trial, other_assignments(part))
        progress(permutations)
    else:
        ((permuted,),) = scores.sample(trial, permutations, rng, progress)
    p = permuted.p(test)
    statistic = (permuted.weibull if test == "weibull" else permuted.rank).observed
    strongest = np.lexsort((-statistic.round(6), p))[0]  # the statistic breaks ties
    return _SetTest(float(p[strongest]), arms[strongest])


def _differences(
    arm: Ints, score: Floats, _weight: Floats, sample: TrialSample, sign: float
) -> Floats:
    """Each dose's mean score less the control's, over its standard error, as (rows, doses).

    The variance is that of the two arms' units. With the variance of the whole set, one harmful or
    very effective dose would hide the others, and Holm's method would have far more power.
    """
    if sample.cluster is not None:
        _, first, members = np.unique(sample.cluster, return_index=True, return_counts=True)
        arm, score = arm[..., first], group_sums(sample.cluster, len(first), score)[0] / members
    units = np.bincount(sample.unit_arm)[:, None]
    sums, squares = (each.T.copy() for each in group_sums(arm, len(units), score, score * score))
    in_pair, pair_sums = units[0] + units[1:], sums[0] + sums[1:]
    variance = (squares[0] + squares[1:] - pair_sums**2 / in_pair) / (in_pair - 1)
    error = np.sqrt(np.maximum(variance, _NO_VARIANCE) * (1 / units[0] + 1 / units[1:]))
    return (sign * (sums[1:] / units[1:] - sums[0] / units[0]) / error).T


def smallest_adjusted_p(sample: TrialSample) -> Floats:
    """By active dose: what no data could go below, with so few units in it and the control."""
    return 1 / np.array(
        [float(sample.with_control([arm]).assignments) for arm in range(1, len(sample.sizes))]
    )
