"""Durations with their units, and the signs and words that mark a survivor."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.trials.reader.cells import Shown, is_missing, is_number, spelling
from mcpmod.trials.reader.parsing.numbers import parse, split_unit
from mcpmod.trials.reader.units import TIME_UNITS

_SIGN = re.compile(r"^ ?[>≥] ?(?=.*\d)|(?<=\d) ?[+*](?= ?[^\W\d]*$)|(?<=[^\W\d]) ?[+*]$")
_PANDAS_DURATION = re.compile(r"\d{1,5} days?,? \d\d?:\d\d:\d\d(\.\d+)?")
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


def is_time(heading: object) -> bool:
    """Whether a heading is an inspection, as '24 h' and 'Day 3' are."""
    number, _ = split_time(str(heading))
    return any(np.isfinite(parse(number, mark)) for mark in ".,")
