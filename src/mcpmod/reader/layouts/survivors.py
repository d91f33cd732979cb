"""The number alive at each inspection. A death lies between two inspections."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError, list_some
from mcpmod.reader.cells import quote, require
from mcpmod.reader.layouts.dose_column import find_dose, take_dose
from mcpmod.reader.layouts.identity import how_to_pick, separating
from mcpmod.reader.layouts.records import Records
from mcpmod.reader.layouts.series import (
    counting,
    largest,
    read_censored,
    read_tally,
    series_columns,
    series_keys,
    split_series,
)
from mcpmod.reader.table import Table
from mcpmod.reader.values.doses import peek_doses
from mcpmod.reader.values.measures import read_measures
from mcpmod.reader.values.numbers import like, peek
from mcpmod.reader.values.times import split_time


def read_survivors(table: Table) -> Records | None:
    """Columns of deaths must agree with the number alive; those of removals explain a part."""
    found, deaths, gone = (counting(table, role) for role in ("alive", "deaths", "censored"))
    if not found or not _is_number_alive(table, found, deaths, gone):
        return None
    if "last_seen" in table.roles:
        raise InputError("A table of the number alive gives the inspections: name no last_seen.")
    alive = read_tally(table, "event", table.only(found, "number alive"), blank_is_zero=False)
    column = table.column(found[0])
    removed = read_censored(table, gone)
    take_dose(table)
    times = table.need("time")
    measures = read_measures(table)
    time = measures["time"]
    require((time >= 0) & np.isfinite(time), times, "is negative or infinite")
    series = _series(table, measures["dose"], time)
    before, last_seen = np.empty_like(alive), np.zeros(len(table))
    staying = np.zeros_like(alive)
    start = _start(table, series, time, alive)
    for rows in series:
        before[rows] = [start[rows[0]], *alive[rows[:-1]]]
        last_seen[rows[1:]] = time[rows[:-1]]
        staying[rows[-1]] = alive[rows[-1]]
    mend = "The number alive cannot rise: correct the counts."
    require(alive <= before, column, "is higher than at the inspection before", mend)
    dead = before - alive - removed
    mend = "It must be the number left after deaths and removals."
    require(dead >= 0, column, "falls by less than the number removed", mend)
    for position in deaths[:1]:
        _check_deaths(table, position, series, dead)
    table.notes.append(
        f"Column '{column.name}' is the number alive at each inspection, in {len(series)} series: "
        f"{(dead + removed + staying).sum():,} subjects, of which {dead.sum():,} died between two "
        "inspections. Those alive at the last one are censored there."
    )
    rows = np.repeat(np.arange(len(table)), 2)
    count = np.column_stack([dead, removed + staying]).ravel()
    event = np.tile([True, False], len(table))
    return Records(rows, count, event, measures | {"last_seen": last_seen})


def _is_number_alive(table: Table, found: list[int], deaths: list[int], gone: list[int]) -> bool:
    """Not so if it flags single subjects, or gives only the survivors of a tally."""
    if table.options.event_value is not None and largest(table, found) <= 2:
        return False
    if [i for i in table.candidates("event") if i not in found + deaths + gone]:
        return False
    alive = np.nan_to_num(peek(table.column(found[0])))
    times = [table.column(i) for i in table.candidates("time")[:1]]
    if not times:
        return bool(alive.max() > 1)
    time = peek(like(times[0], [split_time(cell)[0] for cell in times[0]]))
    if alive.max() <= 1 and not (alive[time == 0] == 1).any():
        return False  # one subject in each vial would be alive at time 0
    if not deaths:
        return True
    doses = [peek_doses(table.column(i)) for i in find_dose(table)[:1]] or [np.zeros(len(table))]
    keys = series_keys(table, np.nan_to_num(doses[0]), series_columns(table))
    series = split_series(keys, time)
    return any(alive[rows[:-1]].any() for rows in series) or len(series) == len(table)


def _series(table: Table, dose: Floats, time: Floats) -> list[Ints]:
    """A replicate column is used, but stays free to be named as the cluster."""
    columns = series_columns(table)
    keys = series_keys(table, dose, columns)
    repeated = pd.MultiIndex.from_arrays([*keys, time]).duplicated(keep=False)
    if repeated.any():
        apart = separating(table, [*keys, time], table.free())
        mend = "Add a column 'replicate' that tells the series apart."
        if apart:
            mend = f"{how_to_pick(table, apart[0])} If it names replicates, give it as --id-column."
        raise InputError(
            f"Rows {list_some(list(dict.fromkeys(table.index[repeated])))} give the number alive "
            f"more than once for a dose and a time. {mend}"
        )
    series = split_series(keys, time)
    housing = [i for i in columns if i not in table.used]
    if housing and len(series) > len(set(dose)):
        table.notes.append(
            f"{quote(table.headings[i] for i in housing)} tells the series apart, but subjects "
            "count as independent. If those of a series were housed together, name it with "
            "--cluster-column."
        )
    table.used.update(housing)
    return series


def _start(table: Table, series: list[Ints], time: Floats, alive: Ints) -> Ints:
    """In the first row of each series, the number that it began with."""
    first = np.zeros(len(table), dtype=bool)
    first[[rows[0] for rows in series]] = True
    late = first & (time > 0)
    given = counting(table, "start")
    if late.any() and len(given) == 1:
        start = read_tally(table, "count", given[0])
        same = all(len(set(start[rows]) - {0}) == 1 for rows in series)
        if same:
            table.notes.append(f"Column '{table.headings[given[0]]}' is the number at time 0.")
            return np.where(late, start, alive)
    column = table.column(table.roles["time"])
    mend = "Add a row at time 0 with the number that it began with, or correct its dose or label."
    require(~late, column, "starts a series of the number alive later than 0", mend)
    return alive


def _check_deaths(table: Table, position: int, series: list[Ints], dead: Ints) -> None:
    given = read_tally(table, "deaths", position)
    running = np.empty_like(dead)
    for rows in series:
        running[rows] = np.cumsum(dead[rows])
    if (given != running).any():
        mend = "Correct the counts, or count those that left alive in a column 'censored'."
        problem = "does not match the fall in the number alive"
        require(given == dead, table.column(position), problem, mend)
