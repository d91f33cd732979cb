"""Whether a table has a row for each subject at each check."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.grouping import distinct, has_repeats, varies_within

ROWS_PER_CHECK = 3  # at least, since every check is of several subjects
CHECKS_PER_SUBJECT = 1.5  # at least; with fewer, a few repeated IDs are a mistake
REGULAR = 0.8  # the proportion of subjects, or of checks, that must fit; some rows are missing
FEWEST_SEEN_AGAIN = 5  # alive at the first check; so many cages never all lose one subject then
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
    stop_at_death = entries == before["size"] - before["sum"]
    go_on = (entries == before["size"]) & (deaths >= before["sum"])
    if (~dead).sum() <= len(entries):  # so few are seen alive that every check must fit
        return bool(go_on.all() and (deaths > before["sum"]).any())
    return mostly_fit(stop_at_death) or mostly_fit(go_on)


def are_checked(ids: Ints, dose: Floats, time: Floats, dead: Flags) -> bool:
    """Whether a column has IDs: each is at the first check, mostly alive, and then stays dead."""
    subjects, is_first = distinct(ids), time == time.min()
    if is_first.sum() != subjects or has_repeats(ids, time) or varies_within(dose, ids):
        return False
    order = np.lexsort((time, ids))
    revives = (np.diff(ids[order]) == 0) & dead[order][:-1] & ~dead[order][1:]
    return bool(
        (~dead[is_first]).sum() >= FEWEST_SEEN_AGAIN and not revives.any() and distinct(time) > 1
    )
