"""Whether a column counts subjects, and which subjects."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import (
    distinct,
    group_size,
    has_repeats,
    is_balanced,
    trend,
    varies_within,
)
from mcpmod.trials.reader.guesses.times import are_shared
from mcpmod.trials.reader.headings import NOT_STATUS, has_word, rank
from mcpmod.trials.reader.parsing.numbers import is_whole

WORDS_AMONG_COUNTS = 0.5  # the largest proportion under a known heading; an error then names them
NUMBERS_AMONG_COUNTS = 0.8  # the smallest proportion under an unknown heading
MOST_DISTINCT_COUNTS = 20  # more numbers that all differ are measurements or IDs
FEWEST_STEPS = 4  # in one direction; chance gives so many in a row once in eight times
STEPS_PER_REVERSAL = 8  # of a running count, which a typing error or a lost vessel may reverse
STEPS_PER_REVERSAL_OFFERED = 3  # a weaker trend is enough to offer that reading
FEWEST_SIGNS = 2  # of the three in `may_be_counts`, as each also arises by chance
MOST_STATUS_CODES = 4  # a death, a censored time, and two causes
ZEROS_AMONG_SPARSE = 0.25  # the smallest proportion, since most rows have no rare outcome
ZEROS_AMONG_INSPECTIONS = 0.5  # the smallest proportion; few trials lose half their subjects
LARGEST_OVER_SMALLEST_GROUP = 1.5  # groups are planned to be of one size
SIZES_BEYOND_DOSES = 2  # each dose may have its size, and two vessels may be short
SMALLEST_LIKELY_COUNT = 4  # a tally has some row with fewer subjects


def is_mostly_numbers(column: Column) -> bool:
    """Whether a heading such as 'dead' stands over counts, and not over words."""
    numbers = column.numbers[~column.blank]
    return bool(np.isnan(numbers).sum() <= WORDS_AMONG_COUNTS * len(numbers))


def may_be_counts(
    column: Column, dose: Floats, time: Floats, totals: list[Floats], *, at_inspections: bool
) -> bool:
    """For an unknown heading. Counts run with time, are balanced, and stay within a total."""
    numbers, known = column.counts, np.isfinite(column.counts)
    if known.mean() < NUMBERS_AMONG_COUNTS or has_word(column.heading, NOT_STATUS):
        return False
    if not are_shared(time) or _is_no_outcome(numbers, dose, time):
        return False
    signs = [
        runs_with_time(*trend(numbers, dose, time)),
        is_balanced([dose], time),
        _is_within_total(numbers[known], [total[known] for total in totals]),
    ]
    if sum(signs) >= FEWEST_SIGNS:
        return True
    is_total = bool(totals) and rank(column.heading, "start") is not None
    return bool(at_inspections and not is_total and numbers[known].min() >= 0)


def _is_no_outcome(numbers: Floats, dose: Floats, time: Floats) -> bool:
    """It restates the time or the dose, or it is a measurement."""
    restates_dose = not varies_within(numbers, dose) and distinct(time) > 1
    is_measurement = distinct(numbers) == len(numbers) > MOST_DISTINCT_COUNTS
    return not varies_within(numbers, time) or restates_dose or is_measurement


def _is_within_total(numbers: Floats, totals: list[Floats]) -> bool:
    return is_whole(numbers).all() and any((numbers <= total).all() for total in totals)


def runs_with_time(rises: int, falls: int) -> bool:
    """Whether a column clearly rises or falls."""
    reversals, steps = sorted([rises, falls])
    return steps >= FEWEST_STEPS and reversals * STEPS_PER_REVERSAL <= steps


def may_run(steps: int, reversals: int) -> bool:
    """Whether a column goes one way often enough to be offered as a running count."""
    return steps >= STEPS_PER_REVERSAL_OFFERED * reversals


def is_running_count(numbers: Floats, dose: Floats, time: Floats) -> bool:
    """Whether a supposed status has many values, and only rises."""
    rises, falls = trend(numbers, dose, time)
    return distinct(numbers) > MOST_STATUS_CODES and rises >= FEWEST_STEPS and not falls


def is_out_of(size: Floats, dose: Floats, vessel: Ints, time: Floats) -> bool:
    """Whether a column of group sizes has more subjects than the rows could be."""
    counts_rows = any((size == group_size(key)).all() for key in (dose, vessel))
    exceeds_rows = (size > group_size(vessel, time)).all()
    return bool(exceeds_rows and not counts_rows and np.ptp(size) < size.min())


def has_zeros_throughout(numbers: Floats, time: Floats) -> bool:
    """Whether so many rows before the last time are 0 that they are no censored subjects."""
    earlier = numbers[time < time.max()]
    return len(earlier) > 0 and bool(np.mean(earlier == 0) >= ZEROS_AMONG_INSPECTIONS)


def is_sparse_count(column: Column, dose: Floats) -> bool:
    """Whether a column could count a further outcome: it has whole numbers that are often 0."""
    numbers = column.counts
    if has_word(column.heading, NOT_STATUS) or not is_whole(numbers).all():
        return False
    return bool(np.mean(numbers == 0) >= ZEROS_AMONG_SPARSE) and varies_within(numbers, dose)


def is_only_at_end(counts: Floats, dose: Floats, time: Floats) -> bool:
    """Whether they are 0 before the last time of each dose, as the survivors of a tally are."""
    is_last = time == pd.Series(time).groupby(dose).transform("max").to_numpy()
    return not counts[~is_last].any()


def is_group_size(sizes: Floats, counts: Floats, dose: Floats) -> bool:
    """Whether a column under an unknown heading is nearly constant, and bounds the counts."""
    if not (is_whole(sizes).all() and sizes.min() > 1 and (sizes >= counts).all()):
        return False
    is_steady = sizes.max() <= LARGEST_OVER_SMALLEST_GROUP * sizes.min()
    return is_steady and distinct(sizes) <= distinct(dose) + SIZES_BEYOND_DOSES


def may_weight_tally(numbers: Floats, dose: Floats, *, is_likely_tally: bool) -> bool:
    """Whether a column may give the subjects in each row of a table that has no ties."""
    is_plausible = is_likely_tally or numbers.min() < SMALLEST_LIKELY_COUNT
    has_equal = distinct(numbers) < len(numbers)
    return is_whole(numbers).all() and is_plausible and has_equal and varies_within(numbers, dose)


def may_weight_rows(numbers: Floats, dose: Floats, time: Floats, event: Flags) -> bool:
    """On weaker evidence: each combination occurs once, although the times repeat."""
    is_tally = not has_repeats(dose, time, event) and are_shared(time)
    return is_whole(numbers).all() and is_tally and varies_within(numbers, dose)
