"""The ways in which the doses could have been assigned to the subjects of a trial."""

from collections.abc import Callable

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.inference.sample import TrialSample


def randomisation(sample: TrialSample) -> Callable[[int, np.random.Generator], Ints]:
    """A function that draws, for each subject, another whose arm and follow-up it takes."""
    unit, block = sample.unit, sample.unit_block
    members, size = np.argsort(unit, kind="stable"), np.bincount(unit)
    start = np.cumsum(size) - size
    place_among_blocks = np.argsort(np.argsort(block, kind="stable"), kind="stable")

    def draw(rows: int, rng: np.random.Generator) -> Ints:
        if sample.block is None:
            target = _order(rng.random((rows, len(block))))
        else:
            target = _order(block + rng.random((rows, len(block))))[:, place_among_blocks]
        if sample.cluster is None:
            return target
        target = target[:, unit]
        member = (rng.random(target.shape) * size[target]).astype(np.int64)
        return members[start[target] + member]

    return draw


def _order(keys: Floats) -> Ints:
    """`argsort` along rows of random keys that are not negative, which it overwrites.

    Sorting values is several times as fast, so each key's last bits give way to its position. That
    also orders ties alike on every processor.
    """
    position_bits = (1 << keys.shape[1].bit_length()) - 1
    packed = keys.view(np.int64)  # such numbers have the order of their bits
    packed &= ~position_bits
    packed |= np.arange(keys.shape[1])
    packed.sort(axis=1)
    packed &= position_bits
    return packed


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
