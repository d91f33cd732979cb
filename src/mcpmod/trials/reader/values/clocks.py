"""A date in one column, and its time of day in another."""

import re
from dataclasses import replace

import numpy as np

from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.headings import TIME_IN_HEADINGS, has_word
from mcpmod.trials.reader.parsing.dates import date_without_clock
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import time_unit_in, words

STARTS = "start started begin entry enrolment enrollment randomisation randomization dosing dosed "
STARTS += "treatment infection inoculation injection challenge exposure startdt trtsdt randdt"

_OF_ANY_MOMENT = {"date", "time", "of", "day", "clock", "hour", "hh", "mm", "datum", "uhrzeit"}


def is_time_of_day(column: Column) -> bool:
    """Whether all its times are such as 8:30."""
    return bool(np.isfinite(column.hours).any() and np.nanmax(column.hours) < 24)


def shows_clock(column: Column) -> bool:
    """Whether some cell has a time of day, with or without a date."""
    return bool(column.flag(lambda cell: ":" in date_without_clock(cell)).any())


def _is_bare_date(column: Column) -> bool:
    return bool(column.dated.any()) and not shows_clock(column)


def other_half(table: SourceTable, column: Column) -> Column | None:
    """The free column with the dates of some times of day, or with the times of some dates."""
    is_in_file = column in table.columns and column.heading != TIME_IN_HEADINGS
    if not is_in_file or not (is_time_of_day(column) or _is_bare_date(column)):
        return None
    is_other_kind = _is_bare_date if is_time_of_day(column) else is_time_of_day
    others = [each for each in table.examined() if is_other_kind(each)]
    others = [each for each in others if _is_start(each) == _is_start(column)]
    # 'Death date' goes with 'Death time'. Otherwise a date usually stands just before its time.
    place = table.number(column) + (-0.9 if is_time_of_day(column) else 0.9)
    return min(
        others,
        key=lambda each: (_occasion(each) != _occasion(column), abs(table.number(each) - place)),
        default=None,
    )


def _is_start(column: Column) -> bool:
    return has_word(column.heading, set(STARTS.split()))


def _occasion(column: Column) -> set[str]:
    return set(words(column.heading)) - _OF_ANY_MOMENT


def joined(table: SourceTable, column: Column) -> Column:
    """The column with both the date and the time in each cell, if another has the other half."""
    if (other := other_half(table, column)) is None:
        return column
    dates, clocks = (other, column) if is_time_of_day(column) else (column, other)
    fix = how_to_use_alone(column, other)
    clocks.require(np.isfinite(clocks.hours) | ~dates.dated, "has no time of day for a date", fix)
    dates.require(dates.dated | np.isnan(clocks.hours), "has no date for a time of day", fix)
    table.used.add(other)
    table.consumed.add(other)
    table.assume(f"The times of day in '{clocks.name}' belong to the dates in '{dates.name}'.")
    pairs = zip(dates.cells, clocks.cells, strict=True)
    both = as_cells(f"{date_without_clock(date)} {spelling(clock)}" for date, clock in pairs)
    return replace(column, cells=np.where(dates.dated, both, column.cells))


def how_to_use_alone(column: Column, other: Column) -> str:
    """The way out if two columns do not belong together."""
    return f"If '{other.name}' has nothing to do with '{column.name}', name it with --ignore."


def refuse_numbered_days(table: SourceTable, clocks: Column) -> None:
    """Times of day beside the number of the day do not say on which day the trial began."""
    for column in table.examined():
        is_day = time_unit_in(column.heading) == "days" and not re.search(r"\d", column.heading)
        if is_day and len(column.levels) > 1 and np.isfinite(column.times).any():
            raise Refusal(
                f"Column '{clocks.name}' has times of day, whose days are in '{column.name}'.",
                "To use both, enter the hours since the start in one column.",
                [Offer("whole days are precise enough", {"time_column": column.name})],
            )
