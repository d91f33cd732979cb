"""The number of subjects in each row, and those that have no row."""

import numpy as np

from mcpmod.arrays import Flags, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import group_size, has_repeats, split, varies_within
from mcpmod.trials.reader.guesses import serials
from mcpmod.trials.reader.headings import ABSENT, rank
from mcpmod.trials.reader.layouts.sizes import group_sizes
from mcpmod.trials.reader.limits import EXAMINED
from mcpmod.trials.reader.options import as_list
from mcpmod.trials.reader.refusal import TIME, Offer, Refusal
from mcpmod.trials.reader.table import Measures, SourceTable
from mcpmod.trials.reader.values.numbers import read_counts


def read_weights(table: SourceTable, measures: Measures, event: Flags) -> Ints:
    """One subject in each row, unless a column counts them."""
    found = table.candidates("count")
    if "count" not in table.roles:
        found = [each for each in found if [each.heading] != as_list(table.options.group_size)]
        found = [each for each in found if _is_count(table, each, measures, event)]
    if not found:
        return np.ones(len(table), dtype=np.int64)
    column = table.assign("count", table.only(found, "count"))
    count = read_counts(table, column)
    table.assume(
        f"Column '{column.name}' was read as the number of subjects in each row: {len(table):,} "
        f"rows represent {count.sum():,} subjects."
    )
    return count


def _is_count(table: SourceTable, column: Column, measures: Measures, event: Flags) -> bool:
    """Whether a heading such as 'n' counts subjects. It may also number them, or count cells."""
    numbers, dose, has_ids = column.numbers, measures["dose"], "id" in table.roles
    if not serials.is_mostly_whole(column):
        return False
    if (numbers == 1).all():
        return True
    is_vague = rank(column.heading, "count") != 0
    if is_vague and (
        has_ids or serials.numbers_rows(numbers) or (numbers == group_size(dose)).all()
    ):
        return False
    is_tally = not has_repeats(dose, measures["time"], event)
    if _may_be_serial(table, column, measures, event):
        raise _count_or(column, "a serial number", is_likely=is_tally and not is_vague)
    others = [each.groups for each in table.columns if each is not column]
    repeats_rows = is_vague and len(others) <= len(table.roles) and has_repeats(*others)
    if has_ids or repeats_rows or not varies_within(numbers, dose):
        raise _count_or(column, "something else", is_likely=is_tally)
    return True


def _may_be_serial(table: SourceTable, column: Column, measures: Measures, event: Flags) -> bool:
    numbers, dose, time = column.numbers, measures["dose"], measures["time"]
    is_vague = rank(column.heading, "count") != 0
    restarts = all(serials.is_consecutive(numbers[rows]) for rows in split([dose], time))
    if is_vague and (restarts or serials.all_differ(numbers)):
        return True
    outcomes = {column, *(table.roles.get(role) for role in ("dose", "time", "event"))}
    others = [each for each in table.columns[:EXAMINED] if each not in outcomes]
    return serials.numbers_subjects(numbers, (dose, time, event), others, is_vague=is_vague)


def _count_or(column: Column, other: str, *, is_likely: bool) -> Refusal:
    one_each = Offer("each row is one subject", {"count_column": ABSENT})
    counted = Offer("it counts the subjects in each row", {"count_column": column.name})
    return Refusal(
        f"Column '{column.name}' could be the number of subjects in each row, or {other}.",
        offers=[counted, one_each] if is_likely else [one_each, counted],
    )


def unlisted_survivors(table: SourceTable, measures: Measures, count: Ints) -> Ints:
    """The survivors that a list of deaths leaves out, at the first row of their dose."""
    rest = np.zeros_like(count)
    if table.options.group_size is None:
        return rest
    size, origin = group_sizes(table, measures["dose"])
    if size is None:
        return rest
    _, first, arm = np.unique(measures["dose"], return_index=True, return_inverse=True)
    rest[first] = size[first] - np.bincount(arm, count)
    fits = (rest >= 0) & (size == size[first][arm])
    table.roles["time"].require(
        fits, "does not fit the size of its dose group", "Check --group-size."
    )
    has_groups = table.strata or {"block", "cluster"} & table.roles.keys()
    if rest.any() and (table.covariates or has_groups):
        raise Refusal("Subjects without a row have no covariates, block or cluster.", "Add them.")
    if rest.any() and "study_end" not in measures:
        offer = Offer("these were alive at the end of the study", {"study_end": TIME})
        raise Refusal(
            f"The group sizes leave {rest.sum():,} subjects without a row.", offers=[offer]
        )
    table.assume(f"According to {origin}, {rest.sum():,} subjects without a row survived.")
    return rest
