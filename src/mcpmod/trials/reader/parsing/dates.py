"""Calendar dates and clock times."""

import datetime
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcpmod.trials.reader.cells import spelling
from mcpmod.trials.reader.parsing.numbers import parse

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{1,4})(?=T|\b)(.*)")
_NAMED = re.compile(rf"(\d{{4}}|\d\d?)[-/. ]*{_MONTH}|{_MONTH}[-/. ]*\d", re.I)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])\.?m\.?)?", re.I)
_BEFORE_OFFSET = re.compile(r" ?(UTC|GMT) ?(?=[+-])")  # pandas gives UTC+2 the opposite sign
_EPOCH = pd.Timestamp("1899-12-30")  # of spreadsheets, whose dates may have lost their format
_DAY = pd.Timedelta(days=1)


class Moment(NamedTuple):
    """Both are in days, and NaN if unknown."""

    local: float  # since the epoch, by the clock on the wall
    offset: float = np.nan  # of its time zone from UTC


def is_date(cell: Any) -> bool:
    """Whether a cell is a calendar date, as such or as text."""
    if isinstance(cell, str):
        return bool(_NUMERIC.match(cell.strip()) or _NAMED.match(cell.strip()))
    return isinstance(cell, datetime.date | np.datetime64 | pd.Period) and cell is not pd.NaT


def clock(seconds: float) -> str:
    """Hours, minutes and seconds as text, which may be a time of day or a duration."""
    minutes, second = divmod(round(seconds, 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{second:06.3f}".removesuffix(".000")


def clock_hours(cell: Any) -> float:
    """A time such as 8:30, 8:30 pm or 41:00 in hours, or NaN."""
    if isinstance(cell, str | datetime.time) and (found := _CLOCK.fullmatch(str(cell).strip())):
        hour = int(found[1])
        if found[4]:
            hour = hour % 12 + (12 if found[4].lower() == "p" else 0)
        return hour + int(found[2]) / 60 + float(found[3] or 0) / 3600
    return np.nan


def date_without_clock(cell: Any) -> str:
    """A date as text, without the midnight that a spreadsheet gives it."""
    return re.sub(r"[ T]00:00:00(\.0+)?$", "", spelling(cell))


def read_moment(cell: Any, order: str) -> Moment:
    """`order` is that of day, month and year. A plain number stays as it is."""
    text = _BEFORE_OFFSET.sub("", spelling(cell))
    if found := _NUMERIC.match(text):
        if len(found[1]) == 4 or len(found[4]) == 4:
            order = "ymd" if len(found[1]) == 4 else order.replace("ymd", "dmy")
        part = dict(zip(order, map(int, found.group(1, 3, 4)), strict=True))
        year = part["y"] + (0 if part["y"] > 99 else 2000 if part["y"] < 69 else 1900)
        text = f"{year:04}{part['m']:02}{part['d']:02} {found[5].lstrip('T')}"
    elif not re.fullmatch(r"(19|20)\d{6}", text) and not is_date(cell):
        return Moment(clock_hours(cell) / 24 if ":" in text else parse(cell, "."))
    elif len(re.findall(r"\d\d?", text)) < 2 or re.fullmatch(r"\D*\d{4}\D*", text):
        return Moment(np.nan)  # 'Mar 3' has no year, and 'Mar 2024' no day
    with suppress(ValueError, OverflowError):
        stamp = pd.Timestamp(text.strip())
        days, offset = (stamp.tz_localize(None) - _EPOCH) / _DAY, stamp.utcoffset()
        return Moment(days) if offset is None else Moment(days, offset / _DAY)
    return Moment(np.nan)


def date_separator(cell: Any) -> str:
    """The sign between the numbers of a date such as 03/04/05, or else ''."""
    found = _NUMERIC.match(cell.strip()) if type(cell) is str else None
    return found[2] if found else ""
