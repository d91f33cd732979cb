"""The numbers that died and that were censored at each time."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.reader.cells import codes, quote, require
from mcpmod.reader.columns import has_word, rank
from mcpmod.reader.layouts.dose_column import find_dose, take_dose
from mcpmod.reader.layouts.records import Records
from mcpmod.reader.layouts.series import (
    counting,
    largest,
    read_censored,
    read_tally,
    series_columns,
    series_keys,
    sparse_counts,
    split_series,
)
from mcpmod.reader.table import Table
from mcpmod.reader.units import words
from mcpmod.reader.values.measures import read_measures
from mcpmod.reader.values.numbers import peek


def read_tallies(table: Table) -> Records | None:
    """A column 'alive' belongs here if it gives only the survivors at the end."""
    deaths = counting(table, "deaths")
    if not deaths and counting(table, "censored"):  # as under the headings "event" and "censored"
        deaths = [i for i in table.candidates("event") if rank(table.headings[i], "event") == 0]
    gone = counting(table, "censored") + counting(table, "alive")
    if not deaths or not _is_tally(table, deaths, gone):
        return None
    dead = read_tally(table, "event", table.only(deaths, "number of deaths"))
    censored = read_censored(table, gone)
    table.roles.pop("count", None)
    take_dose(table)
    table.need("time")
    measures = read_measures(table)
    keys = series_keys(table, measures["dose"], series_columns(table))
    series = split_series(keys, measures["time"])
    for position in sparse_counts(table, measures["dose"]):
        if not has_word(table.headings[position], {"cum", "cumulative", "total"}):
            raise InputError(
                f"Column '{table.headings[position]}' seems to count subjects with another fate. "
                "Add it to the deaths or to the censored, and remove it."
            )
    _refuse_running_totals(table, series, dead)
    _check_totals(table, series, measures["time"], dead + censored)
    table.notes.append(
        f"The table is a tally: '{table.headings[deaths[0]]}' counts {dead.sum():,} deaths and "
        f"{quote(table.headings[i] for i in gone)} {censored.sum():,} censored subjects, each at "
        "the time of its row."
    )
    rows = np.repeat(np.arange(len(table)), 2)
    count = np.column_stack([dead, censored]).ravel()
    return Records(rows, count, np.tile([True, False], len(table)), measures)


def _is_tally(table: Table, deaths: list[int], gone: list[int]) -> bool:
    status = [i for i in table.candidates("event") if i not in deaths + gone]
    if status or not gone or table.roles.get("count", deaths[0]) not in deaths + gone:
        return False
    if largest(table, deaths) > 1:
        return table.options.event_value is None or largest(table, gone) > 1
    return not _are_flags(table, deaths, gone)


def _are_flags(table: Table, deaths: list[int], gone: list[int]) -> bool:
    """Whether deaths of 0 and 1 are the status of single subjects."""
    name = table.headings[deaths[0]]
    where = [*find_dose(table), *table.candidates("time"), *series_columns(table)]
    keys = [codes(table.column(i)) for i in where]
    repeats = bool(keys) and pd.MultiIndex.from_arrays(keys).has_duplicates
    left = sum(np.nan_to_num(peek(table.column(i))) for i in gone)
    fates = left + np.nan_to_num(peek(table.column(deaths[0])))
    is_status = table.candidates("event") == deaths
    if any(codes(table.column(i)).is_unique for i in table.candidates("id")):
        return is_status
    if not repeats and np.max(left) > 1 and np.mean(left > 1) <= 0.5:
        return False
    if "event" in table.options.columns or table.options.event_value is not None:
        return True
    if np.max(fates) <= 1 and table.candidates("count"):
        return True
    if np.all(fates == 1):  # both readings agree
        return is_status
    if rank(name, "deaths") == 0 or not (repeats or np.max(left) > 1):
        return False
    raise InputError(
        f"The columns {quote(table.headings[i] for i in deaths + gone)} could be counts, or "
        f"describe one subject a row. For counts, rename '{name}' to 'deaths'; for one subject a "
        f'row, add --event-column "{name}".'
    )


def _refuse_running_totals(table: Table, series: list[Ints], dead: Ints) -> None:
    column = table.column(table.roles["event"])
    steps = np.concatenate([np.diff(dead[rows]) for rows in series])
    if "new" not in words(column.name) and (steps >= 0).all() and (steps > 0).sum() >= 4:
        raise InputError(
            f"Column '{column.name}' never falls, so it may be a running total. Give the deaths "
            "since the last time, or the number alive. If it has those, call it 'new deaths'."
        )


def _check_totals(table: Table, series: list[Ints], time: Floats, leaving: Ints) -> None:
    """The number at risk and the size of a group must agree, or subjects are missing."""
    mend = "Count those who were alive at the end as censored."
    for position in counting(table, "start")[:1]:
        size = peek(table.column(position))
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(size[rows])) == 1:
                agrees[rows] = size[rows] <= leaving[rows].sum()
        require(agrees, table.column(position), "is more than the tally of its group", mend)
    for position in counting(table, "at_risk")[:1]:
        at_risk = read_tally(table, "at_risk", position)
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(time[rows])) == len(rows):
                agrees[rows] = at_risk[rows] == np.cumsum(leaving[rows][::-1])[::-1]
        problem = "is not the number that died or were censored from then on"
        require(agrees, table.column(position), problem, mend)
