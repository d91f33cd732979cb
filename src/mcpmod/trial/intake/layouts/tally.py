"""The numbers that died and that were censored at each time."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.trial.intake.cells import codes, quote, require
from mcpmod.trial.intake.columns import rank
from mcpmod.trial.intake.layouts.dose_column import find_dose, take_dose
from mcpmod.trial.intake.layouts.records import Records
from mcpmod.trial.intake.layouts.series import (
    counting,
    largest,
    read_censored,
    read_tally,
    series_columns,
    series_keys,
    split_series,
)
from mcpmod.trial.intake.table import Table
from mcpmod.trial.intake.units import words
from mcpmod.trial.intake.values.measures import read_measures
from mcpmod.trial.intake.values.numbers import peek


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
    """Columns of 0 and 1 can also be the flags of single subjects."""
    status = [i for i in table.candidates("event") if i not in deaths + gone]
    if status or not gone:
        return False
    if largest(table, gone) > 1:
        return True
    if table.options.event_value is not None:
        return False
    if largest(table, deaths) > 1:
        return True
    ids = [codes(table.column(i)) for i in table.candidates("id")]
    if "event" in table.options.columns or any(own.is_unique for own in ids):
        return False
    total = sum(np.nan_to_num(peek(table.column(i))) for i in deaths + gone)
    if np.all(total == 1):
        return table.candidates("event") != deaths and not table.candidates("count")
    if rank(table.headings[deaths[0]], "deaths") == 0:
        return True
    where = [*find_dose(table), *table.candidates("time"), *series_columns(table)]
    if where and pd.MultiIndex.from_arrays([codes(table.column(i)) for i in where]).has_duplicates:
        name = table.headings[deaths[0]]
        raise InputError(
            f"The columns {quote(table.headings[i] for i in deaths + gone)} could be counts, or "
            f"the flags of one subject a row. For counts, rename '{name}' to 'deaths'; for flags, "
            f'add --event-column "{name}".'
        )
    return True


def _refuse_running_totals(table: Table, series: list[Ints], dead: Ints) -> None:
    column = table.column(table.roles["event"])
    steps = np.concatenate([np.diff(dead[rows]) for rows in series])
    if "new" not in words(column.name) and (steps >= 0).all() and (steps > 0).sum() >= 4:
        raise InputError(
            f"Column '{column.name}' never falls, so it may be a running total. Give the deaths "
            "since the last time, or the number alive. If it has those, call it 'new deaths'."
        )


def _check_totals(table: Table, series: list[Ints], time: Floats, leaving: Ints) -> None:
    """A column of the number at risk must agree, or subjects are missing from the tally."""
    for position in counting(table, "at_risk")[:1]:
        at_risk = read_tally(table, "at_risk", position)
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(time[rows])) == len(rows):
                agrees[rows] = at_risk[rows] == np.cumsum(leaving[rows][::-1])[::-1]
        problem = "is not the number that died or were censored from then on"
        mend = "Count those who were alive at the end as censored."
        require(agrees, table.column(position), problem, mend)
