"""The ways in which the doses could have been assigned to the subjects of a trial."""

from collections.abc import Callable

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.trials.inference.sample import TrialSample


def randomisation(sample: TrialSample) -> Callable[[int, np.random.Generator], Ints]:
    """A function that draws, for each subject, another whose arm and follow-up it takes."""
    unit, block = sample.unit, sample.unit_block
    members, size = np.argsort(unit, kind="stable"), np.bincount(unit)
    start = np.cumsum(size) - size

    def draw(rows: int, rng: np.random.Generator) -> Ints:
        shuffled = np.argsort(block + rng.random((rows, len(block))))
        target = np.empty_like(shuffled)
        target[:, np.argsort(block, kind="stable")] = shuffled
        if sample.cluster is None:
            return target
        target = target[:, unit]
        member = (rng.random(target.shape) * size[target]).astype(np.int64)
        return members[start[target] + member]

    return draw


def other_assignments(sample: TrialSample) -> Ints:
    """Each subject's arm under all assignments but the observed one, as (assignments, subjects)."""
    arms = len(sample.sizes)
    assigned = np.zeros((1, len(sample.unit_arm)), dtype=np.int64)
    for block in np.unique(sample.unit_block):
        units = np.flatnonzero(sample.unit_block == block)
        places = np.tile(np.bincount(sample.unit_arm[units], minlength=arms), (len(assigned), 1))
        for unit in units:  # each partial assignment branches into the arms that have places left
            parent, arm = np.nonzero(places)
            assigned, places = assigned[parent], places[parent] - np.eye(arms, dtype=int)[arm]
            assigned[:, unit] = arm
    return assigned[(assigned != sample.unit_arm).any(axis=1)][:, sample.unit]
