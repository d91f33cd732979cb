"""Calendar dates and clock times, and the durations from a start to them."""

import datetime
import re
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import Shown, each, flag, missing, require, require_filled, spelling
from mcpmod.trials.reader.columns import DATE_ORDERS, has_word, named
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import DATE, Ambiguity, Changes
from mcpmod.trials.reader.values.numbers import like, parse

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{1,4})(?=T|\b)(.*)")
_NAMED = re.compile(rf"(\d{{4}}|\d\d?)[-/. ]*{_MONTH}|{_MONTH}[-/. ]*\d", re.I)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_EPOCH = pd.Timestamp("1899-12-30")  # of spreadsheets, whose dates may have lost their format
_STARTS = "start started begin entry enrolment enrollment randomisation randomization dosing dosed "
_STARTS += "treatment infection inoculation injection challenge exposure startdt trtsdt randdt"
_ENDS = "end ended stop exit death died dead event last final censoring outcome adt dthdt"


def is_date(cell: Any) -> bool:
    """Whether a cell is a calendar date, as such or as text."""
    if isinstance(cell, str):
        return bool(_NUMERIC.match(cell.strip()) or _NAMED.match(cell.strip()))
    return isinstance(cell, datetime.date | np.datetime64 | pd.Period) and cell is not pd.NaT


def clock(seconds: float) -> str:
    """Hours, minutes and seconds as text, which may be a time of day or a duration."""
    minutes, second = divmod(round(seconds, 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{second:06.3f}".removesuffix(".000")


def _hours(cell: Any) -> float:
    """A time such as 8:30 or 41:00 in hours, or NaN."""
    if isinstance(cell, str | datetime.time) and (found := _CLOCK.fullmatch(str(cell).strip())):
        return int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600
    return np.nan


def _days(cell: Any, order: str) -> float:
    """A moment in days since the epoch, or NaN. A plain number stays as it is."""
    text = spelling(cell)
    if found := _NUMERIC.match(text):
        if len(found[1]) == 4 or len(found[4]) == 4:
            order = "ymd" if len(found[1]) == 4 else order.replace("ymd", "dmy")
        part = dict(zip(order, map(int, found.group(1, 3, 4)), strict=True))
        year = part["y"] + (0 if part["y"] > 99 else 2000 if part["y"] < 69 else 1900)
        text = f"{year:04}{part['m']:02}{part['d']:02} {found[5].lstrip('T')}"
    elif not re.fullmatch(r"(19|20)\d{6}", text) and not is_date(cell):
        return _hours(cell) / 24 if ":" in text else parse(cell, ".")
    elif len(re.findall(r"\d\d?", text)) < 2 or re.fullmatch(r"\D*\d{4}\D*", text):
        return np.nan  # 'Mar 3' has no year, and 'Mar 2024' no day
    with suppress(ValueError, OverflowError):
        return (pd.Timestamp(text.strip()).tz_localize(None) - _EPOCH) / pd.Timedelta(days=1)
    return np.nan


def _dated(table: SourceTable, among: str = "") -> list[int]:
    """The free columns of dates, or those with one of some words in their heading."""
    found = [i for i in table.free()[:200] if any(map(is_date, table.column(i).iloc[:200]))]
    return [i for i in found if not among or has_word(table.headings[i], set(among.split()))]


def take_time(table: SourceTable, hint: str = "") -> pd.Series:
    """The column of times, or else that of the dates on which they end."""
    timed = [i for i in table.candidates("time") if table.codes(i).str.contains(r"\d").any()]
    if len(timed) == 1:  # and not the name of a month, for example
        return table.assign("time", timed[0])
    if not table.candidates("time") and (dated := _dated(table)):
        starts = named(table.headings, str(table.options.start)) or _dated(table, _STARTS)
        ends = [i for i in _dated(table, _ENDS) if i not in starts]
        if len(ends) == 1 and len(set(dated) - set(starts)) == 1:
            return table.assign("time", ends[0])
        raise Ambiguity(
            f"There is no column 'time'. Calendar dates were found in {table.names(dated)}. If "
            "another column has the survival times, name it with --time-column.",
            {
                f"'{name}' is the date of the event or of censoring": {"time_column": name}
                for name in (table.headings[i] for i in (ends or dated)[-6:] if i not in starts)
            },
        )
    return table.need("time", hint)


def since_start(table: SourceTable, columns: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """The columns of times by role, with durations in place of dates and clock times."""
    start = _start(table, columns["time"])
    if start is None:
        return columns
    has_dates = any(map(is_date, [*start, *columns["time"]]))
    by_clock = not has_dates and np.isfinite(each(start, _hours)).all()
    unit, size = ("hours", 24) if by_clock else ("days" * has_dates, 1)
    result = dict(columns)
    for role, days in _elapsed(table, start, columns).items():
        column = columns[role]
        timed = ~missing(column) & flag(column, lambda cell: re.search(r"\d", spelling(cell)))
        if role == "time" or any(map(is_date, column)) or (days[timed] >= 0).all():
            fix = "Write dates in full, like 2024-03-01."
            require(~timed | np.isfinite(days), column, "is not a valid date", fix)
            require(~(days < 0), column, "is before the start", "Check the dates and --start.")
            durations = [Shown(round(day * size, 9), unit) for day in days]
            result[role] = column.mask(timed, like(column, durations))
    origin = f"'{start.name}'" if "start" in table.roles else start.iloc[0]
    table.assume(f"Times were counted from {origin} to '{columns['time'].name}'.")
    return result


def _start(table: SourceTable, time: pd.Series) -> pd.Series | None:
    given, hours = table.options.start, np.array(each(time, _hours))
    if given is not None:
        found = named(table.headings, str(given))
        if not found and np.isnan([_days(given, order) for order in DATE_ORDERS]).all():
            raise table.no_column(str(given), "Give --start a column, or a date like 2024-03-01.")
    elif any(map(is_date, time)):
        found = _dated(table, _STARTS)
        if len(found) != 1:
            names = [table.headings[i] for i in _dated(table)[:6]]
            starts: dict[str, Changes] = {
                f"'{name}' is the start": {"start": name} for name in names
            }
            starts["all subjects started on one date, such as 2024-03-01"] = {"start": DATE}
            raise Ambiguity(f"Column '{time.name}' contains calendar dates.", starts)
    elif np.isnan(hours).all():
        return None
    elif np.nanmax(hours) < 24:
        problem = f"Column '{time.name}' contains times of day, or hours and minutes."
        raise Ambiguity(
            f"{problem} For times of day, give --start the time at which the trial began.",
            {"they are the time since the start": {"start": "0:00"}},
        )
    else:
        found, given = [], "0:00"
    if not found:
        return like(time, [given] * len(time)).rename("--start")
    start = table.assign("start", table.only(found, "start"))
    require_filled(start)
    return start


def _elapsed(
    table: SourceTable, start: pd.Series, columns: dict[str, pd.Series]
) -> dict[str, Floats]:
    """The order of day and month is proved if only one gives valid dates after the start."""
    texts = [cell for column in (start, *columns.values()) for cell in column if type(cell) is str]
    marks = {found[2] for text in set(texts) if (found := _NUMERIC.match(text.strip()))}
    orders = ["dmy", *["mdy"] * bool(marks - {"."}), *["ymd"] * ("-" in marks)]
    readings, faults = {}, {}
    for order in [table.options.date_order] if table.options.date_order else orders:
        read = partial(_days, order=order)
        origin = np.array(each(start, read))
        readings[order] = {role: each(column, read) - origin for role, column in columns.items()}
        faults[order] = np.sum(~(readings[order]["time"] >= 0))
    best = [order for order in readings if faults[order] == min(faults.values())]
    times = {order: np.nan_to_num(readings[order]["time"]) for order in best}
    if any((times[order] != times[best[0]]).any() for order in best):
        raise Ambiguity(
            f"The dates in '{columns['time'].name}' do not show the order of day and month.",
            {
                f"the longest time is {times[order].max():g} days": {"date_order": order}
                for order in best
            },
        )
    valid = np.isfinite(each(start, partial(_days, order=best[0])))
    require(valid, start, "is not a valid date", "Write dates in full, like 2024-03-01.")
    return readings[best[0]]
