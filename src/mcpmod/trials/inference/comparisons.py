"""Each active dose against the control.

Each comparison permutes only the subjects of its two arms, so it holds whatever the other doses do.
Holm's method then controls the familywise error rate, also when only some doses are inactive.
"""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.progress import Progress, silent
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.inference.permutation import ByScores
from mcpmod.trials.inference.sample import TrialSample

_TWO_ARMS = np.array([[0.0, 1.0]])


def compare_with_control(
    sample: TrialSample,
    test: TestName,
    sign: float,
    permutations: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Floats:
    """One-sided adjusted p-values by active dose. The test is on scores, which cannot fail."""
    p = np.ones(len(sample.sizes) - 1)
    for arm in range(1, len(sample.sizes)):
        pair = sample.with_control(arm)
        if pair.event.any():
            scores = ByScores(pair.stack, _TWO_ARMS, sign)
            ((permuted,),) = scores.sample(np.array([0]), permutations, rng, progress)
            (p[arm - 1],) = permuted.p(test)
    return holm(p)


def holm(p: Floats) -> Floats:
    """Holm's step-down adjustment."""
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)
