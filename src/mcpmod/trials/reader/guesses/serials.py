"""Whether a column such as 'n' numbers the subjects, and whether repeated IDs are a mistake."""

from itertools import combinations

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import count_pairs, distinct, has_repeats, split
from mcpmod.trials.reader.guesses.regions import FEWEST_ROW_NAMES
from mcpmod.trials.reader.guesses.times import are_shared
from mcpmod.trials.reader.parsing.numbers import is_whole

WHOLE_AMONG_WEIGHTS = 0.5  # with no larger proportion, the heading means something else
FEWEST_SERIALS = 8  # fewer counts can differ, or be consecutive, by chance
ROWS_PER_LABEL = 3  # at least, in a column by which the numbering may restart
ROWS_PER_RUN = 4  # at least, where it restarts and no column says why
PAIRS_AS_EVIDENCE = 8  # of rows in one group that all differ, under a vague heading such as 'n'
PAIRS_AS_STRONG_EVIDENCE = 30  # under a heading such as 'count', or in a tally
PAIRS_PER_DUPLICATE = 60  # serial numbers may have a typing error, but counts repeat far more
ROWS_PER_DUPLICATE = 20
DENSE = 0.8  # the proportion of the numbers in their range that occur, if a few dropped out
HALF_DENSE = 0.5  # and if many did
IN_ORDER = 0.9  # the proportion of steps that rise in a sorted column, with a few rows out of place
MOSTLY_REPEATED = 0.5  # the proportion of rows from which repeated IDs are a system, and no slip

_MOST_LABELS = 6  # columns whose pairs are tried


def is_mostly_whole(column: Column) -> bool:
    """Whether a column could be numbers of subjects, with some errors."""
    return bool((is_whole(column.numbers) | column.missing).mean() > WHOLE_AMONG_WEIGHTS)


def is_consecutive(numbers: Floats) -> bool:
    """Whether they count up by one, in any order."""
    return bool((np.diff(np.sort(numbers)) == 1).all())


def numbers_rows(numbers: Floats) -> bool:
    """Whether they are clearly one serial number for each row."""
    return len(numbers) >= FEWEST_SERIALS and is_consecutive(numbers)


def is_row_number(numbers: Floats) -> bool:
    """Whether they count up from row to row, with gaps only if there are many."""
    steps = np.diff(numbers)
    if len(numbers) >= FEWEST_SERIALS:
        return bool(is_whole(numbers).all() and (steps > 0).all())
    return len(numbers) >= FEWEST_ROW_NAMES and numbers[0] in (0, 1) and bool((steps == 1).all())


def all_differ(numbers: Floats) -> bool:
    """Whether so many differ that they may be serial numbers with gaps."""
    return distinct(numbers) == len(numbers) >= FEWEST_SERIALS


def numbers_subjects(
    numbers: Floats, outcomes: tuple[Floats, Floats, Flags], others: list[Column], *, is_vague: bool
) -> bool:
    """Serial numbers differ within their groups. They may restart, and may have gaps.

    `outcomes` are the dose, the time and the event. Some of the `others` may name the groups.
    """
    dose, time = outcomes[:2]
    labels = [each.groups for each in others if 1 < len(each.levels) <= len(each) / ROWS_PER_LABEL]
    labels = labels[:_MOST_LABELS]
    is_tally = not has_repeats(*outcomes, *labels) and are_shared(time)
    groupings: list[list[np.ndarray]] = [
        list(chosen) for size in range(3) for chosen in combinations(labels, size)
    ]
    run = np.cumsum(np.diff(numbers, prepend=np.inf) <= 0, dtype=np.int64)
    if run[-1] <= len(numbers) / ROWS_PER_RUN:
        groupings.append([run])
    for keys in groupings:
        groups = split([dose, *keys], np.arange(len(numbers)))
        if differ_within(numbers, groups, is_vague=is_vague) and are_unlike_counts(
            numbers, time, groups, is_vague=is_vague, is_tally=is_tally
        ):
            return True
    return False


def differ_within(numbers: Floats, groups: list[Ints], *, is_vague: bool) -> bool:
    """Whether enough rows share a group, and hardly any of those share a number."""
    pairs = count_pairs(groups)
    duplicates = len(numbers) - sum(distinct(numbers[rows]) for rows in groups)
    allowed = min(pairs / PAIRS_PER_DUPLICATE, len(numbers) / ROWS_PER_DUPLICATE)
    needed = PAIRS_AS_EVIDENCE if is_vague else PAIRS_AS_STRONG_EVIDENCE
    return pairs >= needed and duplicates <= allowed


def are_unlike_counts(
    numbers: Floats, time: Floats, groups: list[Ints], *, is_vague: bool, is_tally: bool
) -> bool:
    """Large counts differ too. But they lie far apart, in a tally, in the order of time if any."""
    has_many_pairs = count_pairs(groups) >= PAIRS_AS_STRONG_EVIDENCE
    density = len(numbers) / sum(np.ptp(numbers[rows]) + 1 for rows in groups)
    if density >= DENSE and (has_many_pairs or not is_tally):
        return True
    if not is_vague:
        return False
    if is_sorted(numbers, groups) and not is_sorted(time, groups):
        return True
    return not is_tally and (density >= HALF_DENSE or has_many_pairs)


def is_sorted(values: Floats, groups: list[Ints]) -> bool:
    """Whether the rows of each group are in the order of a column."""
    with np.errstate(invalid="ignore"):  # a survivor's time may be infinite
        rises = np.concatenate([np.diff(values[rows]) >= 0 for rows in groups])
    return bool(rises.mean() > IN_ORDER)


def repeat_by_design(is_repeated: Flags) -> bool:
    """Whether so many rows have a repeated ID that the table means it."""
    return bool(is_repeated.mean() >= MOSTLY_REPEATED)
