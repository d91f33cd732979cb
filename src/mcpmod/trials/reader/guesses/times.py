"""What the times say: that they are inspections, that survivors pile up, or that they are dates."""

import re

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import Keys, count_pairs, distinct, has_repeats, split
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.headings import NOT_STATUS, has_known_role, has_word
from mcpmod.trials.reader.parsing.times import has_no_time
from mcpmod.trials.reader.units import time_unit_in

ROWS_PER_SHARED_TIME = 2  # a table of counts has each time once for every dose
TIMES_PER_ROW_OF_TALLY = 0.7  # at most, since the groups of a tally share most of their times
TIES_OF_POSSIBLE_TALLY = 3  # expected of single subjects, who then have none in 5% of tables
TIES_OF_LIKELY_TALLY = 6  # and in 0.25%
FEWEST_INSPECTIONS = 3  # two times in every arm are no pattern

FEWEST_PILED = 3  # a tie of two is common among deaths
FEWEST_ABOVE_AVERAGE = 4  # to exceed only the average of the earlier times is weaker evidence
FEWEST_UNTIED_TIMES = 20  # after so many times without a tie, even one of two is no chance
CODE_BEYOND_TIMES = 1.5  # the ratio by which a code such as 999 exceeds all real times
_CODES = 99, 999, 9999

WIDEST_DATES = 1.1  # the latest over the earliest: a tenth of a spreadsheet's date is 12 years
SMALLEST_NAMED_DATE = 10_000  # under a heading such as 'date'; no trial lasts 27 years
# Days since 1900, 1960 or 1970; year, month and day in a row; seconds since 1970.
_DATE_SPANS = (14_000, 60_000), (19_000_101, 21_001_231), (1e9, 3e9)

_DATE_WORDS = {"date", "datum", "fecha", "datetime", "timestamp", "adt", "adtm", "startdt", "dthdt"}


def is_named_like_time(heading: str) -> bool:
    """Whether a heading has a unit of time, or a word such as 'age'."""
    return bool(time_unit_in(heading) or re.search("time|day|surv|^age|life", heading.casefold()))


def speaks_of_survival(heading: str) -> bool:
    """Whether a heading has a word such as 'longevity'."""
    return bool(re.search("surv|longev|life|live|death|dead|died", heading.casefold()))


def may_be_times(column: Column) -> bool:
    """Whether to suggest a column: it has several numbers, and no sign of another role."""
    times = column.times[~column.flag(has_no_time)]
    if len(times) == 0 or not (times >= 0).all() or has_known_role(column.heading):
        return False
    if says_percent(column.heading):
        return False
    if is_named_like_time(column.heading):
        return True
    is_label = has_word(column.heading, NOT_STATUS | {"id", "group", "weight"})
    return not is_label and are_several(times)


def are_shared(time: Floats) -> bool:
    """Whether the rows share their times, as those of inspections do."""
    return distinct(time) * ROWS_PER_SHARED_TIME <= len(time)


def are_several(time: Floats) -> bool:
    """Whether there are enough times for a pattern in them to mean inspections."""
    return distinct(time) >= FEWEST_INSPECTIONS


def may_be_tally(keys: Keys, time: Floats) -> bool:
    """Whether no two rows of a group share a time, although single subjects would."""
    return _missing_ties(keys, time) >= TIES_OF_POSSIBLE_TALLY


def is_likely_tally(keys: Keys, time: Floats) -> bool:
    """The same, on stronger evidence."""
    return _missing_ties(keys, time) >= TIES_OF_LIKELY_TALLY


def _missing_ties(keys: Keys, time: Floats) -> float:
    """The ties that single subjects would have within groups, or 0 if the table has any."""
    if distinct(time) > TIMES_PER_ROW_OF_TALLY * len(time) or has_repeats(*keys, time):
        return 0
    return count_pairs(split(keys, time)) / distinct(time)


def ends_with_survivors(dose: Floats, time: Floats, count: Ints) -> bool:
    """Deaths thin out towards the last time, whereas survivors pile up at it."""
    tally = pd.Series(count).groupby(time).sum().loc[lambda subjects: subjects > 0]
    if tally.empty:
        return False
    earliest_by_arm = pd.Series(time).groupby(dose).min()
    has_whole_arm = tally.iloc[-1] >= FEWEST_PILED and (earliest_by_arm == tally.index[-1]).any()
    has_tie = has_whole_arm or _piles_up(tally) or _has_only_tie(tally)
    return bool(has_tie or ends_in_code(time[count > 0]))


def _piles_up(tally: pd.Series) -> bool:
    """More subjects have the last time than either of the two before, or the mean of three."""
    tied, before = tally.iloc[-1], tally.iloc[-4:-1]
    above_both = tied >= FEWEST_PILED and tied > before.iloc[-2:].max()
    return above_both or (tied >= FEWEST_ABOVE_AVERAGE and tied > before.mean())


def _has_only_tie(tally: pd.Series) -> bool:
    return tally.iloc[-1] > 1 and len(tally) >= FEWEST_UNTIED_TIMES and tally.iloc[:-1].max() == 1


def ends_in_code(time: Floats) -> bool:
    """Whether the last time is a number such as 999, which stands for a survivor."""
    times = np.unique(time)
    return bool(
        times[-1] in _CODES and len(times) > 1 and times[-1] > CODE_BEYOND_TIMES * times[-2]
    )


def are_date_numbers(heading: str, times: Floats, *, may_be_close: bool) -> bool:
    """Whether these are dates that have lost their format, as 20240131 and 45322 have.

    They are large and close together. Durations are not, but the ends of follow-up `may_be_close`.
    """
    times = times[np.isfinite(times)]
    if len(times) == 0:
        return False
    low, high = times.min(), times.max()
    in_span = any(first <= low and high <= last for first, last in _DATE_SPANS)
    by_size = in_span and not may_be_close and high <= WIDEST_DATES * low
    return bool(by_size or (has_word(heading, _DATE_WORDS) and low > SMALLEST_NAMED_DATE))
