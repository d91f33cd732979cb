"""Tables with a column per group or per inspection, rewritten with one column of each kind."""

from dataclasses import replace

import numpy as np

from mcpmod.errors import InputError
from mcpmod.reader.cells import list_rows, require_stored
from mcpmod.reader.columns import rank
from mcpmod.reader.layouts.counts import largest
from mcpmod.reader.limits import MAX_ROWS
from mcpmod.reader.table import Table
from mcpmod.reader.values.doses import find_dose, is_dose
from mcpmod.reader.values.numbers import parse, peek
from mcpmod.reader.values.times import is_date, is_time, split_time

_DOSE, _TIME, _ROW = "dose in the headings", "time in the headings", "row of the table"
_STATUS, _ALIVE = "status in the columns of the groups", "number alive"
_FOR_DEATH_COUNTS = "For counts of deaths, use the columns dose, time, deaths and censored."


def lengthen(table: Table) -> Table:
    """The table itself, unless it lacks a column of doses or of times and has them as headings."""
    has_dose, has_time = find_dose(table), table.candidates("time")
    groups = [i for i in table.free() if is_dose(table.headings[i])]
    if not has_dose and len(groups) > 1:
        return _by_group(table, groups)
    if has_dose and not has_time:
        if sum(map(is_date, table.headings)) > 1:
            raise InputError(
                "The headings are calendar dates. Replace them with the time since the start, such "
                "as 'day 3'."
            )
        inspections = [i for i in table.free() if is_time(table.headings[i])]
        if len(inspections) > 1:
            return _by_inspection(table, inspections)
    return table


def _filled(table: Table, positions: list[int]) -> np.ndarray:
    for position in positions:
        require_stored(table.column(position))
    return np.column_stack([~table.codes(i).isin(["", "na"]) for i in positions])


def _by_group(table: Table, groups: list[int]) -> Table:
    """As in Prism: the time, then a status under the heading of the subject's group."""
    names = table.names(groups)
    if "event" in table.roles:
        raise InputError(f"The columns {names} give the status. Omit --event-column.")
    times = table.need(
        "time",
        f"The columns {names} look like dose groups. Put the times in a separate column. Under "
        "each subject's group, enter 1 for a death or 0 for a censored time.",
    )
    filled = _filled(table, groups)
    others = [i for i in table.free() if i not in groups]
    for position in others:
        values = table.codes(position)
        if "" in set(values) and set(values) - {""} and set(values) <= {"", "0", "1"}:
            raise InputError(
                f"Column '{table.headings[position]}' looks like a dose group, but its heading is "
                "not a dose. Write the heading like '3 mg/kg' or 'control'. If the group is not "
                "part of the dose series, remove the column and its rows."
            )
    if not filled.any(axis=1).all():
        rows = list_rows(table.index[~filled.any(axis=1)])
        raise InputError(
            f"The status under {names} is missing in {rows}. Enter 1 for a death or 0 for a "
            "censored time."
        )
    counts = largest(table, groups) > 1 and filled.mean() > 0.5 + 0.5 / len(groups)
    if counts and table.options.event_value is None:
        table.assume(f"The columns {names} were read as the number alive in each group.")
        _require_start(table, groups, peek(times))
        return _stack(table, groups, filled, {"dose": _DOSE, "event": _ALIVE})
    if filled.all() and table.options.event_value is None:
        raise InputError(
            f"Every cell under {names} is filled, so 0 may mean a censored subject or no death. If "
            f"each cell is one subject, add --event-value 1. {_FOR_DEATH_COUNTS}"
        )
    table.assume(f"The columns {names} were read as dose groups, with one subject per entry.")
    return _stack(table, groups, filled, {"dose": _DOSE, "event": _STATUS})


def _require_start(table: Table, groups: list[int], times: np.ndarray) -> None:
    at_start = [peek(table.column(i))[times == 0] for i in groups]
    if not np.isnan(times).any() and not all((alive > 0).any() for alive in at_start):
        raise InputError(
            f"The columns {table.names(groups)} contain counts, but no number alive at time 0. If "
            f"they give the number alive, add that row. {_FOR_DEATH_COUNTS}"
        )


def _by_inspection(table: Table, inspections: list[int]) -> Table:
    """A row for each vessel, with the number alive under each time."""
    names = table.names(inspections)
    filled = _filled(table, inspections)
    times = [parse(split_time(table.headings[i])[0], ".") for i in inspections]
    first = peek(table.column(inspections[int(np.argmin(np.nan_to_num(times, nan=np.inf)))]))
    has_start = any(rank(table.headings[i], "start") is not None for i in table.free())
    if not (first > 0).all() or not (0 in times or has_start):
        raise InputError(
            f"The columns {names} look like inspection times. Give the number alive under each, "
            "beginning with a column for time 0 in which every row has subjects."
        )
    table.assume(f"The columns {names} were read as the number alive at those times.")
    return _stack(table, inspections, filled, {"time": _TIME, "event": _ALIVE})


def _stack(table: Table, wide: list[int], filled: np.ndarray, roles: dict[str, str]) -> Table:
    """A row for each filled cell. `roles` names the columns for its heading and for its value."""
    rows, which = np.nonzero(filled)
    if len(rows) > MAX_ROWS:
        raise InputError(
            f"The table has {len(rows):,} entries, but the limit is {MAX_ROWS:,}. Keep only those "
            "of the trial."
        )
    cells = np.column_stack([table.column(i).to_numpy() for i in wide])
    headings = np.array([table.headings[i] for i in wide], dtype=object)
    heading_name, value_name = roles.values()
    kept = [i for i in range(len(table.headings)) if i not in wide]
    frame = table.frame.iloc[rows, kept].copy()
    frame.insert(len(kept), heading_name, headings[which])
    frame.insert(len(kept), value_name, cells[rows, which])
    columns = {**table.options.columns, **roles}
    if "time" in roles and "id" not in columns:
        columns["id"] = _ROW
        frame.insert(len(kept), _ROW, rows)
    frame.attrs = {**table.attrs, "notes": table.notes, "assumptions": table.assumptions}
    return Table(frame, replace(table.options, columns=columns))
