"""Whether columns under unknown headings count the same subjects, so that they must add up."""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints

FEWEST_AGREEING = 3  # rows with deaths; fewer can add up by chance
AGREEING = 0.6  # the smallest proportion of those rows; the others then have errors


def mostly_agree(agrees: Flags) -> bool:
    """Whether so many rows agree that the others are errors."""
    return bool(agrees.sum() >= FEWEST_AGREEING and agrees.mean() >= AGREEING)


def are_alive_and_dead(alive: Floats, dead: Floats) -> bool:
    """Both are (vessels, times). The number alive falls by the new or the cumulative deaths."""
    falls = -np.diff(alive, axis=1)
    has_deaths = (falls != 0).any(axis=1)
    for deaths in dead[:, 1:], np.diff(dead, axis=1):
        if mostly_agree(((falls == deaths) & (falls >= 0)).all(axis=1)[has_deaths]):
            return True
    return False


def restates(counts: Floats, expected: Ints, has_deaths: Flags) -> bool:
    """Whether a column mostly has the numbers that follow from another."""
    return mostly_agree((counts == expected)[has_deaths])
