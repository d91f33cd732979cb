"""Times: their units, and the calendar dates that must not be mistaken for them."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import Shown, each, is_missing, is_number, spelling
from mcpmod.trials.reader.columns import has_word
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import DATE, Ambiguity
from mcpmod.trials.reader.units import TIME_UNITS, factor, time_unit_in
from mcpmod.trials.reader.values.numbers import in_one_unit, parse, scaled, split_unit

_SIGN = re.compile(r"^ ?[>≥] ?(?=.*\d)|(?<=\d) ?[+*](?= ?[^\W\d]*$)|(?<=[^\W\d]) ?[+*]$")
_PANDAS_DURATION = re.compile(r"\d{1,5} days?,? \d\d?:\d\d:\d\d(\.\d+)?")
_DATE_WORDS = {"date", "datum", "fecha", "datetime", "timestamp", "adt", "adtm", "startdt", "dthdt"}
_SURVIVED = {"alive", "survived", "survivor", "surviving", "censored", "inf", "-", "–", "—"}


def is_duration(cell: Any) -> bool:
    """Whether a cell is a timedelta."""
    return isinstance(cell, datetime.timedelta | np.timedelta64)


def sign_of(cell: Any) -> str:
    """The sign that marks a time as censored, as in 28+ and >28, or else ''."""
    if isinstance(cell, Shown):
        return cell.sign
    return found[0] if isinstance(cell, str) and (found := _SIGN.search(cell[:80])) else ""


def has_no_time(cell: Any) -> bool:
    """Whether a cell is empty, or says in place of a time that the subject survived."""
    return is_missing(cell) or spelling(cell).casefold() in _SURVIVED


def split_time(cell: Any) -> tuple[Any, str]:
    """The number and the unit of a time. Timedeltas are in days."""
    if isinstance(cell, Shown):
        return float(cell), TIME_UNITS.get(cell.unit.casefold().rstrip("."), "")
    if sign_of(cell):
        cell = _SIGN.sub("", cell).strip()
    if is_number(cell) or (isinstance(cell, str) and cell.replace(".", "", 1).isdigit()):
        return cell, ""
    if is_duration(cell) or (isinstance(cell, str) and _PANDAS_DURATION.fullmatch(cell)):
        return pd.Timedelta(cell) / pd.Timedelta(days=1), "days"
    number, unit = split_unit(cell)
    if unit.casefold().rstrip(".") in TIME_UNITS:
        return number, TIME_UNITS[unit.casefold().rstrip(".")]
    if isinstance(cell, str) and (found := re.fullmatch(r"([A-Za-z]+)[ _.]?(\d[\d.,]*)", cell)):
        unit = TIME_UNITS.get(found[1].casefold(), "")  # as in "Day 3"
        return (found[2], unit) if unit else (cell, "")
    return cell, ""


def _refuse_date_numbers(column: pd.Series, times: Floats, unit: str, *, is_limit: bool) -> None:
    """Refuse dates that have lost their format, as 20240131 and a spreadsheet's 45322 have.

    They are large and close together, as durations are not. The ends of follow-up can be.
    """
    times = times[np.isfinite(times)]
    low, high = (times.min(), times.max()) if len(times) else (0, 0)
    # Days since 1900, 1960 or 1970; year, month and day in a row; seconds since 1970.
    spans = (14_000, 60_000), (19_000_101, 21_001_231), (1e9, 3e9)
    close = not is_limit and unit in ("", "days") and high <= 1.1 * low
    by_size = close and any(first <= low and high <= last for first, last in spans)
    if by_size or (has_word(column.name, _DATE_WORDS) and low > 10_000):
        raise Ambiguity(
            f"Column '{column.name}' seems to contain calendar dates as numbers.",
            {
                "it does, and the start is a column, a date or such a number": {"start": DATE},
                "these are durations": {"start": "0"},
            },
        )


def is_time(heading: object) -> bool:
    """Whether a heading is an inspection, as '24 h' and 'Day 3' are."""
    number, _ = split_time(str(heading))
    return any(np.isfinite(parse(number, mark)) for mark in ".,")


def in_time_unit(
    table: SourceTable, role: str, column: pd.Series, numbers: Floats, units: list[str]
) -> Floats:
    """The column `time` comes first and sets the unit."""
    stated = time_unit_in(str(column.name)) or time_unit_in(table.label(column))
    numbers, unit = in_one_unit(table, column, numbers, units, stated)
    if table.options.start is None and not table.attrs.get("is_tidy"):
        _refuse_date_numbers(column, numbers, unit, is_limit=role in ("censor_time", "study_end"))
    if any(map(is_duration, column)):
        table.note("durations", f"The durations in '{column.name}' were read in {unit or 'days'}.")
    if role == "time":
        table.units["time"] = unit or _unit_of_endpoint(table)
        return numbers
    time, target = table.column(table.roles["time"]), table.units["time"]
    if unit and target:
        by = factor(unit, target)
    elif (
        role != "study_end"
        and np.isfinite(numbers).any()
        and any(map(is_duration, [*column, *time]))
    ):
        by = None
    else:
        by = 1.0
    if by is None:
        raise InputError(
            f"The columns '{time.name}' ({target or 'no unit'}) and '{column.name}' "
            f"({unit or 'no unit'}) cannot be converted to a common unit. Give both in the same "
            "unit."
        )
    if by != 1:
        table.note(
            "time_converted", f"Column '{column.name}' was converted from {unit} to {target}."
        )
    return scaled(numbers, by)


def _unit_of_endpoint(table: SourceTable) -> str:
    """CDISC gives the unit of AVAL in PARAM, as in 'Time to Death (days)'."""
    headings = [heading.upper() for heading in table.headings]
    if "PARAM" not in headings or headings[table.roles["time"]] != "AVAL":
        return ""
    names = set(each(table.column(headings.index("PARAM")), spelling))
    units = {time_unit_in(name[name.find("(") :]) for name in names}
    return units.pop() if len(units) == 1 else ""
