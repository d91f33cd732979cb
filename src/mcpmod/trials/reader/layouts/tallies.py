"""Recognising a table of counts by its headings, and telling it from one of single subjects."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import BLANK, Labelled, codes, has_repeats
from mcpmod.trials.reader.columns import COUNTED, NOT_STATUS, has_word, rank
from mcpmod.trials.reader.layouts.series import count_columns, series_columns, split
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.table.ambiguity import Ambiguity
from mcpmod.trials.reader.values.doses import find_dose, peek_doses
from mcpmod.trials.reader.values.numbers import is_whole, like, peek
from mcpmod.trials.reader.values.times import split_time


def find_counts(table: SourceTable) -> tuple[str, int, list[int]] | None:
    """The outcome, its column and those of censored subjects. The outcome '' is deaths of any kind.

    A column 'alive' counts censored subjects if it gives only the survivors at the end.
    """
    outcome = table.options.outcome
    alive, deaths = count_columns(table, "alive"), count_columns(table, "deaths")
    censoring = count_columns(table, "censored")
    if outcome in COUNTED:
        found = [table.roles["event"]] if "event" in table.roles else []
        found = found or (alive if "alive" in outcome else deaths or count_columns(table, "toll"))
        if not (found := found or table.candidates("event")):
            raise table.no_column("event", "Name the column of the counts with --event-column.")
        if outcome == "new-deaths" and alive and not _is_number_alive(table, alive, found, found):
            censoring += alive
        position = table.only(found, "event")
        return outcome, position, [i for i in censoring if i != position]
    if outcome is not None:
        return None
    if alive and _is_number_alive(table, alive, deaths, alive + deaths + censoring):
        return "alive", table.only(alive, "number alive"), censoring
    if not deaths and censoring:  # as under the headings "event" and "censored"
        deaths = [i for i in table.candidates("event") if rank(table.headings[i], "event") == 0]
    if not deaths and not table.candidates("event"):
        deaths = count_columns(table, "toll")
    if deaths and _counts_deaths(table, deaths, censoring + alive):
        return "", table.only(deaths, "number of deaths"), censoring + alive
    return None


def _is_number_alive(
    table: SourceTable, found: list[int], deaths: list[int], counts: list[int]
) -> bool:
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
    series = split([np.nan_to_num(doses[0]), *map(table.codes, series_columns(table))], time)
    return any(alive[rows[:-1]].any() for rows in series) or len(series) == len(table)


def _counts_deaths(table: SourceTable, deaths: list[int], censoring: list[int]) -> bool:
    status = [i for i in table.candidates("event") if i not in deaths + censoring]
    if status or table.roles.get("count", deaths[0]) not in deaths + censoring:
        return False
    if not censoring:
        column = table.column(deaths[0])
        has_legend = "=" in table.label(column) or any(type(cell) is Labelled for cell in column)
        is_count = largest(table, deaths) > (1 if (peek(column) == 0).any() else 2)
        if any(table.codes(i).is_unique for i in table.candidates("id")):
            is_count &= largest(table, deaths) > 3  # and not a code for the cause of death
        return is_count and not has_legend and table.options.event_value is None
    if largest(table, deaths) > 1:
        return table.options.event_value is None or largest(table, censoring) > 1
    return not _are_flags(table, deaths, censoring)


def _are_flags(table: SourceTable, deaths: list[int], censoring: list[int]) -> bool:
    """Whether deaths of 0 and 1 are the status of single subjects."""
    name = table.headings[deaths[0]]
    keys = [*find_dose(table), *table.candidates("time"), *series_columns(table)]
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
    raise Ambiguity(
        f"The columns {table.names(deaths + censoring)} could be counts, or the status of one "
        "subject per row.",
        {
            "they are counts": {"outcome": "new-deaths"},
            "each row is one subject": {"event_column": name, "outcome": "status"},
        },
    )


def largest(table: SourceTable, positions: list[int]) -> float:
    """The largest number in some columns."""
    return max((np.nan_to_num(peek(table.column(i))).max() for i in positions), default=0)


def sparse_counts(table: SourceTable, dose: Floats) -> dict[int, Floats]:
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
