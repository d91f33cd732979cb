"""Further columns that count the same subjects. They must agree with the one that was read."""

import numpy as np

from mcpmod.arrays import Flags, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import numbered
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.sums import restates
from mcpmod.trials.reader.layouts.counts.tally import Tally, by_series, take_counts
from mcpmod.trials.reader.layouts.series import count_columns, series_keys
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.table import SourceTable

_FIX = "Correct the counts, or give subjects removed alive in a column 'censored'."


def check_deaths(
    table: SourceTable, tally: Tally, column: Column, series: list[Ints], dead: Ints
) -> None:
    """Deaths beside the number alive must agree with it, as new or as cumulative ones."""
    given = take_counts(table, "deaths", column)
    agrees = _agreement(table, tally, given, [dead, _so_far(series, dead)])
    column.require(agrees, "does not match the decrease in the number alive", _FIX)


def check_sums(
    table: SourceTable, tally: Tally, series: list[Ints], alive: Ints, dead: Ints
) -> None:
    """The same for any other column. `alive` are left after each row, and `dead` died in it."""
    known, implied = count_columns(table, "alive"), [alive, _so_far(series, dead), dead]
    for column in table.examined():
        if says_percent(column.heading) or not is_whole(column.numbers).any():
            continue
        expected = [each for each in implied if restates(column.numbers, each, dead > 0)]
        if column in known:
            expected = [alive, alive + dead + tally.removed]  # after or before the inspection
        if expected:
            problem = f"does not add up with '{tally.column.name}' to the size of the group"
            column.require(_agreement(table, tally, column.numbers, expected), problem, _FIX)


def _so_far(series: list[Ints], dead: Ints) -> Ints:
    return by_series(series, lambda rows: np.cumsum(dead[rows]))


def _agreement(table: SourceTable, tally: Tally, given: np.ndarray, expected: list[Ints]) -> Flags:
    """The rows that agree with the closest of several readings. An empty cell agrees with any.

    Vessels without a label may have been paired wrongly, so only their sum has to agree.
    """
    group = numbered([*series_keys(table, tally.dose), tally.time])
    excess = (np.bincount(group, given - each)[group] for each in expected)
    return max((np.nan_to_num(each) == 0 for each in excess), key=np.sum)
