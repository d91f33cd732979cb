"""Tables of counts by time: the number alive, or the numbers that died and were censored.

A series is the rows that follow one group of subjects through time.
"""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.reader.cells import BLANK, codes, flag, has_repeats, list_rows, require, spelling
from mcpmod.reader.columns import BATCHES, HOUSING, NOT_STATUS, has_word, rank
from mcpmod.reader.table import Records, Table, how_to_pick, separating
from mcpmod.reader.units import words
from mcpmod.reader.values.doses import find_dose, peek_doses, take_dose
from mcpmod.reader.values.numbers import is_whole, like, peek, read_counts
from mcpmod.reader.values.times import split_time
from mcpmod.reader.values.variables import read_measures


def read_survivors(table: Table) -> Records | None:
    """Columns of deaths must agree with the number alive; those of removals explain a part."""
    found, deaths = _count_columns(table, "alive"), _count_columns(table, "deaths")
    censoring = _count_columns(table, "censored")
    if not found or not _is_number_alive(table, found, deaths, found + deaths + censoring):
        return None
    if "last_seen" in table.roles:
        raise InputError("The table already gives the inspection times. Omit --last-seen-column.")
    alive = _take_counts(table, "event", table.only(found, "number alive"), blank_is_zero=False)
    column = table.column(found[0])
    removed = _take_censored(table, censoring)
    take_dose(table)
    times = table.need("time")
    measures = read_measures(table)
    time = measures["time"]
    require((time >= 0) & np.isfinite(time), times, "is negative or infinite", "Correct the times.")
    series = _series(table, measures["dose"], time)
    before, last_seen = np.empty_like(alive), np.zeros(len(table))
    staying = np.zeros_like(alive)
    start = _start(table, series, time, alive)
    for rows in series:
        before[rows] = [start[rows[0]], *alive[rows[:-1]]]
        last_seen[rows[1:]] = time[rows[:-1]]
        staying[rows[-1]] = alive[rows[-1]]
    fix = "The number alive cannot increase. Correct the counts."
    require(alive <= before, column, "is higher than at the previous inspection", fix)
    dead = before - alive - removed
    fix = "Enter the number that remain after deaths and removals."
    require(dead >= 0, column, "falls by less than the number removed", fix)
    for position in deaths[:1]:
        _check_deaths(table, position, series, dead)
    table.assume(
        f"Column '{column.name}' was read as the number alive at each inspection, in {len(series)} "
        f"series. Of {(dead + removed + staying).sum():,} subjects, {dead.sum():,} died between "
        "two inspections (interval-censored). Survivors were censored at the last inspection."
    )
    return _records(dead, removed + staying, measures | {"last_seen": last_seen})


def _is_number_alive(table: Table, found: list[int], deaths: list[int], counts: list[int]) -> bool:
    """Not so if it flags single subjects, or gives only the survivors beside counts of deaths."""
    if table.options.event_value is not None and largest(table, found) <= 2:
        return False
    if [i for i in table.candidates("event") if i not in counts]:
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
    series = _split_series(table, np.nan_to_num(doses[0]), time)
    return any(alive[rows[:-1]].any() for rows in series) or len(series) == len(table)


def _series(table: Table, dose: Floats, time: Floats) -> list[Ints]:
    """A replicate column is used, but stays free to be named as the cluster."""
    columns = _series_columns(table)
    keys = [dose, *map(table.codes, columns), time]
    repeated = pd.MultiIndex.from_arrays(keys).duplicated(keep=False)
    if repeated.any():
        apart = separating(table, keys, table.free())
        fix = "Add a column 'replicate' that identifies the groups at each dose."
        if apart:
            fix = f"{how_to_pick(table, apart[0])} If these are replicates, use --id-column."
        raise InputError(
            "The number alive is given more than once for the same dose and time in "
            f"{list_rows(table.index[repeated])}. {fix}"
        )
    series = _split_series(table, dose, time)
    housing = [i for i in columns if i not in table.used]
    if housing and len(series) > len(set(dose)):
        table.notes.append(
            f"The replicates were identified by {table.names(housing)}, but subjects were treated "
            "as independent. If each replicate was housed together, name that column with "
            "--cluster-column."
        )
    table.used.update(housing)
    return series


def _start(table: Table, series: list[Ints], time: Floats, alive: Ints) -> Ints:
    """In the first row of each series, the number that it began with."""
    late = np.isin(np.arange(len(table)), [rows[0] for rows in series]) & (time > 0)
    given = _count_columns(table, "start")
    if late.any() and len(given) == 1:
        start = _take_counts(table, "count", given[0])
        if all(len(set(start[rows]) - {0}) == 1 for rows in series):
            table.assume(f"Column {table.names(given)} was read as the initial group size.")
            return np.where(late, start, alive)
    column = table.column(table.roles["time"])
    fix = "Add a row at time 0 with the initial group size, or correct the dose or replicate."
    require(~late, column, "starts after time 0 for a group", fix)
    return alive


def _check_deaths(table: Table, position: int, series: list[Ints], dead: Ints) -> None:
    given = _take_counts(table, "deaths", position)
    running = np.empty_like(dead)
    for rows in series:
        running[rows] = np.cumsum(dead[rows])
    if (given != running).any():
        fix = "Correct the counts, or give subjects removed alive in a column 'censored'."
        problem = "does not match the decrease in the number alive"
        require(given == dead, table.column(position), problem, fix)


def read_death_counts(table: Table) -> Records | None:
    """A column 'alive' belongs here if it gives only the survivors at the end."""
    deaths, censoring = _count_columns(table, "deaths"), _count_columns(table, "censored")
    if not deaths and censoring:  # as under the headings "event" and "censored"
        deaths = [i for i in table.candidates("event") if rank(table.headings[i], "event") == 0]
    censoring += _count_columns(table, "alive")
    if not deaths or not _counts_deaths(table, deaths, censoring):
        return None
    dead = _take_counts(table, "event", table.only(deaths, "number of deaths"))
    censored = _take_censored(table, censoring)
    table.roles.pop("count", None)
    take_dose(table)
    table.need("time")
    measures = read_measures(table)
    series = _split_series(table, measures["dose"], measures["time"])
    for position in sparse_counts(table, measures["dose"]):
        if not has_word(table.headings[position], {"cum", "cumulative", "total"}):
            raise InputError(
                f"Column '{table.headings[position]}' seems to count subjects with another "
                "outcome. Add its counts to the deaths or to the censored subjects, and then "
                "remove the column."
            )
    _refuse_running_totals(table, series, dead)
    _check_totals(table, series, measures["time"], dead + censored)
    table.assume(
        f"The table was read as counts at each time: {dead.sum():,} deaths in "
        f"{table.names(deaths)} and {censored.sum():,} censored subjects in "
        f"{table.names(censoring)}."
    )
    return _records(dead, censored, measures)


def _counts_deaths(table: Table, deaths: list[int], censoring: list[int]) -> bool:
    status = [i for i in table.candidates("event") if i not in deaths + censoring]
    if status or not censoring or table.roles.get("count", deaths[0]) not in deaths + censoring:
        return False
    if largest(table, deaths) > 1:
        return table.options.event_value is None or largest(table, censoring) > 1
    return not _are_flags(table, deaths, censoring)


def _are_flags(table: Table, deaths: list[int], censoring: list[int]) -> bool:
    """Whether deaths of 0 and 1 are the status of single subjects."""
    name = table.headings[deaths[0]]
    keys = [*find_dose(table), *table.candidates("time"), *_series_columns(table)]
    repeats = bool(keys) and has_repeats(*map(table.codes, keys))
    left = sum(np.nan_to_num(peek(table.column(i))) for i in censoring)
    outcomes = left + np.nan_to_num(peek(table.column(deaths[0])))
    is_status = table.candidates("event") == deaths
    if any(table.codes(i).is_unique for i in table.candidates("id")):
        return is_status
    if not repeats and np.max(left) > 1 and np.mean(left > 1) <= 0.5:
        return False
    if "event" in table.options.columns or table.options.event_value is not None:
        return True
    if np.max(outcomes) <= 1 and table.candidates("count"):
        return True
    if np.all(outcomes == 1):  # both readings agree
        return is_status
    if rank(name, "deaths") == 0 or not (repeats or np.max(left) > 1):
        return False
    raise InputError(
        f"The columns {table.names(deaths + censoring)} could be counts, or the status of one "
        f"subject per row. If they are counts, rename '{name}' to 'deaths'. If each row is one "
        f'subject, add --event-column "{name}".'
    )


def _refuse_running_totals(table: Table, series: list[Ints], dead: Ints) -> None:
    column = table.column(table.roles["event"])
    steps = np.concatenate([np.diff(dead[rows]) for rows in series])
    if "new" not in words(column.name) and (steps >= 0).all() and (steps > 0).sum() >= 4:
        raise InputError(
            f"Column '{column.name}' never decreases, so it may be cumulative. Give the deaths "
            "since the previous time, or the number alive. If it is not cumulative, rename it to "
            "'new deaths'."
        )


def _check_totals(table: Table, series: list[Ints], time: Floats, leaving: Ints) -> None:
    """The number at risk and the size of a group must agree, or else subjects are missing."""
    fix = "Count the subjects that were alive at the end as censored."
    for position in _count_columns(table, "start")[:1]:
        size = peek(table.column(position))
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(size[rows])) == 1:
                agrees[rows] = size[rows] <= leaving[rows].sum()
        problem = "exceeds the deaths and censored subjects of its group"
        require(agrees, table.column(position), problem, fix)
    for position in _count_columns(table, "at_risk")[:1]:
        at_risk = _take_counts(table, "at_risk", position)
        agrees = np.ones(len(table), dtype=bool)
        for rows in series:
            if len(set(time[rows])) == len(rows):
                agrees[rows] = at_risk[rows] == np.cumsum(leaving[rows][::-1])[::-1]
        problem = "differs from the number that died or were censored from that time on"
        require(agrees, table.column(position), problem, fix)


def _count_columns(table: Table, role: str) -> list[int]:
    """The columns of numbers whose headings fit a role, even if named as the event or the count."""
    named = [table.roles[name] for name in ("event", "count") if name in table.roles]
    found = []
    for position in sorted([*table.free(), *named]):
        heading = table.headings[position]
        if rank(heading, role) is not None and "=" not in heading:
            numbers = peek(table.column(position))[~table.codes(position).isin(BLANK)]
            if np.isnan(numbers).sum() <= len(numbers) / 2:
                found.append(position)
    return found


def largest(table: Table, positions: list[int]) -> float:
    """The largest number in some columns."""
    return max((np.nan_to_num(peek(table.column(i))).max() for i in positions), default=0)


def sparse_counts(table: Table, dose: Floats) -> dict[int, Floats]:
    """The free columns that could count further outcomes: whole numbers that are often 0."""
    found = {}
    for position in table.free()[:100]:
        column = table.column(position)
        numbers = np.where(codes(column).isin(BLANK), 0, peek(column))
        if has_word(column.name, NOT_STATUS) or not is_whole(numbers).all():
            continue
        if np.mean(numbers == 0) >= 0.25 and pd.Series(numbers).groupby(dose).nunique().max() > 1:
            found[position] = numbers
    return found


def _take_counts(table: Table, role: str, position: int, *, blank_is_zero: bool = True) -> Ints:
    """A column of counts, which gets its role."""
    column = table.assign(role, position)
    relative = {"percent", "percentage", "pct", "proportion", "fraction"}
    if "%" in str(column.name) or relative.intersection(words(column.name)):
        raise InputError(
            f"Column '{column.name}' contains percentages or proportions. Give numbers of subjects."
        )
    if blank_is_zero and (blank := flag(column, lambda cell: spelling(cell) in BLANK)).any():
        table.assume(f"Empty cells in '{column.name}' were read as 0.")
        column = column.mask(blank, 0)
    return read_counts(table, column)


def _take_censored(table: Table, positions: list[int]) -> Ints:
    """The sum of columns such as 'lost' and 'removed'."""
    columns = (_take_counts(table, "censored", i) for i in reversed(positions))
    return sum(columns, np.zeros(len(table), dtype=np.int64))


def _series_columns(table: Table) -> list[int]:
    """The columns that tell groups of one dose apart."""
    named = [table.roles[role] for role in ("id", "block", "cluster") if role in table.roles]
    housing = [i for i in table.free() if has_word(table.headings[i], HOUSING | BATCHES)]
    return [*named, *table.covariates, *housing]


def _split_series(table: Table, dose: Floats, time: Floats) -> list[Ints]:
    """The rows of each series, in the order of time."""
    keys = [dose, *map(table.codes, _series_columns(table))]
    label, _ = pd.MultiIndex.from_arrays(keys).factorize()
    order = np.lexsort((time, label))
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1)


def _records(dead: Ints, censored: Ints, measures: dict[str, Floats]) -> Records:
    """Two records for each row: its deaths, and its censored subjects."""
    rows = np.repeat(np.arange(len(dead)), 2)
    count = np.column_stack([dead, censored]).ravel()
    return Records(rows, count, np.tile([True, False], len(dead)), measures)
