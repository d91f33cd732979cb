"""Whether numbers that start at 100 are percentages, or counts of 100 subjects."""

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.units import words

LARGEST_GROUP = 60  # the percentages of larger groups cannot be told from counts out of 100
LARGEST_PLAIN_GROUP = 10  # steps of 10 or more in every group need no further evidence
CHANCE_OF_ONE_SIZE = 0.002  # that counts fit the one size that all groups share
CHANCE_OF_SEVERAL_SIZES = 1e-4  # smaller, since each group may then choose its size

_RELATIVE = {"percent", "percentage", "pct", "proportion", "fraction", "prop"}


def says_percent(text: object) -> bool:
    """Whether a heading speaks of percentages or proportions."""
    return "%" in str(text) or not _RELATIVE.isdisjoint(words(text))


def fit_small_groups(groups: list[Floats]) -> bool:
    """Whether rounded percentages of smaller groups explain the values better than chance does.

    A number out of 100 fits a group of n subjects by chance in n cases out of 100.
    """
    sizes = np.arange(1, LARGEST_GROUP + 1)
    partial = [np.setdiff1d(group[np.isfinite(group)], [0, 100]) for group in groups]
    fits = np.array([_fitting_sizes(values, sizes) for values in partial])  # (groups, sizes)
    if len(shared := sizes[fits.all(axis=0)]):
        chance = (shared[0] / 100) ** len(np.unique(np.concatenate(partial)))
        if shared[0] <= LARGEST_PLAIN_GROUP or chance < CHANCE_OF_ONE_SIZE:
            return True
    # Each group's chance of fitting its smallest size, or one below that.
    chances = [
        min(np.sum((sizes[: fit.argmax() + 1] / 100) ** len(values)), 1)
        for values, fit in zip(partial, fits, strict=True)
    ]
    return bool(fits.any(axis=1).all() and np.prod(chances) < CHANCE_OF_SEVERAL_SIZES)


def _fitting_sizes(percentages: Floats, sizes: np.ndarray) -> Flags:
    """The sizes of which all are percentages, whether they were rounded or cut."""
    values = percentages[:, None]
    exact = np.round(values * sizes / 100) * 100 / sizes
    return (np.abs(exact - values) <= 0.5).all(axis=0) | (np.floor(exact) == values).all(axis=0)
