"""Columns of calendar dates or clock times, as the durations from a start."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import Shown, spelling
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.headings import DATE_ORDERS, has_word
from mcpmod.trials.reader.parsing.dates import date_separator, days_since_epoch
from mcpmod.trials.reader.refusal import DATE, MOST_OFFERS, Offer, Refusal
from mcpmod.trials.reader.table import SourceTable

STARTS = "start started begin entry enrolment enrollment randomisation randomization dosing dosed "
STARTS += "treatment infection inoculation injection challenge exposure startdt trtsdt randdt"
ENDS = "end ended stop exit death died dead event last final censoring outcome adt dthdt"

_IN_FULL = "Write dates in full, like 2024-03-01."


def dated_columns(table: SourceTable, words: str = "") -> list[Column]:
    """The free columns of dates, or those with one of some words in their heading."""
    among = [
        each for each in table.examined() if not words or has_word(each.heading, set(words.split()))
    ]
    return [column for column in among if column.dated.any()]


def repeated(table: SourceTable, value: object, flag: str) -> Column:
    """The value of an option, in every row."""
    return Column(flag, as_cells([value] * len(table)), table.rows)


def since_start(table: SourceTable, columns: dict[str, Column]) -> dict[str, Column]:
    """The columns of times by role, with durations in place of dates and clock times."""
    start = _start(table, columns["time"])
    if start is None:
        return columns
    unit, per_day = "", 1
    if start.dated.any() or columns["time"].dated.any():
        unit = "days"
    elif np.isfinite(start.hours).all():
        unit, per_day = "hours", 24
    result = dict(columns)
    for role, days in _elapsed(table, start, columns).items():
        column = columns[role]
        is_timed = ~column.missing & column.flag(lambda cell: re.search(r"\d", spelling(cell)))
        if role != "time" and not column.dated.any() and not (days[is_timed] >= 0).all():
            continue  # these are durations already
        column.require(~is_timed | np.isfinite(days), "is not a valid date", _IN_FULL)
        column.require(~(days < 0), "is before the start", "Check the dates and --start.")
        durations = as_cells(Shown(round(day * per_day, 9), unit) for day in days)
        result[role] = replace(column, cells=np.where(is_timed, durations, column.cells))
    origin = f"'{start.name}'" if "start" in table.roles else start.cells[0]
    table.assume(f"Times were counted from {origin} to '{columns['time'].name}'.")
    return result


def _start(table: SourceTable, time: Column) -> Column | None:
    """None if the times are durations."""
    if (given := table.options.start) is not None:
        if found := table.named(given):
            return _take_start(table, table.only(found, "start"))
        if np.isnan([days_since_epoch(given, order) for order in DATE_ORDERS]).all():
            raise table.no_column(str(given), "Give --start a column, or a date like 2024-03-01.")
        return repeated(table, given, "--start")
    if time.dated.any():
        return _take_start(table, _start_dates(table, time))
    if np.isnan(time.hours).all():
        return None
    if np.nanmax(time.hours) < 24:
        raise Refusal(
            f"Column '{time.name}' contains times of day, or hours and minutes.",
            "For times of day, give --start the time at which the trial began.",
            [Offer("they are the time since the start", {"start": "0:00"})],
        )
    return repeated(table, "0:00", "--start")


def _take_start(table: SourceTable, column: Column) -> Column:
    column.require_filled()
    return table.assign("start", column)


def _start_dates(table: SourceTable, time: Column) -> Column:
    if len(found := dated_columns(table, STARTS)) == 1:
        return found[0]
    offers = [
        Offer(f"'{column.name}' is the start", {"start": column.name})
        for column in dated_columns(table)[:MOST_OFFERS]
    ]
    offers.append(Offer("all subjects started on one date, such as 2024-03-01", {"start": DATE}))
    raise Refusal(f"Column '{time.name}' contains calendar dates.", offers=offers)


def _elapsed(table: SourceTable, start: Column, columns: dict[str, Column]) -> dict[str, Floats]:
    """By role, the days since the start."""
    order = table.options.date_order or _date_order(start, columns)
    start.require(np.isfinite(_days(start, order)), "is not a valid date", _IN_FULL)
    return {role: _days_between(start, column, order) for role, column in columns.items()}


def _days(column: Column, order: str) -> Floats:
    return column.map(partial(days_since_epoch, order=order)).astype(float)


def _days_between(start: Column, end: Column, order: str) -> Floats:
    return _days(end, order) - _days(start, order)


def _date_order(start: Column, columns: dict[str, Column]) -> str:
    """The order of day and month is proved if only one gives valid dates after the start."""
    marks = {mark for each in (start, *columns.values()) for mark in each.map(date_separator)}
    orders = ["dmy"]
    if marks - {"", "."}:  # no one writes the month first with dots
        orders.append("mdy")
    if "-" in marks:
        orders.append("ymd")
    times = {order: _days_between(start, columns["time"], order) for order in orders}
    faults = {order: np.sum(~(times[order] >= 0)) for order in orders}
    best = {
        order: np.nan_to_num(times[order])
        for order in orders
        if faults[order] == min(faults.values())
    }
    first = next(iter(best))
    if any((days != best[first]).any() for days in best.values()):
        offers = [
            Offer(f"the longest time is {days.max():g} days", {"date_order": order})
            for order, days in best.items()
        ]
        problem = f"The dates in '{columns['time'].name}' do not show the order of day and month."
        raise Refusal(problem, offers=offers)
    return first
