"""What a column without a role may be: a label, a cage, a batch, or the last inspection."""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import (
    Keys,
    distinct,
    group_size,
    has_repeats,
    split,
    varies_within,
)
from mcpmod.trials.reader.headings import BATCHES, HOUSING, has_word, key

MOST_STRATA = 10  # the values of a column in words, such as the sex, that may split a tally
ROWS_PER_LEVEL = 2  # at least, in a column that groups the rows
LASTING = 0.8  # the proportion of its groups that a vessel's label must follow through time
MOST_BATCHES = 100  # a column with more values names no experiments
NUMBERS_AMONG_COVARIATE = 0.5  # from this proportion, its words are errors, and not categories
FEWEST_EARLIER_CHECKS = 3  # different times; two values could be any flag
FOLLOWS_TIME = 0.9  # the smallest correlation with the time of death, which it nearly is

_EARLIER = {"previous", "prev", "prior", "preceding", "last", "before", "left", "lower", "seen"}
_LAST_SEEN = "lastseen", "lastalive", "lastcheck", "lastinspect", "lastobserv", "lastknown"
_OTHER_RUNS = "exp expt study trial run round series replicate rep repeat assay plate lot wave lab"
_EXPERIMENTS = set(_OTHER_RUNS.split())


def is_in_words(column: Column) -> bool:
    """Whether it has no number."""
    return bool(np.isnan(column.numbers).all())


def is_stratum(column: Column) -> bool:
    """Whether it has a few labels in words."""
    return len(column.levels) <= MOST_STRATA and is_in_words(column)


def may_label_vessels(column: Column, keys: Keys, time: Floats) -> bool:
    """Whether it stays the same along a series of counts, as the sex or the species does."""
    lasts = [distinct(time[rows]) > 1 for rows in split([*keys, column.groups], time)]
    is_label = is_in_words(column) and len(column.levels) <= len(column) / ROWS_PER_LEVEL
    return bool(np.mean(lasts) > LASTING) or is_label


def numbers_vessels(column: Column, dose: Floats, time: Floats) -> bool:
    """Whether each of its values occurs exactly once at every dose and time."""
    is_complete = (group_size(dose, time) == len(column.levels)).all()
    return bool(is_complete) and not has_repeats(dose, time, column.groups)


def may_be_cages(column: Column, dose: Floats) -> bool:
    """By its heading, or because it has several groups of subjects within each dose."""
    if column.is_unique or has_word(column.heading, HOUSING):
        return not column.is_unique
    is_nested = not varies_within(dose, column.groups)
    has_groups = distinct(dose) < len(column.levels) <= len(column) / ROWS_PER_LEVEL
    has_no_single = np.bincount(column.groups).min() > 1
    return bool(is_nested and has_groups and (has_no_single or has_word(column.heading, BATCHES)))


def may_be_blocks(column: Column) -> bool:
    """By its heading."""
    return has_word(column.heading, BATCHES) and not column.is_unique


def may_be_experiments(heading: str, group: Ints) -> bool:
    """Whether a column is named like a batch, and puts the subjects into a few groups."""
    most = min(len(group) / ROWS_PER_LEVEL, MOST_BATCHES)
    return has_word(heading, BATCHES | _EXPERIMENTS) and 2 <= distinct(group) <= most


def is_numeric_covariate(is_number: Flags) -> bool:
    """Whether a covariate is meant as numbers."""
    return bool(is_number.mean() >= NUMBERS_AMONG_COVARIATE)


def may_be_last_seen(column: Column, time: Floats, event: Flags) -> bool:
    """By its heading, or because it has an inspection shortly before each death."""
    if any(word in key(column.heading) for word in _LAST_SEEN):
        return True
    if has_word(column.heading, _EARLIER) and column.dated.any():
        return True
    seen, found = column.times[event], time[event]
    if not (((seen >= 0) & (seen <= found)).all() and (seen < found).any()):
        return False
    if has_word(column.heading, _EARLIER):
        return True
    if distinct(seen) < FEWEST_EARLIER_CHECKS or distinct(found) == 1:
        return False
    # With one schedule, the inspection is the same for all who were found dead at one time.
    rises = (np.diff(seen[np.argsort(found, kind="stable")]) >= 0).all()
    has_schedule = rises and not varies_within(seen, found)
    return bool(has_schedule or np.corrcoef(seen, found)[0, 1] >= FOLLOWS_TIME)
