"""A column per inspection: a row for each vessel or subject, with a count or a status at each."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.cells import list_rows
from mcpmod.trials.reader.column import Column, as_cells
from mcpmod.trials.reader.guesses.percentages import says_percent
from mcpmod.trials.reader.guesses.statuses import exceeds_statuses
from mcpmod.trials.reader.headings import COUNTED, TIME_IN_HEADINGS, rank
from mcpmod.trials.reader.layouts import stacking
from mcpmod.trials.reader.layouts.inspections import (
    Inspections,
    all_series,
    further_counts,
    refuse_rivals,
)
from mcpmod.trials.reader.layouts.series import count_columns
from mcpmod.trials.reader.refusal import Offer, Refusal
from mcpmod.trials.reader.table import SourceTable, names
from mcpmod.trials.reader.values.clocks import is_time_of_day
from mcpmod.trials.reader.values.doses import find_dose
from mcpmod.trials.reader.values.times import is_last_resort

_ROW = "row of the table"


def find(table: SourceTable) -> Inspections | None:
    """The table has doses but no times, and several headings differ only in a time."""
    if _has_times(table) or not (find_dose(table) or stacking.has_labels_in_cells(table)):
        return None
    return min(all_series(table), key=lambda each: _preference(table, each.stem), default=None)


def _has_times(table: SourceTable) -> bool:
    """A column 'time' may also say at what time of day each vessel was set up."""
    found = table.candidates("time")
    if "time" in table.roles or table.candidates("event"):
        return bool(found)
    return not is_last_resort(table) and not all(map(is_time_of_day, found))


def _preference(table: SourceTable, stem: str) -> tuple[bool, bool]:
    """Among several sets of columns, that of the stated outcome, or else any of subjects."""
    wanted = "alive" if "alive" in (table.options.outcome or "alive") else "deaths"
    return rank(stem, wanted) is None, bool(stem) and rank(stem, "deaths") is None


def convert(table: SourceTable, found: Inspections) -> SourceTable:
    """A row for each vessel at each inspection. The heading of the cells says what they are."""
    refuse_rivals(table, found)
    columns, outcome = list(found.times), table.options.outcome
    filled, numbers = stacking.filled_cells(columns), stacking.numbers_of(columns)
    heading, zeros_as = stacking.CELLS, outcome
    if outcome is None and _are_number_alive(table, found, numbers):
        heading = f"{stacking.ALIVE} (%)" if says_percent(found.stem) else stacking.ALIVE
    elif outcome is None and rank(found.stem, "deaths") is not None and (numbers > 1).any():
        heading, zeros_as = f"{found.stem} (in the columns of the inspections)", "cumulative-deaths"
    elif outcome is None and np.isnan(numbers).all():
        outcome = "checks"
    table.assume(f"The columns {names(columns)} were read as inspections at those times.")
    filled = stacking.with_zeros(filled, zeros_as, axis=1)
    if not filled.any(axis=1).all():
        empty = list_rows(table.rows[~filled.any(axis=1)])
        table.assume(f"There is nothing under the inspections in {empty}, which gave no subjects.")
    added = {TIME_IN_HEADINGS: as_cells(found.times.values()), heading: stacking.cells_of(columns)}
    roles, stacked = {"time": TIME_IN_HEADINGS, "event": heading}, list(columns)
    if outcome in COUNTED or (outcome is None and heading != stacking.CELLS):
        for other in further_counts(table, found):
            added[other.heading] = other.cells_at(found)
            stacked += other.times
    if "id" not in table.options.columns:
        roles["id"], added[_ROW] = _ROW, as_cells(table.rows.to_flat_index())[:, None]
    long = stacking.stack(table, stacked, filled, added, columns=roles, outcome=outcome)
    if outcome is None and heading == stacking.CELLS:
        raise _unknown_cells(long, columns, numbers)
    return long


def _are_number_alive(table: SourceTable, found: Inspections, numbers: Floats) -> bool:
    """By their headings, or because they start from the whole group and fall."""
    if found.stem:
        return rank(found.stem, "alive") is not None
    time = Column.of(found.times.values()).times
    numbers = numbers[:, np.argsort(time, kind="stable")]
    sizes = count_columns(table, "start")
    may_be_deaths = bool(sizes) and (np.nansum(numbers, axis=1) <= sizes[0].numbers).all()
    has_sizes = bool(sizes) or table.options.group_size is not None
    has_start = 0 in time or np.isnan(time).all() or (has_sizes and not may_be_deaths)
    fall = 0 in time or not (np.diff(numbers) > 0).any()
    return bool(has_start and fall and (numbers[:, 0] > 0).all())


def _unknown_cells(long: SourceTable, columns: list[Column], numbers: Floats) -> Refusal:
    offers = stacking.offers_for_cells(long)
    if not exceeds_statuses(np.nanmax(numbers, initial=0)):
        offers.append(Offer("each row is one subject", {"outcome": "checks"}))
    return Refusal(
        f"There is no column 'time', and the columns {names(columns)} look like inspections, which "
        "may give cumulative deaths.",
        "If another column has the times, name it with --time-column.",
        offers,
    )
