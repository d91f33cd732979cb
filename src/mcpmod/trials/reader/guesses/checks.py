"""Whether a table has a row for each subject at each check."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.grouping import distinct

ROWS_PER_CHECK = 3  # at least, since every check is of several subjects
CHECKS_PER_SUBJECT = 1.5  # at least; with fewer, a few repeated IDs are a mistake
REGULAR = 0.8  # the proportion of subjects, or of checks, that must fit; some rows are missing
FEWEST_LATER_CHECKS = 3  # over all doses, for their numbers of rows to be a pattern


def may_be_checks(time: Floats) -> bool:
    """Whether enough rows share their times."""
    return distinct(time) * ROWS_PER_CHECK <= len(time)


def are_seen_repeatedly(subjects: int, entries: int) -> bool:
    """Whether the subjects have several entries as a rule."""
    return subjects * CHECKS_PER_SUBJECT <= entries


def mostly_fit(fits: Flags) -> bool:
    """Whether enough subjects, or enough checks, are as that layout has them."""
    return bool(np.mean(fits) >= REGULAR)


def follow_like_checks(dose: Floats, time: Floats, dead: Flags) -> bool:
    """Without IDs: each check has an entry for every subject, or for those alive at the last."""
    checks = pd.Series(dead).groupby([dose, time]).agg(["size", "sum"])
    before = checks.groupby(level=0).shift().dropna()
    entries, deaths = checks.loc[before.index].to_numpy().T
    if len(entries) < FEWEST_LATER_CHECKS or np.median(entries) <= 1:
        return False
    if (~dead).sum() <= len(entries):  # too few are seen alive
        return False
    stop_at_death = entries == before["size"] - before["sum"]
    go_on = (entries == before["size"]) & (deaths >= before["sum"])
    return mostly_fit(stop_at_death) or mostly_fit(go_on)
