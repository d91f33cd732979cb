"""A table of counts as numbers, and the steps that both of its conversions take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.refusal import SIZE, Offer, Refusal
from mcpmod.trials.reader.table import Measures, Records, SourceTable
from mcpmod.trials.reader.values.numbers import read_counts


@dataclass(frozen=True, eq=False)
class Tally:
    """The arrays are by row. None is what the table does not give."""

    column: Column  # of the outcome
    values: np.ndarray  # its counts or percentages
    censored: Ints | None
    measures: Measures
    size: Floats | None  # of the row's group
    origin_of_size: str

    @property
    def dose(self) -> Floats:
        """Each row's dose."""
        return self.measures["dose"]

    @property
    def time(self) -> Floats:
        """Each row's time."""
        return self.measures["time"]

    @property
    def removed(self) -> Ints:
        """The censored subjects, or zeros."""
        return np.zeros(len(self.time), dtype=np.int64) if self.censored is None else self.censored

    def records(self, dead: Ints, censored: Ints, series: list[Ints] | None = None) -> Records:
        """Two for each row. With `series`, each death lies after the previous inspection."""
        measures = self.measures
        if series is not None:
            previous = by_series(series, lambda rows: [0, *self.time[rows[:-1]]], float)
            measures = measures | {"last_seen": previous}
        rows = np.repeat(np.arange(len(dead)), 2)
        count = np.column_stack([dead, censored]).ravel()
        return Records(rows, count, np.tile([True, False], len(dead)), measures)

    def start(self, series: list[Ints]) -> Ints:
        """The number that each row's series began with, by the sizes."""
        size = self.size
        assert size is not None
        start = by_series(series, lambda rows: size[rows].max())
        fix = (
            "Give the size at the start with --group-size. If each row is a different group of "
            "subjects, add --id-column none."
        )
        is_steady = ((size == start) | (size == 0)) & (start > 0)
        self.column.require(is_steady, "has a missing or changing group size", fix)
        return start

    def needs_sizes(self, hint: str) -> Refusal:
        """The error for a table without them."""
        condition = "each had SIZE subjects (or give a column, or LABEL=SIZE for each)"
        name = self.column.name
        return Refusal(
            f"Column '{name}' does not show how many subjects each group began with.",
            hint,
            [Offer(condition, {"group_size": SIZE})],
        )


def by_series(series: list[Ints], compute: Callable[[Ints], Any], kind: type = np.int64) -> Any:
    """A value for every row, computed from the rows of its series."""
    result: np.ndarray = np.zeros(sum(map(len, series)), dtype=kind)
    for rows in series:
        result[rows] = compute(rows)
    return result


def is_first(series: list[Ints]) -> Flags:
    """Which rows begin their series."""
    return by_series(series, lambda rows: rows == rows[0], bool)


def is_last(series: list[Ints]) -> Flags:
    """Which rows end their series."""
    return by_series(series, lambda rows: rows == rows[-1], bool)


def take_counts(
    table: SourceTable, role: str, column: Column, *, blank_is_zero: bool = True
) -> Ints:
    """A column of counts, which gets its role."""
    table.assign(role, column)
    if role != "event" and says_percent(column.heading):
        problem = f"Column '{column.name}' contains percentages or proportions."
        raise Refusal(problem, "Give numbers of subjects.")
    if blank_is_zero and column.blank.any():
        table.assume(f"Empty cells in '{column.name}' were read as 0.")
        column = column.filled_with(0, column.blank)
    return read_counts(table, column)
