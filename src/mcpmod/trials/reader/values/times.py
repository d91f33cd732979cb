"""Columns of times: finding them, and bringing them to one unit."""

import re

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.column import Cells, Column
from mcpmod.trials.reader.guesses.times import (
    are_date_numbers,
    is_named_like_time,
    may_be_times,
    speaks_of_survival,
)
from mcpmod.trials.reader.headings import LAST_RESORT, rank
from mcpmod.trials.reader.parsing.times import is_duration
from mcpmod.trials.reader.refusal import DATE, MOST_OFFERS, Offer, Refusal
from mcpmod.trials.reader.selection import excluding
from mcpmod.trials.reader.table import Records, SourceTable, names
from mcpmod.trials.reader.units import factor, time_unit_in
from mcpmod.trials.reader.values.clocks import STARTS
from mcpmod.trials.reader.values.dates import ENDS, dated_columns, lateness
from mcpmod.trials.reader.values.numbers import in_one_unit, scaled


def take_time(table: SourceTable) -> Column:
    """The column of times, or else that of the dates on which they end."""
    candidates = table.candidates("time")
    with_digits = [each for each in candidates if re.search(r"\d", "".join(each.levels))]
    if is_last_resort(table) and dated_columns(table, STARTS) and dated_columns(table, ENDS):
        return table.assign("time", _end_dates(table))
    if len(with_digits) == 1:  # and not the name of a month, for example
        return table.assign("time", with_digits[0])
    if not candidates and dated_columns(table):
        return table.assign("time", _end_dates(table))
    return table.need("time", likely_times(table))


def is_last_resort(table: SourceTable) -> bool:
    """Whether only a heading such as 'Age at death' or 'dpi' suggests a column of times."""
    found = table.candidates("time")
    is_named = "time" in table.roles
    return bool(found) and not is_named and rank(found[0].heading, "time") == LAST_RESORT


def likely_times(table: SourceTable) -> list[Column]:
    """The free columns that could be the times. Those whose headings say so are preferred."""
    found = [each for each in table.examined() if may_be_times(each)]
    named = [each for each in found if is_named_like_time(each.heading)]
    return sorted(
        named or found, key=lambda each: (not speaks_of_survival(each.heading), -len(each.levels))
    )


def _end_dates(table: SourceTable) -> Column:
    dated = dated_columns(table)
    starts = table.named(table.options.start) or dated_columns(table, STARTS)
    ends = [column for column in dated_columns(table, ENDS) if column not in starts]
    if len(ends) == 1 and len(set(dated) - set(starts)) == 1:
        return ends[0]
    latest_first = sorted(ends or dated, key=lambda each: -lateness(each))
    offers = [
        Offer(f"'{each.name}' is the date of the event or of censoring", {"time_column": each.name})
        for each in latest_first[:MOST_OFFERS]
        if each not in starts
    ]
    raise Refusal(
        f"There is no column 'time'. Calendar dates were found in {names(dated)}.",
        "If another column has the survival times, name it with --time-column.",
        offers,
    )


def in_time_unit(
    table: SourceTable, role: str, column: Column, numbers: Floats, units: Cells
) -> Floats:
    """The column `time` comes first and sets the unit."""
    stated = time_unit_in(column.heading) or time_unit_in(column.label)
    numbers, unit = in_one_unit(table, column, numbers, units, stated)
    if table.options.start is None and not table.raw.is_tidy:
        may_be_close = role in ("censor_time", "study_end") or unit not in ("", "days")
        if are_date_numbers(column.heading, numbers, may_be_close=may_be_close):
            raise _date_numbers(column)
    if column.flag(is_duration).any():
        sentence = f"The durations in '{column.name}' were read in {unit or 'days'}."
        table.note("durations", sentence)
    if role == "time":
        table.units["time"] = unit or _unit_of_endpoint(table)
        return numbers
    return _in_unit_of_time(table, role, column, numbers, unit)


def _date_numbers(column: Column) -> Refusal:
    offers = [
        Offer("it does, and the start is a column, a date or such a number", {"start": DATE}),
        Offer("these are durations", {"start": "0"}),
    ]
    problem = f"Column '{column.name}' seems to contain calendar dates as numbers."
    return Refusal(problem, offers=offers)


def _in_unit_of_time(
    table: SourceTable, role: str, column: Column, numbers: Floats, unit: str
) -> Floats:
    time, target = table.roles["time"], table.units["time"]
    by = factor(unit, target) if unit and target else 1.0
    # A timedelta has no unit that a bare number beside it could be taken to share.
    has_timedeltas = column.flag(is_duration).any() or time.flag(is_duration).any()
    lacks_unit = not (unit and target) and role != "study_end" and np.isfinite(numbers).any()
    if by is None or (lacks_unit and has_timedeltas):
        raise Refusal(
            f"The columns '{time.name}' ({target or 'no unit'}) and '{column.name}' "
            f"({unit or 'no unit'}) cannot be converted to a common unit.",
            "Give both in the same unit.",
        )
    if by != 1:
        sentence = f"Column '{column.name}' was converted from {unit} to {target}."
        table.note("time_converted", sentence)
    return scaled(numbers, by)


def _unit_of_endpoint(table: SourceTable) -> str:
    """CDISC gives the unit of AVAL in PARAM, as in 'Time to Death (days)'."""
    endpoints = [column for column in table.columns if column.heading.upper() == "PARAM"]
    if not endpoints or table.roles["time"].heading.upper() != "AVAL":
        return ""
    units = {time_unit_in(name[name.find("(") :]) for name in set(endpoints[0].spellings)}
    return units.pop() if len(units) == 1 else ""


def refuse_time_zero(table: SourceTable, rows: Records) -> None:
    """A model of log time has no place for them, so the user must move them or leave them out."""
    column, is_zero = table.roles["time"], (rows.measures["time"] == 0) & (rows.count > 0)
    is_plain = not table.raw.is_stacked and (column.times[is_zero] == 0).all()
    condition = "these subjects never entered the trial"
    offers = [Offer(condition, {"where": excluding(column, is_zero)})] if is_plain else []
    fix = "A survival time must be positive. For a death on the first day, enter a part of a day."
    column.require(~is_zero, "is zero, negative or infinite", fix, offers)
