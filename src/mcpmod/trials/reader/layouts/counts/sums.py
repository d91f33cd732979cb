"""Further columns that count the same subjects. They must agree with the one that was read."""

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.sums import restates
from mcpmod.trials.reader.layouts.counts.tally import Tally, by_series
from mcpmod.trials.reader.layouts.series import count_columns
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.table import SourceTable


def check_sums(
    table: SourceTable, tally: Tally, series: list[Ints], alive: Ints, dead: Ints
) -> None:
    """`alive` are those left after each row, and `dead` its new deaths."""
    so_far = by_series(series, lambda rows: np.cumsum(dead[rows]))
    known = count_columns(table, "alive")
    for column in table.examined():
        is_counted = is_whole(column.numbers)
        if says_percent(column.heading) or not is_counted.any():
            continue
        fitting = [
            each for each in (alive, so_far, dead) if restates(column.numbers, each, dead > 0)
        ]
        if column in known:
            fitting = [alive, alive + dead + tally.removed]  # after or before the inspection
        agrees = [(column.numbers == each) | ~is_counted for each in fitting]
        if agrees:
            _require(column, max(agrees, key=np.sum), tally.column)


def _require(column: Column, agrees: np.ndarray, counts: Column) -> None:
    fix = "Correct the counts, or give subjects removed alive in a column 'censored'."
    column.require(agrees, f"does not add up with '{counts.name}' to the size of the group", fix)
