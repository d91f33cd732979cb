"""Whether a column is the status of single subjects."""

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import varies_within
from mcpmod.trials.reader.headings import NOT_STATUS, has_word
from mcpmod.trials.reader.parsing.statuses import (
    ANSWERS,
    OUTCOME_WORDS,
    asks_for_survivors,
    meaning,
)

MOST_FATES = 20  # the values of a status in words, which may give each cause of death
MOST_CODES = 5  # the values of a status that has no word that we know
SURVIVORS_AT_END = 0.5  # the smallest proportion of censored times that are the last time
EXCESS_AT_END = 0.6  # a difference of proportions; a mark of survivors has nearly 1, a tumour 0
LOST_WITHOUT_TIME = 0.2  # the proportion under which subjects without a time were lost, as a rule
LARGEST_STATUS = 2  # the usual codes are 0, 1 and 2
LARGEST_CAUSE = 3  # beside IDs of single subjects, a code may also give the cause of death
LARGEST_OFFERED_CODE = 9  # a status has one digit
ROWS_WITH_SEVERAL_CENSORED = 0.5  # the largest proportion in a tally, which lists mostly deaths
FILLED_BEYOND_STATUSES = 0.5  # of the cells that statuses would leave empty, for a table of counts


_STATUS_WORDS = OUTCOME_WORDS | {"status", "fate", "outcome", "mortality", "survival", "delta"}

_MARKS = {*ANSWERS, "2", "", "x", "*", "+"}


def may_be_status(column: Column, dose: Floats, time: Floats) -> bool:
    """For an unknown heading: by its words, by its values, or by how they lie in time."""
    levels = column.levels
    if is_named_like_status(column):
        return True
    if has_word(column.heading, NOT_STATUS | {"date"}) or not 2 <= len(levels) <= MOST_CODES:
        return False
    if not varies_within(column.groups, dose):
        return False
    return levels <= _MARKS or _marks_last_time(column, time == time.max())


def _marks_last_time(column: Column, is_last: Flags) -> bool:
    """One of two values occurs only at the end, or the end has one value and most of it."""
    at_end, earlier = column.groups[is_last], column.groups[~is_last]
    if len(column.levels) == 2 and np.sum(~np.isin(at_end, earlier)) > 1:
        return True
    is_uniform = len(at_end) > 1 and (at_end == at_end[0]).all()
    return bool(is_uniform and len(at_end) / np.sum(column.groups == at_end[0]) >= SURVIVORS_AT_END)


def likely_events(column: Column, codes: list[str], time: Floats) -> list[str]:
    """Some codes, with the likeliest to mark an event first: not the one of the survivors."""
    is_last = time >= np.max(time, where=np.isfinite(time), initial=0)
    of_survivors = code_of_survivors(column, is_last)
    # 1 is usual beside 0, and 2 beside 1, unless the heading asks who survived.
    usual = sorted(
        codes,
        key=lambda code: (ANSWERS.get(code, code != ""), code),
        reverse=not asks_for_survivors(column.heading),
    )
    return sorted(usual, key=lambda code: code == of_survivors)


def code_of_survivors(column: Column, is_last: Flags) -> str | None:
    """The value that is far more common at the last time than before, or occurs only then."""
    at_end, earlier = column.codes[is_last], column.codes[~is_last]
    if len(at_end) < 2 or len(earlier) == 0:
        return None
    excess = {
        code: np.mean(at_end == code) - np.mean(earlier == code) for code in sorted(set(at_end))
    }
    code = max(excess, key=excess.__getitem__)
    return code if excess[code] >= EXCESS_AT_END or code not in earlier else None


def is_named_like_status(column: Column) -> bool:
    """Whether its heading or some of its values speak of death or survival."""
    levels = column.levels
    has_fates = len(levels) <= MOST_FATES and any(meaning(level) is not None for level in levels)
    return has_fates or has_word(column.heading, _STATUS_WORDS)


def can_be_offered(column: Column, *, may_count: bool) -> bool:
    """Whether a column has few enough values to be offered as the status."""
    return len(column.levels) <= (2 if may_count else MOST_FATES)


def exceeds_statuses(largest: float) -> bool:
    """Whether a column's largest number is none of the usual codes."""
    return largest > LARGEST_STATUS


def counts_deaths(largest: float, *, has_zero: bool, has_ids: bool) -> bool:
    """Whether a column 'dead' has more than the codes 0/1 or 1/2, or those of causes of death."""
    if has_ids:
        return largest > LARGEST_CAUSE
    return largest > 1 if has_zero else exceeds_statuses(largest)


def may_be_codes(largest: float) -> bool:
    """Whether numbers that seem to be counts are also offered as a status."""
    return largest <= LARGEST_OFFERED_CODE


def counts_censored(censored: Floats) -> bool:
    """Whether a column has several censored subjects in a few rows, as a tally does at its end."""
    return bool(censored.max() > 1 and np.mean(censored > 1) <= ROWS_WITH_SEVERAL_CENSORED)


def is_filled_like_counts(filled: Flags) -> bool:
    """With a column per group, statuses fill one cell of each row, and counts fill them all."""
    as_statuses = 1 / filled.shape[1]
    return bool(filled.mean() > as_statuses + FILLED_BEYOND_STATUSES * (1 - as_statuses))


def seem_lost(is_timed: Flags, event: Flags) -> bool:
    """Whether censored subjects without a time are few, or unlike the survivors, who have one."""
    return bool((is_timed & ~event).any() or np.mean(~is_timed) < LOST_WITHOUT_TIME)


def is_status_of_group(column: Column) -> bool:
    """Whether it has 1 or 0 in some rows, and nothing in the others."""
    return {""} < column.levels <= {"", "0", "1"}
