"""Columns of calendar dates or clock times, as the durations from a start."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import Shown, spelling
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.headings import DATE_ORDERS, has_word
from mcpmod.trials.reader.parsing.dates import date_separator, is_date, read_moment
from mcpmod.trials.reader.refusal import DATE, MOST_OFFERS, Offer, Refusal
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import factor, time_unit_in
from mcpmod.trials.reader.values.clocks import (
    STARTS,
    how_to_use_alone,
    is_time_of_day,
    joined,
    other_half,
    refuse_numbered_days,
    shows_clock,
)

ENDS = "end ended stop exit death died dead event last final censoring outcome adt dthdt"

_IN_FULL = "Write dates in full, like 2024-03-01."
_MOMENT = '"2024-03-01 09:00"'
_DIGITS = {"": 9, "days": 9, "hours": 7}  # a date in days is precise to about 1e-11


def dated_columns(table: SourceTable, words: str = "") -> list[Column]:
    """The free columns of dates, or those with one of some words in their heading."""
    among = [
        each for each in table.examined() if not words or has_word(each.heading, set(words.split()))
    ]
    return [column for column in among if column.dated.any()]


def lateness(column: Column) -> float:
    """Its mean date, by which to order columns. Of two valid readings the earlier counts."""
    days = np.fmin.reduce([_days([column], order)[0] for order in ("dmy", "mdy")])
    return float(np.mean(days[np.isfinite(days)])) if np.isfinite(days).any() else 0.0


def repeated(table: SourceTable, value: object, flag: str) -> Column:
    """The value of an option, in every row."""
    return Column(flag, as_cells([value] * len(table)), table.rows)


def since_start(table: SourceTable, columns: dict[str, Column]) -> dict[str, Column]:
    """The columns of times by role, with durations in place of dates and clock times."""
    time = columns["time"]
    other = _other_half_of_time(table, time)
    start = _start(table, time, other)
    if start is None:
        return columns
    if other is not None:
        start = joined(table, start)
        columns = {role: joined(table, column) for role, column in columns.items()}
        _require_both_halves(start, columns, time, other)
    elif time.dated.any() and shows_clock(time):
        start = joined(table, start)
    if time.dated.any() and is_time_of_day(start):
        problem = f"Column '{time.name}' has dates, but the start is only a time of day."
        raise Refusal(problem, f"Give --start the date too, as in {_MOMENT}.")
    unit = _unit(start, time, is_joined=other is not None)
    result = dict(columns)
    for role, days in _elapsed(table, start, columns).items():
        result[role] = _as_durations(role, columns[role], days, unit)
    origin = f"'{start.name}'" if "start" in table.roles else start.cells[0]
    table.assume(f"Times were counted from {origin} to '{time.name}'.")
    return result


def _other_half_of_time(table: SourceTable, time: Column) -> Column | None:
    """Times of day can do without their date if it is always the same."""
    other = other_half(table, time)
    if not is_time_of_day(time):
        return other
    if other is None:
        refuse_numbered_days(table, time)
        return None
    starts_on_date = is_date(table.options.start) or dated_columns(table, STARTS)
    return other if starts_on_date or len(other.levels) > 1 else None


def _require_both_halves(
    start: Column, columns: dict[str, Column], time: Column, other: Column
) -> None:
    """A start or an end at midnight, or on no date, would shift every time."""
    for column in start, *columns.values():
        is_moment = column is start or column.dated.any() or is_time_of_day(column)
        if is_moment and not (column.dated.any() and ":" in "".join(column.spellings)):
            raise Refusal(
                f"The columns '{time.name}' and '{other.name}' give a date and a time of day, but "
                f"'{column.name}' does not.",
                f"Give it both, as in {_MOMENT}. {how_to_use_alone(time, other)}",
            )


def _unit(start: Column, time: Column, *, is_joined: bool) -> str:
    """Hours for a column of clock times, days for one of dates, and none for plain numbers."""
    if is_joined:
        return "hours" if is_time_of_day(time) else "days"
    if start.dated.any() or time.dated.any():
        return "days"
    return "hours" if np.isfinite(start.hours).all() else ""


def _as_durations(role: str, column: Column, days: Floats, unit: str) -> Column:
    is_timed = ~column.missing & column.flag(lambda cell: re.search(r"\d", spelling(cell)))
    if role != "time" and not column.dated.any() and not (days[is_timed] >= 0).all():
        return column  # these are durations already
    column.require(~is_timed | np.isfinite(days), "is not a valid date", _IN_FULL)
    column.require(~(days < 0), "is before the start", "Check the dates and --start.")
    per_day = 24 if unit == "hours" else 1
    durations = as_cells(Shown(round(day * per_day, _DIGITS[unit]), unit) for day in days)
    return replace(column, cells=np.where(is_timed, durations, column.cells))


def _start(table: SourceTable, time: Column, other_half: Column | None) -> Column | None:
    """None if the times are durations."""
    if (given := table.options.start) is not None:
        if found := table.named(given):
            return _in_unit_of(time, _take_start(table, table.only(found, "start")))
        if all(np.isnan(read_moment(given, order).local) for order in DATE_ORDERS):
            raise table.no_column(str(given), "Give --start a column, or a date like 2024-03-01.")
        return repeated(table, given, "--start")
    if time.dated.any() or other_half is not None:
        return _take_start(table, _start_dates(table, time, other_half))
    if np.isnan(time.hours).all():
        return None
    if is_time_of_day(time):
        raise Refusal(
            f"Column '{time.name}' contains times of day, or hours and minutes.",
            "For times of day, give --start the time at which the trial began.",
            [Offer("they are the time since the start", {"start": "0:00"})],
        )
    return repeated(table, "0:00", "--start")


def _in_unit_of(time: Column, start: Column) -> Column:
    """An age at entry may be in weeks, and the age at death in days."""
    unit, target = time_unit_in(start.heading), time_unit_in(time.heading)
    if not (unit and target) or unit == target or np.isnan(start.numbers).any():
        return start
    if (by := factor(unit, target)) is None:
        problem = f"Column '{start.name}' is in {unit}, and '{time.name}' in {target}."
        raise Refusal(problem, "Give both in the same unit.")
    return start.with_cells(start.numbers * by)


def _take_start(table: SourceTable, column: Column) -> Column:
    column.require_filled()
    return table.assign("start", column)


def _start_dates(table: SourceTable, time: Column, other_half: Column | None) -> Column:
    if len(found := dated_columns(table, STARTS)) == 1:
        return found[0]
    offers = [
        Offer(f"'{column.name}' is the start", {"start": column.name})
        for column in sorted(dated_columns(table), key=lateness)[:MOST_OFFERS]
        if column is not other_half
    ]
    problem = f"Column '{time.name}' contains calendar dates."
    condition = "all subjects started on one date, such as 2024-03-01"
    if other_half is not None:
        problem = f"The columns '{time.name}' and '{other_half.name}' give dates and times of day."
        condition = f"all subjects started at one moment, such as {_MOMENT}"
    raise Refusal(problem, offers=[*offers, Offer(condition, {"start": DATE})])


def _elapsed(table: SourceTable, start: Column, columns: dict[str, Column]) -> dict[str, Floats]:
    """By role, the days since the start."""
    order = table.options.date_order or _date_order(start, columns)
    origin, *ends = _days([start, *columns.values()], order)
    start.require(np.isfinite(origin), "is not a valid date", _IN_FULL)
    return {role: end - origin for role, end in zip(columns, ends, strict=True)}


def _days(columns: list[Column], order: str) -> list[Floats]:
    """On one clock. A date without a time zone is in that of the nearest date that has one."""
    moments = [each.map(partial(read_moment, order=order)).tolist() for each in columns]
    local, offset = np.array(moments, dtype=float).transpose(2, 0, 1)
    if (is_zoned := np.isfinite(offset)).any():
        zoned, first = np.unique(local[is_zoned], return_index=True)
        nearest = np.searchsorted((zoned[:-1] + zoned[1:]) / 2, local)
        offset = np.where(is_zoned, offset, offset[is_zoned][first][nearest])
        local = local - np.where([each.dated for each in columns], offset, 0)
    return list(local)


def _days_between(start: Column, end: Column, order: str) -> Floats:
    first, last = _days([start, end], order)
    return last - first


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
    different = list({days.tobytes(): order for order, days in best.items()}.values())
    if len(different) > 1:
        offers = [
            Offer(f"the longest time is {best[order].max():g} days", {"date_order": order})
            for order in sorted(different, key=lambda order: best[order].max())
        ]
        problem = f"The dates in '{columns['time'].name}' do not show the order of day and month."
        raise Refusal(problem, offers=offers)
    return next(iter(best))
