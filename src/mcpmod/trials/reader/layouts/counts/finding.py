"""Recognising a table of counts by its headings, and telling it from one of single subjects."""

from typing import NamedTuple

import numpy as np

from mcpmod.trials.reader.cells import Labelled
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import has_repeats, split
from mcpmod.trials.reader.guesses.deaths import NEW
from mcpmod.trials.reader.guesses.statuses import counts_censored, counts_deaths, exceeds_statuses
from mcpmod.trials.reader.headings import COUNTED, rank
from mcpmod.trials.reader.layouts.series import count_columns, series_columns, series_keys
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable, names
from mcpmod.trials.reader.values.doses import find_dose


class CountColumns(NamedTuple):
    """What the headings show."""

    outcome: str | None  # None for deaths that may be new or cumulative
    column: Column
    censoring: list[Column]


def find(table: SourceTable) -> CountColumns | None:
    """A column 'alive' counts censored subjects if it gives only the survivors at the end."""
    if (outcome := table.options.outcome) is not None:
        return _as_declared(table, outcome) if outcome in COUNTED else None
    alive, deaths, censoring = (
        count_columns(table, role) for role in ("alive", "deaths", "censored")
    )
    if alive and _is_number_alive(table, alive, deaths, alive + deaths + censoring):
        return CountColumns("alive", table.only(alive, "number alive"), censoring)
    events = [each for each in table.candidates("event") if rank(each.heading, "event") == 0]
    has_survivors = _largest(alive) > 1 and not _is_number_alive(table, alive, events, events)
    if not deaths and (censoring or has_survivors):  # as under the headings "event" and "censored"
        deaths = events
    if not deaths and not table.candidates("event"):
        deaths = count_columns(table, "toll")
    if deaths and _are_deaths(table, deaths, censoring + alive):
        return CountColumns(None, table.only(deaths, "number of deaths"), censoring + alive)
    return None


def _as_declared(table: SourceTable, outcome: str) -> CountColumns:
    alive, censoring = count_columns(table, "alive"), count_columns(table, "censored")
    if "event" in table.roles:
        found = [table.roles["event"]]
    elif "alive" in outcome:
        found = alive
    else:
        found = count_columns(table, "deaths") or count_columns(table, "toll")
    if not (found := found or table.candidates("event")):
        raise table.no_column("event", "Name the column of the counts with --event-column.")
    if outcome == NEW and alive and not _is_number_alive(table, alive, found, found):
        censoring += alive
    column = table.only(found, "event")
    return CountColumns(outcome, column, [each for each in censoring if each is not column])


def _largest(columns: list[Column]) -> float:
    return max((np.nan_to_num(column.numbers).max() for column in columns), default=0)


def _has_other_status(table: SourceTable, counts: list[Column]) -> bool:
    return any(column not in counts for column in table.candidates("event"))


def _has_subject_ids(table: SourceTable) -> bool:
    return any(column.is_unique for column in table.candidates("id"))


def _is_number_alive(
    table: SourceTable, found: list[Column], deaths: list[Column], counts: list[Column]
) -> bool:
    """Not so if it flags single subjects, or gives only the survivors beside counts of deaths."""
    is_declared_status = table.options.event_value is not None and not exceeds_statuses(
        _largest(found)
    )
    if is_declared_status or _has_other_status(table, counts):
        return False
    alive, times = np.nan_to_num(found[0].numbers), table.candidates("time")
    if not times:
        return bool(alive.max() > 1)
    time = times[0].times
    if alive.max() <= 1 and not (alive[time == 0] == 1).any():
        return False  # one subject in each vial would be alive at time 0
    if not deaths:
        return True
    doses = find_dose(table)
    dose = np.nan_to_num(doses[0].doses) if doses else np.zeros(len(table))
    series = split(series_keys(table, dose), time)
    before_last = (rows[time[rows] < time[rows[-1]]] for rows in series)
    is_inspected_once = all(time[rows[0]] == time[rows[-1]] for rows in series)
    return any(alive[rows].any() for rows in before_last) or is_inspected_once


def _are_deaths(table: SourceTable, deaths: list[Column], censoring: list[Column]) -> bool:
    """Whether a column such as 'dead' counts subjects, and is not their status."""
    counts, has_event_value = deaths + censoring, table.options.event_value is not None
    if _has_other_status(table, counts) or table.roles.get("count", deaths[0]) not in counts:
        return False
    if censoring and _largest(deaths) > 1:
        return not has_event_value or _largest(censoring) > 1
    if censoring:
        return not _are_flags(table, deaths, censoring)
    column = deaths[0]
    if has_event_value or "=" in column.label or column.holds(Labelled).any():
        return False
    has_zero = bool((column.numbers == 0).any())
    return counts_deaths(_largest(deaths), has_zero=has_zero, has_ids=_has_subject_ids(table))


def _are_flags(table: SourceTable, deaths: list[Column], censoring: list[Column]) -> bool:
    """Whether deaths of 0 and 1, beside a column of censored subjects, are of single subjects."""
    is_status = table.candidates("event") == deaths
    if _has_subject_ids(table):
        return is_status
    keys = [*find_dose(table), *table.candidates("time"), *series_columns(table)]
    has_ties = bool(keys) and has_repeats(*(column.groups for column in keys))
    censored = np.sum([np.nan_to_num(column.numbers) for column in censoring], axis=0)
    subjects = censored + np.nan_to_num(deaths[0].numbers)
    if not has_ties and counts_censored(censored):
        return False
    is_declared = "event" in table.options.columns or table.options.event_value is not None
    if is_declared or (subjects.max() <= 1 and table.candidates("count")):
        return True
    if (subjects == 1).all():  # both readings agree
        return is_status
    if rank(deaths[0].heading, "deaths") == 0 or not (has_ties or censored.max() > 1):
        return False
    raise Refusal(
        f"The columns {names(deaths + censoring)} could be counts, or the status of one subject "
        "per row.",
        offers=[
            Offer("they are counts", {"outcome": NEW}),
            Offer("each row is one subject", {"event_column": deaths[0].name, "outcome": "status"}),
        ],
    )
